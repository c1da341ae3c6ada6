/** Frames that are older than this count as stalled anyway. */
const KEPT_MS = 1000;

/** The joint angles of the recent past, because a frame arrives well after it was captured. */
export class JointHistory {
  readonly #samples: { readonly timestampMs: number; readonly jointsRad: readonly number[] }[] = [];

  /** In order of time. An earlier timestamp starts anew. */
  add(timestampMs: number, jointsRad: readonly number[]): void {
    const samples = this.#samples;
    if (timestampMs < (samples.at(-1)?.timestampMs ?? -Infinity)) samples.length = 0;
    samples.push({ timestampMs, jointsRad });
    while (samples[0].timestampMs < timestampMs - KEPT_MS) samples.shift();
  }

  /** Undefined for a time before the oldest that is kept. */
  at(timestampMs: number): readonly number[] | undefined {
    return this.#samples.findLast((sample) => sample.timestampMs <= timestampMs)?.jointsRad;
  }
}
