import type * as foxglove from "@foxglove/schemas";
import schemas from "@foxglove/schemas/jsonschema.js";
import type { McapChannel, McapMessage } from "../mcap-file.js";
import { McapFileWriter } from "../mcap-writer.js";

interface Messages {
  CameraCalibration: foxglove.CameraCalibration;
  FrameTransforms: foxglove.FrameTransforms;
  JointStates: foxglove.JointStates;
  Log: foxglove.Log;
  PoseInFrame: foxglove.PoseInFrame;
  /** JSON carries bytes as base64. */
  RawImage: Omit<foxglove.RawImage, "data"> & { data: string };
  SceneUpdate: foxglove.SceneUpdate;
}

const NS_PER_S = 1_000_000_000n;

/** An MCAP file of JSON messages in Foxglove's schemas. A topic is declared with its first message. */
export class FoxgloveFile {
  /** The time of the messages that are added next. It must not go back. */
  timeNs = 0n;
  readonly #pieces: Uint8Array[] = [];
  readonly #file: McapFileWriter;
  readonly #channels = new Map<string, number>();

  constructor(source: string) {
    const metadata = { name: "trifinger-rpc export", metadata: new Map([["source", source]]) };
    this.#file = new McapFileWriter((bytes) => this.#pieces.push(Buffer.from(bytes)), metadata);
  }

  get timestamp(): foxglove.Time {
    return { sec: Number(this.timeNs / NS_PER_S), nsec: Number(this.timeNs % NS_PER_S) };
  }

  add<Name extends keyof Messages>(topic: string, name: Name, message: Messages[Name]): void {
    if (!this.#channels.has(topic)) {
      const data = Buffer.from(JSON.stringify(schemas[name]));
      this.declare({ topic, schema: { name: `foxglove.${name}`, encoding: "jsonschema", data } });
    }
    this.copy({ topic, timeNs: this.timeNs, data: Buffer.from(JSON.stringify(message)) });
  }

  declare({ topic, schema }: McapChannel): void {
    this.#channels.set(topic, this.#file.addChannel(topic, schema));
  }

  /** Adds a message that is encoded already, if its topic has been declared. */
  copy({ topic, timeNs, data }: McapMessage): void {
    const channel = this.#channels.get(topic);
    if (channel === undefined) return;
    this.#file.addMessage(channel, timeNs, data);
    this.#file.flushIfFull();
  }

  /** Hands over the bytes that are ready. */
  take(): Uint8Array[] {
    return this.#pieces.splice(0);
  }

  end(): void {
    this.#file.end();
  }
}
