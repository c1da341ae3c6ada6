import { clamp } from "../robot/safety.js";
import type { Motor } from "./motor-board.js";
import { JOINT_NM_PER_A, JOINT_RAD_PER_MOTOR_REV, JOINT_RAD_S_PER_KRPM } from "./wiring.js";

export interface JointOptions {
  /** 1, or -1 for a motor that turns the other way. */
  readonly polarity: number;
  readonly maxCurrentA: number;
  /** Above this the motor gets no current. */
  readonly maxVelocityRadS: number;
}

/** A motor seen through its gears. */
export class Joint {
  /** Set by homing. Until then, angles count from wherever the joint was at power-on. */
  zeroAngleRad = 0;
  readonly #motor: Motor;
  readonly #options: JointOptions;

  constructor(motor: Motor, options: JointOptions) {
    this.#motor = motor;
    this.#options = options;
  }

  get angleRad(): number {
    return this.#angleAt(this.#motor.positionRev);
  }

  get velocityRadS(): number {
    return this.#options.polarity * this.#motor.velocityKrpm * JOINT_RAD_S_PER_KRPM;
  }

  get torqueNm(): number {
    return this.#options.polarity * this.#motor.currentA * JOINT_NM_PER_A;
  }

  /** How often the encoder's index has been passed. */
  get indexCount(): number {
    return this.#motor.indexCount;
  }

  /** Where it was last passed. */
  get indexAngleRad(): number {
    return this.#angleAt(this.#motor.indexRev);
  }

  setTorque(torqueNm: number): void {
    const { polarity, maxCurrentA, maxVelocityRadS } = this.#options;
    const tooFast = Math.abs(this.velocityRadS) > maxVelocityRadS;
    this.#motor.targetA = tooFast
      ? 0
      : polarity * clamp(torqueNm / JOINT_NM_PER_A, -maxCurrentA, maxCurrentA);
  }

  #angleAt(positionRev: number): number {
    return this.#options.polarity * positionRev * JOINT_RAD_PER_MOTOR_REV - this.zeroAngleRad;
  }
}
