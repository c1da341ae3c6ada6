import type * as wire from "../gen/trifinger/v1/step.js";
import { TriFingerError, UnsupportedError } from "../robot/errors.js";
import { ErrorStatus } from "../robot/status.js";

export type Observation = wire.Observation;
export type ObjectPose = wire.ObjectPose;
/** An action as the robot reports it, with every vector filled in. */
export type RecordedAction = wire.Action;

export class Status {
  /** Steps in a row, this one included, that repeated the previous action. */
  readonly actionRepetitions: number;
  readonly errorStatus: ErrorStatus;
  readonly errorMessage: string;

  constructor(status: wire.Status) {
    this.actionRepetitions = status.actionRepetitions;
    this.errorStatus = status.errorStatus;
    this.errorMessage = status.errorMessage;
  }

  hasError(): boolean {
    return this.errorStatus !== ErrorStatus.NO_ERROR;
  }

  getErrorMessage(): string {
    return this.errorMessage;
  }
}

export interface CameraObservation {
  /** camera60, camera180 and camera300. `timestamp` is the capture time in s. */
  readonly cameras: readonly { readonly timestamp: number }[];
}

export interface ObjectCameraObservation extends CameraObservation {
  readonly objectPose: ObjectPose;
  readonly filteredObjectPose: ObjectPose;
}

/** All that is known of one step. */
export interface Step {
  readonly run: number;
  readonly t: number;
  readonly timestampMs: number;
  readonly observation: Observation;
  /** Absent if there is no frame. It has the poses if the robot tracks an object. */
  readonly cameraObservation: (CameraObservation & Partial<ObjectCameraObservation>) | undefined;
  readonly desiredAction: RecordedAction;
  readonly appliedAction: RecordedAction;
  readonly status: Status;
}

const CAMERA_COUNT = 3;

export function stepFromWire(step: wire.Step): Step {
  return {
    run: step.run,
    t: step.t,
    timestampMs: step.timestampMs,
    observation: required(step.observation),
    cameraObservation: step.camera && cameraFromWire(step),
    desiredAction: required(step.desiredAction),
    appliedAction: required(step.appliedAction),
    status: new Status(required(step.status)),
  };
}

export function cameraFromWire({
  t,
  camera,
}: wire.Step): CameraObservation & Partial<ObjectCameraObservation> {
  if (!camera)
    throw new UnsupportedError(`there is no camera frame at step ${t}: this robot's driver gives none`);
  const cameras = Array.from({ length: CAMERA_COUNT }, () => ({ timestamp: camera.timestampMs / 1000 }));
  const { objectPose, filteredObjectPose } = camera;
  return objectPose
    ? { cameras, objectPose, filteredObjectPose: filteredObjectPose ?? objectPose }
    : { cameras };
}

/** Protobuf makes every nested message optional. */
export function required<Value>(value: Value | undefined): Value {
  if (value === undefined)
    throw new TriFingerError("the server's answer is incomplete; check that versions match");
  return value;
}
