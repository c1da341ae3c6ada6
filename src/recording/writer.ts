import { BinaryWriter } from "@bufbuild/protobuf/wire";
import { SCHEMAS } from "../gen/schemas.js";
import type { RecordingHeader } from "../gen/trifinger/v1/recording.js";
import type { Step } from "../gen/trifinger/v1/step.js";
import { FORMAT_RECORD, type Messages, TOPICS, type Topic } from "./format.js";
import { McapFileWriter, type Sink } from "./mcap-writer.js";

/** Anything but the header and the robot's steps. */
export type RecordingEvent = {
  [Name in Topic]: { readonly topic: Name; readonly message: Messages[Name]; readonly unixMs: number };
}[Exclude<Topic, "/header" | "/steps" | "/object_poses" | "/images">];

/**
 * Writes a recording, on one clock that never goes back. Within a run that clock follows the steps' timestamps,
 * which in lockstep mode start from 0 each time; between runs it catches up with Unix time.
 */
export class RecordingWriter {
  readonly #file: McapFileWriter;
  readonly #channels = new Map<string, number>();
  /** Kept, because growing a new one costs more than encoding a step. */
  readonly #encoder = new BinaryWriter();
  #nowNs: bigint;
  /** From the open run's timestamps to the file's clock, once it has a step. */
  #shiftNs: bigint | undefined;

  constructor(sink: Sink, header: RecordingHeader) {
    this.#file = new McapFileWriter(sink, FORMAT_RECORD);
    for (const [topic, { name }] of Object.entries(TOPICS)) {
      const schema = {
        name: `trifinger.v1.${name}`,
        encoding: "protobuf",
        data: Buffer.from(SCHEMAS[name], "base64"),
      };
      this.#channels.set(topic, this.#file.addChannel(topic, schema));
    }
    this.#nowNs = toNs(header.timestampMs);
    this.#add("/header", header);
    this.flush();
  }

  addStep(step: Step, objectPoses: number[], images?: Uint8Array): void {
    const stepNs = toNs(step.timestampMs);
    this.#shiftNs ??= later(0n, this.#nowNs + 1n - stepNs);
    this.#nowNs = later(this.#nowNs + 1n, stepNs + this.#shiftNs);
    const { run, t, camera } = step;
    if (images && camera) this.#add("/images", { run, t, timestampMs: camera.timestampMs, images });
    if (objectPoses.length > 0) this.#add("/object_poses", { values: objectPoses });
    this.#add("/steps", step);
    this.#file.flushIfFull();
  }

  addEvent({ topic, message, unixMs }: RecordingEvent): void {
    // A nanosecond later than anything before, so that tools which sort by time keep the order.
    this.#nowNs = later(this.#nowNs + 1n, this.#shiftNs === undefined ? toNs(unixMs) : 0n);
    this.#add(topic, message);
    if (topic === "/run_ends") this.#shiftNs = undefined;
    this.#file.flushIfFull();
  }

  /** What has been added so far survives this process. */
  flush(): void {
    this.#file.flush();
  }

  end(): void {
    this.#file.end();
  }

  #add<Name extends Topic>(topic: Name, message: Messages[Name]): void {
    const channel = this.#channels.get(topic) as number;
    this.#file.addMessage(channel, this.#nowNs, TOPICS[topic].encode(message, this.#encoder).finish());
  }
}

const toNs = (ms: number): bigint => 1000n * BigInt(Math.round(1000 * ms));
const later = (a: bigint, b: bigint): bigint => (a > b ? a : b);
