import { clamp } from "../../robot/safety.js";

/** Between a slipping pulley and its shaft. Plausible, not measured. */
const SLIDING_NM_S_PER_RAD = 0.3;

/** What can go wrong between a motor's current and its joint. Torques and angles are the joint's. */
export class EmulatedDrive {
  /** The share of its torque that the motor gives. */
  strength = 1;
  /** From a cable. */
  pullNm = 0;
  /** The most that the pulley passes on. */
  gripNm = Infinity;
  /** How far the motor, and so its encoder, is ahead of the joint. */
  slippedRad = 0;

  /** Returns the torque on the joint for one period. */
  transmit(motorNm: number, periodMs: number): number {
    const givenNm = this.strength * motorNm;
    const passedNm = clamp(givenNm, -this.gripNm, this.gripNm);
    this.slippedRad += ((givenNm - passedNm) * periodMs) / 1000 / SLIDING_NM_S_PER_RAD;
    return passedNm + this.pullNm;
  }

  /** What has slipped stays. */
  repair(): void {
    this.strength = 1;
    this.pullNm = 0;
    this.gripNm = Infinity;
  }
}
