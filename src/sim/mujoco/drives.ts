import type { Observation } from "../../robot/observation.js";
import { BELT_DAMPING_NM_S_PER_RAD, type Physics } from "../../robot/physics.js";

/** What lies between the motors' current and MuJoCo's joints: the motors' strength, and belts that stretch. */
export class Drives {
  readonly #physics: Physics;
  readonly #periodS: number;
  /** All of the three below. */
  readonly state: Float64Array;
  readonly #stretchRad: Float64Array;
  readonly #rotorRadS: Float64Array;
  readonly #torqueNm: Float64Array;

  constructor(physics: Physics, periodS: number) {
    const count = physics.motorStrength.length;
    this.#physics = physics;
    this.#periodS = periodS;
    this.state = new Float64Array(3 * count);
    [this.#stretchRad, this.#rotorRadS, this.#torqueNm] = [0, 1, 2].map((i) =>
      this.state.subarray(i * count, (i + 1) * count),
    );
  }

  /** Before a step: advances the rotors, and writes the torques that reach the joints. */
  drive(torqueNm: Float64Array, jointsRadS: Float64Array, out: Float64Array): void {
    const { motorStrength, beltNmPerRad, rotorInertiaKgM2 } = this.#physics;
    for (let j = 0; j < torqueNm.length; j++) {
      const motorNm = motorStrength[j] * torqueNm[j];
      this.#torqueNm[j] = torqueNm[j];
      out[j] = motorNm;
      if (!beltNmPerRad) continue;
      out[j] =
        beltNmPerRad[j] * this.#stretchRad[j] +
        BELT_DAMPING_NM_S_PER_RAD * (this.#rotorRadS[j] - jointsRadS[j]);
      this.#rotorRadS[j] += (this.#periodS * (motorNm - out[j])) / rotorInertiaKgM2[j];
    }
  }

  /** After a step. */
  stretch(jointsRadS: Float64Array): void {
    for (let j = 0; j < this.#stretchRad.length; j++) {
      if (!this.#physics.beltNmPerRad) this.#rotorRadS[j] = jointsRadS[j];
      this.#stretchRad[j] += this.#periodS * (this.#rotorRadS[j] - jointsRadS[j]);
    }
  }

  /** After the joints were set from outside. */
  follow(jointsRadS: readonly number[], slackens: boolean): void {
    this.#rotorRadS.set(jointsRadS);
    if (slackens) this.#stretchRad.fill(0);
  }

  /** Turns what the joints do into what the motors' sensors say. */
  observe({ position, velocity, torque }: Observation): void {
    for (let j = 0; j < position.length; j++) position[j] += this.#stretchRad[j];
    velocity.set(this.#rotorRadS);
    torque.set(this.#torqueNm);
  }
}
