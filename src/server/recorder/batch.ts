/** What passes between the recorder and the thread that writes. */
import type { RobotSetup } from "../../backend/link.js";
import type { PublishedFrame } from "../../backend/published-frames.js";
import type { CameraRig } from "../../camera/rig.js";
import type { PhysicsKeys } from "../../config/physics-file.js";
import type { DescribeRobotResponse } from "../../gen/trifinger/v1/robot.js";
import type { RecordingEvent } from "../../recording/writer.js";
import type { RecordOptions } from "../gateway.js";

export interface WriterSetup extends RecordOptions, RobotSetup {
  readonly robot: DescribeRobotResponse;
  readonly rig: CameraRig;
  readonly physics?: PhysicsKeys;
}

/** Steps of one run, still as they lie in the time series. */
export interface RawSteps {
  readonly topic: "/steps";
  readonly run: number;
  readonly records: Float64Array<ArrayBuffer>;
  /** The published frames that they have, and the images of the new ones, by id. */
  readonly published: ReadonlyMap<number, PublishedFrame>;
  readonly images: ReadonlyMap<number, Uint8Array>;
  /** For a step with an error. */
  readonly errorMessage: string;
}

export type Entry = RawSteps | RecordingEvent;

/** Some entries to write and flush, or the request to finish the file. */
export type WriterCommand = readonly Entry[] | "end";

/** The header or the oldest batch is written, or else why it is not. The writer then keeps trying. */
export type WriterReply = "written" | { readonly failure: string };
