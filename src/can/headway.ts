/** A board that has disabled itself says so within this time too, and is then not taken for a blocked joint. */
const WINDOW_STEPS = 1000;
const LEAST_GAIN_RAD = 0.01;

/** Tells a joint that is slow from one that is stuck. */
export class Headway {
  #markRad = Infinity;
  #stepsSinceMark = 0;

  /** Call it once a step, with the distance that is left. Returns whether that has stopped shrinking. */
  hasStopped(leftRad: number): boolean {
    if (leftRad < this.#markRad - LEAST_GAIN_RAD) {
      this.#markRad = leftRad;
      this.#stepsSinceMark = 0;
    }
    return ++this.#stepsSinceMark > WINDOW_STEPS;
  }
}
