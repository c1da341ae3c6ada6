import type { RobotConfig } from "../robot/config.js";
import { describeJoint } from "../robot/joints.js";
import type { Report } from "../robot/status.js";
import type { Joint } from "./joint.js";

const STALL_S = 60;
const NEAR_LIMIT_SHARE = 0.8;
const STILL_RAD = 0.05;

/** Warns of a joint that pushes hard and goes nowhere. The boards sense no temperature, so its motor may burn. */
export class StallWatch {
  readonly #joints: readonly Joint[];
  readonly #nearLimitNm: number;
  readonly #report: Report;
  readonly #stalledMs: Float64Array;
  readonly #stalledAtRad: Float64Array;

  constructor(joints: readonly Joint[], config: RobotConfig, report: Report) {
    this.#joints = joints;
    this.#nearLimitNm = NEAR_LIMIT_SHARE * config.limits.maxTorqueNm;
    this.#report = report;
    this.#stalledMs = new Float64Array(joints.length);
    this.#stalledAtRad = new Float64Array(joints.length);
  }

  /** Marks the end of a cycle. */
  tick(periodMs: number): void {
    for (let j = 0; j < this.#joints.length; j++) {
      const { angleRad, torqueNm } = this.#joints[j];
      if (this.#stalledMs[j] <= 0 || Math.abs(angleRad - this.#stalledAtRad[j]) > STILL_RAD) {
        this.#stalledMs[j] = 0;
        this.#stalledAtRad[j] = angleRad;
      }
      // A dip in the current counts back, not to zero: the motor does not cool in a moment either.
      this.#stalledMs[j] += Math.abs(torqueNm) >= this.#nearLimitNm ? periodMs : -periodMs;
      if (this.#stalledMs[j] >= 1000 * STALL_S) this.#warn(j, torqueNm);
    }
  }

  #warn(joint: number, torqueNm: number): void {
    this.#stalledMs[joint] = 0;
    const source = describeJoint(joint, this.#joints.length);
    const message =
      `${source} has pushed near its torque limit for ${STALL_S} s without moving; ` +
      "nothing protects a stalled motor from overheating, so free the joint or lower its torque";
    this.#report({ level: "warn", code: "stall", source, message, values: { joint, torque_nm: torqueNm } });
  }
}
