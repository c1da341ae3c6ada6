import { objectsAt } from "../../backend/driver.js";
import type { Frontend } from "../../backend/frontend.js";
import type { RobotSetup } from "../../backend/link.js";
import { cameraFault, type PublishedFrame, seenPoses } from "../../backend/published-frames.js";
import { StepRecord } from "../../backend/step-record.js";
import { frameToken } from "../../camera/frame-token.js";
import type { CameraRig } from "../../camera/rig.js";
import { VERSION } from "../../common/version.js";
import { objectKeys } from "../../config/object-list.js";
import type { CameraCalibration } from "../../gen/trifinger/v1/camera.js";
import type { Diagnostic } from "../../gen/trifinger/v1/diagnostics.js";
import {
  type DescribeRobotResponse,
  type GetRobotStateResponse,
  LoopMode,
  type RecordingStatus,
} from "../../gen/trifinger/v1/robot.js";
import type * as wire from "../../gen/trifinger/v1/step.js";
import type { Action } from "../../robot/action.js";
import { jointNames } from "../../robot/joints.js";
import { listOf, trackedCount } from "../../robot/objects.js";
import { type Observation, WRENCH_CHANNELS } from "../../robot/observation.js";
import type { PlainPose, Pose } from "../../robot/pose.js";
import { ErrorStatus } from "../../robot/status.js";
import { SERVER_ID } from "../server-id.js";

/** A step of the latest run. `complete` is false for one that still waits for its action. */
export function stepToWire({ link, steps }: Frontend, record: StepRecord, complete = true): wire.Step {
  const errorMessage = record.errorStatus === ErrorStatus.NO_ERROR ? "" : link.mailbox.endReason.get();
  const context = { run: steps.run, published: steps.published.frameOf(record), errorMessage };
  return recordToWire(link, record, context, complete);
}

/** What a step's record does not hold. */
export interface StepContext {
  readonly run: number;
  readonly published?: PublishedFrame;
  readonly errorMessage: string;
}

/** A step of any run, on any thread. */
export function recordToWire(
  setup: RobotSetup,
  record: StepRecord,
  { run, published, errorMessage }: StepContext,
  complete = true,
): wire.Step {
  const { camera, errorStatus } = record;
  return {
    t: record.t,
    run,
    timestampMs: record.timestampMs,
    observation: observationToWire(record.robot),
    camera: Number.isNaN(camera.timestampMs) ? undefined : cameraToWire(setup, record, published),
    desiredAction: complete ? actionToWire(record.desired) : undefined,
    appliedAction: complete ? actionToWire(record.applied) : undefined,
    status: complete ? { actionRepetitions: record.actionRepetitions, errorStatus, errorMessage } : undefined,
  };
}

export function descriptionToWire({ link, steps }: Frontend): DescribeRobotResponse {
  const { config, mode, traits, series } = link;
  const { limits } = config;
  return {
    serverVersion: VERSION,
    serverId: SERVER_ID,
    driver: traits.name,
    mode: mode === "realtime" ? LoopMode.REALTIME : LoopMode.LOCKSTEP,
    hardware: traits.hardware,
    robotModel: config.robotModel,
    baseHeightM: config.baseHeightM,
    objectsJson: JSON.stringify(listOf(objectsAt(traits)).map(objectKeys)),
    tracksObject: steps.published.tracksObject,
    jointNames: jointNames(config.jointCount),
    periodS: config.timing.periodUs / 1e6,
    historyLength: series.length,
    maxTorqueNm: limits.maxTorqueNm,
    initialPositionRad: [...config.initialPositionRad],
    softLowerRad: [...limits.softLowerRad],
    softUpperRad: [...limits.softUpperRad],
    hardLowerRad: [...limits.hardLowerRad],
    hardUpperRad: [...limits.hardUpperRad],
    defaultKp: [...limits.defaultKp],
    defaultKd: [...limits.defaultKd],
    safetyKd: [...limits.safetyKd],
  };
}

export function stateToWire(
  { link, steps, control }: Frontend,
  devices: Diagnostic[],
  recording?: RecordingStatus,
): GetRobotStateResponse {
  const { mailbox } = link;
  const { runActive } = mailbox;
  const errorStatus = mailbox.errorStatus.get();
  const latest = new StepRecord(link);
  link.latest.read(latest);
  return {
    phase: mailbox.phase.get(),
    run: steps.run,
    t: link.series.completed - 1,
    controller: control.controller ?? "",
    queuedActions: runActive ? link.queue.length : 0,
    status: {
      actionRepetitions: latest.actionRepetitions,
      errorStatus,
      errorMessage: errorStatus === ErrorStatus.NO_ERROR ? "" : mailbox.errorMessage.get(),
    },
    endReason: runActive || steps.run === 0 ? "" : mailbox.endReason.get(),
    observation: observationToWire(latest.robot),
    appliedTorque: toArray(latest.applied.torque),
    timing: link.mode === "realtime" ? link.timing.summary() : undefined,
    devices,
    serverId: SERVER_ID,
    recording,
  };
}

export function rigToWire(rig: CameraRig): CameraCalibration[] {
  return rig.map((camera) => ({
    ...camera,
    cameraMatrix: [...camera.cameraMatrix],
    distortion: [...camera.distortion],
    worldToCamera: [...camera.worldToCamera],
  }));
}

function cameraToWire(
  { traits }: RobotSetup,
  record: StepRecord,
  published?: PublishedFrame,
): wire.CameraObservation {
  const { camera } = record;
  const filtered = published?.filteredObjectPose;
  const isTracked = traits.tracksObject || published?.objectPose !== undefined;
  const hasSeveral = isTracked && trackedCount(objectsAt(traits)) > 1;
  return {
    timestampMs: camera.timestampMs,
    objectPose: isTracked ? poseToWire(camera.objectPose, camera.confidence) : undefined,
    objectPoses: hasSeveral
      ? seenPoses(record, published).map((pose) => poseToWire(pose, pose.confidence))
      : [],
    filteredObjectPose: filtered && poseToWire(filtered, filtered.confidence),
    frame: frameToken(camera),
    error: cameraFault(record) ?? "",
  };
}

function poseToWire({ position, orientation }: Pose | PlainPose, confidence: number): wire.ObjectPose {
  return { position: toArray(position), orientation: toArray(orientation), confidence };
}

function observationToWire(observation: Observation): wire.Observation {
  const forceTorque: wire.ForceTorque[] = [];
  for (let at = 0; at < observation.wrench.length; at += WRENCH_CHANNELS) {
    forceTorque.push({
      wrench: toArray(observation.wrench.subarray(at, at + WRENCH_CHANNELS)),
      saturation: toArray(observation.wrenchSaturation.subarray(at, at + WRENCH_CHANNELS)),
    });
  }
  return {
    position: toArray(observation.position),
    velocity: toArray(observation.velocity),
    torque: toArray(observation.torque),
    tipForce: toArray(observation.tipForce),
    motorTemperature: toArray(observation.motorTemperature),
    forceTorque,
  };
}

function actionToWire(action: Action): wire.Action {
  return {
    torque: toArray(action.torque),
    position: toArray(action.position),
    positionKp: toArray(action.positionKp),
    positionKd: toArray(action.positionKd),
  };
}

/** Several times faster than `Array.from`, which goes through an iterator. */
export function toArray(values: ArrayLike<number>): number[] {
  const array: number[] = [];
  for (let i = 0; i < values.length; i++) array.push(values[i]);
  return array;
}
