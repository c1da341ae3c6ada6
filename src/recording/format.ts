/** What a recording holds, within MCAP. docs/recording.md specifies it. */
import type { BinaryWriter } from "@bufbuild/protobuf/wire";
import type { SCHEMAS } from "../gen/schemas.js";
import { Diagnostic } from "../gen/trifinger/v1/diagnostics.js";
import {
  CameraImages,
  EpisodeStart,
  EpisodeStep,
  Gap,
  ObjectPoses,
  RecordingHeader,
  RunEnd,
  RunStart,
} from "../gen/trifinger/v1/recording.js";
import { Step } from "../gen/trifinger/v1/step.js";

/** Goes up only for a change that an older reader would misread. New topics and fields need none. */
export const FORMAT_VERSION = 1;
/** The MCAP metadata record that follows the MCAP header, and its key. */
export const FORMAT_METADATA = "trifinger-rpc";
export const FORMAT_VERSION_KEY = "format_version";
export const FORMAT_RECORD = {
  name: FORMAT_METADATA,
  metadata: new Map([[FORMAT_VERSION_KEY, String(FORMAT_VERSION)]]),
};

/** No record is larger, so a damaged length cannot cost a reader more memory than this. */
export const MAX_RECORD_BYTES = 16 * 2 ** 20;

/** Each topic's message. */
export interface Messages {
  "/header": RecordingHeader;
  "/run_starts": RunStart;
  "/run_ends": RunEnd;
  "/steps": Step;
  "/object_poses": ObjectPoses;
  "/images": CameraImages;
  "/diagnostics": Diagnostic;
  "/gaps": Gap;
  "/episode_starts": EpisodeStart;
  "/episode_steps": EpisodeStep;
}
export type Topic = keyof Messages;

interface MessageType<Message> {
  readonly name: keyof typeof SCHEMAS;
  encode(message: Message, writer: BinaryWriter): BinaryWriter;
  decode(bytes: Uint8Array): Message;
}

export const TOPICS: { readonly [Name in Topic]: MessageType<Messages[Name]> } = {
  "/header": { name: "RecordingHeader", ...RecordingHeader },
  "/run_starts": { name: "RunStart", ...RunStart },
  "/run_ends": { name: "RunEnd", ...RunEnd },
  "/steps": { name: "Step", ...Step },
  "/object_poses": { name: "ObjectPoses", ...ObjectPoses },
  "/images": { name: "CameraImages", ...CameraImages },
  "/diagnostics": { name: "Diagnostic", ...Diagnostic },
  "/gaps": { name: "Gap", ...Gap },
  "/episode_starts": { name: "EpisodeStart", ...EpisodeStart },
  "/episode_steps": { name: "EpisodeStep", ...EpisodeStep },
};
