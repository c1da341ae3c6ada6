import type { Action } from "../robot/action.js";
import type { RobotConfig } from "../robot/config.js";
import type { CameraFrame, Measurement } from "../robot/measurement.js";
import { listOf } from "../robot/objects.js";
import { fingerCount, type Observation, ROBOT_JOINTS, WRENCH_CHANNELS } from "../robot/observation.js";
import type { Pose } from "../robot/pose.js";
import { snapshotLength } from "../robot/snapshot.js";
import type { ErrorStatus } from "../robot/status.js";
import type { DriverTraits } from "./driver.js";

type Take = (length: number) => Float64Array;

/** What decides a record's length. A `Link` is one. */
export interface RecordShape {
  readonly config: RobotConfig;
  readonly traits: Pick<DriverTraits, "scene">;
}

/** Everything known of one step, as views of one array, so that storing a step is a single copy. */
export class StepRecord implements Measurement {
  readonly data: Float64Array;
  readonly robot: Observation;
  readonly camera: CameraView;
  readonly objectPoses: Float64Array;
  readonly desired: Action;
  readonly applied: Action;

  constructor({ config: { jointCount, sensors }, traits }: RecordShape) {
    const snapshot = traits.scene ? snapshotLength(listOf(traits.scene)) : 0;
    const objects = Math.max(0, snapshot - ROBOT_JOINTS);
    const temperatures = sensors.motorTemperature.length > 0 ? jointCount : 0;
    const channels = WRENCH_CHANNELS * sensors.forceTorque.length;
    const observed = 3 * jointCount + fingerCount(jointCount) + temperatures + 2 * channels;
    const buffer = new ArrayBuffer(8 * (HEADER + observed + CAMERA + snapshot + objects + 8 * jointCount));
    let used = HEADER;
    const take: Take = (length) => {
      used += length;
      return new Float64Array(buffer, 8 * (used - length), length);
    };
    this.data = new Float64Array(buffer);
    this.robot = {
      position: take(jointCount),
      velocity: take(jointCount),
      torque: take(jointCount),
      tipForce: take(fingerCount(jointCount)),
      motorTemperature: take(temperatures).fill(Number.NaN),
      wrench: take(channels).fill(Number.NaN),
      wrenchSaturation: take(channels),
    };
    this.camera = new CameraView(take, snapshot);
    this.objectPoses = take(objects);
    this.desired = actionView(take, jointCount);
    this.applied = actionView(take, jointCount);
  }

  get t(): number {
    return this.data[0];
  }
  set t(value: number) {
    this.data[0] = value;
  }

  get timestampMs(): number {
    return this.data[1];
  }
  set timestampMs(value: number) {
    this.data[1] = value;
  }

  get actionRepetitions(): number {
    return this.data[2];
  }
  set actionRepetitions(value: number) {
    this.data[2] = value;
  }

  get errorStatus(): ErrorStatus {
    return this.data[3] as ErrorStatus;
  }
  set errorStatus(value: ErrorStatus) {
    this.data[3] = value;
  }
}

const HEADER = 4;
const CAMERA = 11;

class CameraView implements CameraFrame {
  readonly objectPose: Pose;
  readonly snapshot: Float64Array;
  readonly scene: Float64Array;
  readonly #scalars: Float64Array;

  constructor(take: Take, snapshotSize: number) {
    this.objectPose = { position: take(3), orientation: take(4) };
    this.snapshot = take(snapshotSize);
    this.scene = this.snapshot;
    this.#scalars = take(4);
    this.timestampMs = Number.NaN;
  }

  get timestampMs(): number {
    return this.#scalars[0];
  }
  set timestampMs(value: number) {
    this.#scalars[0] = value;
  }

  get confidence(): number {
    return this.#scalars[1];
  }
  set confidence(value: number) {
    this.#scalars[1] = value;
  }

  /** Names a frame that another process published, and then `snapshot` does not apply. 0 for the driver's own. */
  get publishedId(): number {
    return this.#scalars[2];
  }
  set publishedId(value: number) {
    this.#scalars[2] = value;
  }

  /** Kept as its difference from 1, so that memory which nobody has written means 1. */
  get objectSize(): number {
    return this.#scalars[3] + 1;
  }
  set objectSize(value: number) {
    this.#scalars[3] = value - 1;
  }
}

function actionView(take: Take, jointCount: number): Action {
  return {
    torque: take(jointCount),
    position: take(jointCount),
    positionKp: take(jointCount),
    positionKd: take(jointCount),
  };
}
