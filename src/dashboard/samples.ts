import {
  cameraFault,
  type PublishedFrame,
  seenPoses,
  type TrackedPose,
} from "../backend/published-frames.js";
import type { StepRecord } from "../backend/step-record.js";
import { frameToken, objectSizeOf, publishedIdOf } from "../camera/frame-token.js";
import type { CameraRig } from "../camera/rig.js";
import type { Action } from "../robot/action.js";
import type { RobotConfig } from "../robot/config.js";
import { listOf, type Objects } from "../robot/objects.js";
import type { Observation } from "../robot/observation.js";
import { hasGeometry, type Scene, sceneFor } from "../robot/scene.js";
import { flatPoses } from "../robot/snapshot.js";
import type { Moment, Sample, Setup } from "./messages.js";

type Arrays<Source> = { readonly [Field in keyof Source]: ArrayLike<number> };

/** A step, live or recorded. A `StepRecord` is one. */
export interface Shown {
  readonly actionRepetitions: number;
  readonly robot: Arrays<Observation>;
  readonly desired: Arrays<Action>;
  readonly applied: Arrays<Action>;
  readonly objectPoses: ArrayLike<number>;
}

/** Finer than a screen shows, at a third of the bytes. */
const SCALE = 1e4;

/** Where no object is simulated, the cameras may still report a cube. */
export function shownScene(config: RobotConfig, objects: Objects = "none"): Scene | undefined {
  return hasGeometry(config) ? sceneFor(config, listOf(objects).length > 0 ? objects : "cube") : undefined;
}

export function setupOf(
  title: string,
  config: RobotConfig,
  scene: Scene | undefined,
  cameras: CameraRig,
): Setup {
  const { jointCount, timing, limits, sensors } = config;
  const { maxTorqueNm, softLowerRad, softUpperRad } = limits;
  return {
    title,
    scene,
    cameras,
    jointCount,
    periodUs: timing.periodUs,
    maxTorqueNm,
    softLowerRad,
    softUpperRad,
    temperatureSensors: sensors.motorTemperature,
  };
}

export function sampleOf({ robot, desired, applied }: Shown, timeS: number): Sample {
  return {
    timeS,
    position: rounded(robot.position),
    target: rounded(desired.position),
    desiredTorque: rounded(desired.torque),
    appliedTorque: rounded(applied.torque),
    tipForce: rounded(robot.tipForce),
  };
}

export function liveMomentOf(record: StepRecord, frame?: PublishedFrame): Moment {
  const captured = !Number.isNaN(record.camera.timestampMs);
  const token = captured ? frameToken(record.camera) : new Uint8Array(0);
  return momentOf(record, seenPoses(record, frame), token, captured && cameraFault(record) !== undefined);
}

/** `seen` is what its camera frame has. `token` is the frame's own, and `imageToken` the one by which the page asks for its images. */
export function momentOf(
  record: Shown,
  seen: readonly TrackedPose[],
  token: Uint8Array,
  cameraStalled: boolean,
  imageToken = token,
): Moment {
  const { robot, actionRepetitions } = record;
  return {
    ...sampleOf(record, 0),
    objectPoses: rounded(posesOf(record, seen)),
    objectSize: objectSizeOf(token) === 1 ? undefined : objectSizeOf(token),
    motorTemperature: rounded(robot.motorTemperature),
    wrench: rounded(robot.wrench),
    wrenchSaturation: rounded(robot.wrenchSaturation),
    actionRepetitions,
    cameraFrame: Buffer.from(imageToken).toString("base64url"),
    cameraStalled,
    tracked: publishedIdOf(token) === undefined ? undefined : trackedOf(seen),
  };
}

function trackedOf([first]: readonly TrackedPose[]): Moment["tracked"] {
  if (!first?.confidence) return undefined;
  return { ...first, position: rounded(first.position), orientation: rounded(first.orientation) };
}

/** A simulator's truth, or else what the cameras last saw. */
function posesOf({ objectPoses }: Shown, seen: readonly TrackedPose[]): ArrayLike<number> {
  if (objectPoses.length > 0) return objectPoses;
  return seen.some(({ confidence }) => confidence > 0) ? flatPoses(seen) : [];
}

function rounded(values: ArrayLike<number>): number[] {
  const out: number[] = [];
  for (let i = 0; i < values.length; i++) out.push(Math.round(values[i] * SCALE) / SCALE);
  return out;
}
