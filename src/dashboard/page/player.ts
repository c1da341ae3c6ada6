import type { Frame, Setup } from "../messages.js";
import { call, causeOf, Refusal } from "./api.js";
import { byId, figure, setBanner, setText } from "./dom.js";
import { Marks } from "./marks.js";

const INTERVAL_MS = 50;
/** No frame is shown, or none that the plots can go on from. */
const NOWHERE = -1;

/** Plays a recording. The scrubber holds the place, and the page shows the frame there as soon as it can. */
export class Player {
  readonly #show: (frame: Frame) => void;
  readonly #onPlayOrPause: () => void;
  readonly #rewind: () => void;
  readonly #scrubber = byId<HTMLInputElement>("scrubber");
  readonly #marks = new Marks(this.#scrubber, (place) => this.#goTo(place));
  #periodMs = 1;
  #shown = NOWHERE;
  #loading = false;
  #timer: number | undefined;

  constructor(show: (frame: Frame) => void, rewind: () => void, onPlayOrPause: () => void) {
    this.#onPlayOrPause = onPlayOrPause;
    this.#show = show;
    this.#rewind = rewind;
    byId("play").addEventListener("click", () => this.#setPlaying(!this.playing));
    this.#scrubber.addEventListener("input", () => this.#goTo(this.#scrubber.valueAsNumber));
  }

  get playing(): boolean {
    return this.#timer !== undefined;
  }

  configure({ recordedSteps, periodUs, marks = [] }: Setup): void {
    byId("player").hidden = recordedSteps === undefined;
    this.#setPlaying(false);
    if (recordedSteps === undefined) return;
    this.#periodMs = periodUs / 1000;
    this.#scrubber.max = String(recordedSteps - 1);
    this.#marks.show(marks);
    this.#shown = NOWHERE;
    void this.#load();
  }

  pause(): void {
    this.#setPlaying(false);
  }

  #goTo(place: number): void {
    this.#setPlaying(false);
    this.#scrubber.valueAsNumber = place;
    void this.#load();
  }

  #setPlaying(playing: boolean): void {
    clearInterval(this.#timer);
    this.#timer = playing ? this.#play() : undefined;
    setText(byId("play"), playing ? "Pause" : "Play");
    this.#onPlayOrPause();
  }

  /** Returns its timer. */
  #play(): number {
    const scrubber = this.#scrubber;
    const from = scrubber.value === scrubber.max ? 0 : scrubber.valueAsNumber;
    const startMs = performance.now();
    return window.setInterval(() => {
      scrubber.valueAsNumber = from + (performance.now() - startMs) / this.#periodMs;
      if (scrubber.value === scrubber.max) this.#setPlaying(false);
      void this.#load();
    }, INTERVAL_MS);
  }

  /** One request at a time, so that a quick hand skips places instead of queueing them. */
  async #load(): Promise<void> {
    const place = this.#scrubber.valueAsNumber;
    const seconds = (steps: number): string => figure((steps * this.#periodMs) / 1000, 3);
    setText(byId("place"), `${seconds(place)} / ${seconds(Number(this.#scrubber.max))} s`);
    if (this.#loading) return;
    this.#loading = true;
    const after = place > this.#shown ? this.#shown : NOWHERE;
    try {
      const frame: Frame = await (await call(`frame?place=${place}&after=${after}`)).json();
      if (after === NOWHERE) this.#rewind();
      this.#show(frame);
      this.#shown = place;
      setBanner("refusal", "");
    } catch (error) {
      // A place that the server refuses is a gap, which playing will pass.
      if (!(error instanceof Refusal)) this.pause();
      setBanner("refusal", `This place cannot be shown: ${causeOf(error)}.`);
    }
    this.#loading = false;
    if (this.#scrubber.valueAsNumber !== place) void this.#load();
  }
}
