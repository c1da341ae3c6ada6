import type { StepRecord } from "../backend/step-record.js";
import type { RobotConfig } from "../robot/config.js";
import { objectOfScene, SCENE_JOINTS } from "../robot/scene.js";
import type { Moment, Sample, Setup } from "./messages.js";

/** Finer than a screen shows, at a third of the bytes. */
const SCALE = 1e4;

export function setupOf(title: string, { jointCount, timing, limits, sensors }: RobotConfig): Setup {
  const { maxTorqueNm, softLowerRad, softUpperRad } = limits;
  return {
    title,
    jointCount,
    periodUs: timing.periodUs,
    maxTorqueNm,
    softLowerRad,
    softUpperRad,
    temperatureSensors: sensors.motorTemperature,
  };
}

export function sampleOf({ robot, desired, applied }: StepRecord, timeS: number): Sample {
  return {
    timeS,
    position: rounded(robot.position),
    target: rounded(desired.position),
    desiredTorque: rounded(desired.torque),
    appliedTorque: rounded(applied.torque),
    tipForce: rounded(robot.tipForce),
  };
}

export function momentOf(record: StepRecord, timeS: number): Moment {
  const { robot, actionRepetitions } = record;
  const objectPoses = rounded(posesOf(record));
  return {
    ...sampleOf(record, timeS),
    object: objectOfScene(SCENE_JOINTS + objectPoses.length) ?? "none",
    objectPoses,
    motorTemperature: rounded(robot.motorTemperature),
    wrench: rounded(robot.wrench),
    wrenchSaturation: rounded(robot.wrenchSaturation),
    actionRepetitions,
  };
}

/** A simulator's truth, or else what the cameras last saw. */
function posesOf({ objectPoses, camera }: StepRecord): ArrayLike<number> {
  if (objectPoses.length > 0) return objectPoses;
  return camera.confidence > 0 ? [...camera.objectPose.position, ...camera.objectPose.orientation] : [];
}

function rounded(values: ArrayLike<number>): number[] {
  const out: number[] = [];
  for (let i = 0; i < values.length; i++) out.push(Math.round(values[i] * SCALE) / SCALE);
  return out;
}
