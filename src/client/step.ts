import { TriFingerError } from "../common/errors.js";
import type * as wire from "../gen/trifinger/v1/step.js";
import { ErrorStatus } from "../robot/status.js";
import type { CameraDecoder, CameraObservation, ObjectCameraObservation } from "./camera.js";

export type Observation = wire.Observation;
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

/** All that is known of one step. */
export interface Step {
  readonly run: number;
  readonly t: number;
  readonly timestampMs: number;
  readonly observation: Observation;
  /** Absent if there is no frame, or the cameras have stalled. It has the poses if the robot tracks an object. */
  readonly cameraObservation: (CameraObservation & Partial<ObjectCameraObservation>) | undefined;
  readonly desiredAction: RecordedAction;
  readonly appliedAction: RecordedAction;
  readonly status: Status;
}

export function stepFromWire(step: wire.Step, cameras: CameraDecoder): Step {
  return {
    run: step.run,
    t: step.t,
    timestampMs: step.timestampMs,
    observation: required(step.observation),
    cameraObservation: step.camera && !step.camera.error ? cameras.decode(step) : undefined,
    desiredAction: required(step.desiredAction),
    appliedAction: required(step.appliedAction),
    status: new Status(required(step.status)),
  };
}

/** Protobuf makes every nested message optional. */
export function required<Value>(value: Value | undefined): Value {
  if (value === undefined)
    throw new TriFingerError("the server's answer is incomplete; check that versions match");
  return value;
}
