import type { Picture } from "../camera/picture.js";
import type { Diagnostic } from "../robot/status.js";

const SAMPLES = 1000;
/** The arena has a dark table and a light barrier, so a picture of it spans far more levels than this. */
const MIN_CONTRAST = 16;
/** One second of the real cameras. */
const FROZEN_FRAMES = 10;
/** No joint turns this far without changing a picture. */
const VISIBLE_TURN_RAD = 0.1;

export interface CameraHealth {
  readonly usable: boolean;
  readonly problem?: Diagnostic;
}

/** Notices when one camera's pictures are blank or frozen. */
export class CameraCheck {
  readonly #name: string;
  #last: Picture | undefined;
  #jointsAtChangeRad: readonly number[] = [];
  #repeats = 0;
  #missedMotion = false;

  constructor(name: string) {
    this.#name = name;
  }

  /** A real sensor's noise makes every picture differ from the last. One that is `drawn` has none. */
  check(picture: Picture, jointsRad: readonly number[], drawn: boolean): CameraHealth {
    if (contrastOf(picture) < MIN_CONTRAST) {
      const advice = "is blank, and is left out; check its lens, its exposure and the light";
      return { usable: false, problem: this.#problem("camera_blank", advice) };
    }
    if (drawn || !this.#last || Buffer.compare(this.#last.rgb, picture.rgb) !== 0) {
      this.#last = picture;
      this.#jointsAtChangeRad = jointsRad;
      this.#repeats = 0;
      this.#missedMotion = false;
      return { usable: true };
    }
    // The joints at the last change may not have been known.
    if (this.#jointsAtChangeRad.length === 0) this.#jointsAtChangeRad = jointsRad;
    this.#missedMotion ||= jointsRad.some(
      (q, j) => Math.abs(q - this.#jointsAtChangeRad[j]) > VISIBLE_TURN_RAD,
    );
    if (++this.#repeats < FROZEN_FRAMES && !this.#missedMotion) return { usable: true };
    const advice = "is frozen, and is left out; restart the camera";
    return { usable: false, problem: this.#problem("camera_frozen", advice) };
  }

  #problem(code: string, advice: string): Diagnostic {
    return { level: "warn", code, source: this.#name, message: `the picture of ${this.#name} ${advice}` };
  }
}

/** The span of green levels, but for the 2% at each end. */
function contrastOf({ rgb }: Picture): number {
  const pixels = rgb.length / 3;
  const levels = new Uint8Array(SAMPLES)
    .map((_, i) => rgb[3 * Math.floor((i * pixels) / SAMPLES) + 1])
    .sort();
  return levels[0.98 * SAMPLES] - levels[0.02 * SAMPLES];
}
