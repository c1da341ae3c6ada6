/** The entry point of the thread that encodes and writes a recording. It alone waits for the disk. */

import { closeSync, fsyncSync, unlinkSync, writeSync } from "node:fs";
import { parentPort, workerData } from "node:worker_threads";
import { sharedWords } from "../../backend/shared-memory.js";
import { StepRecord } from "../../backend/step-record.js";
import { drawnBy } from "../../camera/frame-token.js";
import { renderFrame } from "../../camera/renderer.js";
import { messageOf } from "../../common/errors.js";
import type { Step } from "../../gen/trifinger/v1/step.js";
import { createHeader } from "../../recording/header.js";
import { createNewFile } from "../../recording/new-file.js";
import { RecordingWriter } from "../../recording/writer.js";
import { sceneFor } from "../../robot/scene.js";
import { ErrorStatus } from "../../robot/status.js";
import { recordToWire, rigToWire, toArray } from "../services/wire.js";
import type { RawSteps, WriterCommand, WriterReply, WriterSetup } from "./batch.js";

const RETRY_MS = 100;

const setup: WriterSetup = workerData;
const reply = (message: WriterReply): void => parentPort?.postMessage(message);
const record = new StepRecord(setup);
const scene = setup.traits.scene && sceneFor(setup.config, setup.traits.scene);
const descriptor = createNewFile(setup.path);
let started = false;
let lastFrame = "";

/** A full disk is treated as a slow one: once there is room, the file goes on from the very byte. */
function write(bytes: Uint8Array): void {
  let told = false;
  for (let done = 0; done < bytes.length; ) {
    try {
      done += writeSync(descriptor, bytes, done);
    } catch (error) {
      if (!started) {
        unlinkSync(setup.path);
        throw new Error(`${setup.path} cannot be written: ${messageOf(error)}`);
      }
      if (!told) reply({ failure: messageOf(error) });
      told = true;
      Atomics.wait(sharedWords(1), 0, 0, RETRY_MS);
    }
  }
}

function addSteps({ run, records, published, images, errorMessage }: RawSteps): void {
  for (let at = 0; at < records.length; at += record.data.length) {
    record.data.set(records.subarray(at, at + record.data.length));
    const step = recordToWire(setup, record, {
      run,
      published: published.get(record.camera.publishedId),
      errorMessage: record.errorStatus === ErrorStatus.NO_ERROR ? "" : errorMessage,
    });
    writer.addStep(step, toArray(record.objectPoses), setup.images ? newImages(step, images) : undefined);
  }
}

/** The pixels of a step's frame, unless the step before had them too. */
function newImages({ run, camera }: Step, published: RawSteps["images"]): Uint8Array | undefined {
  const { publishedId, snapshot } = record.camera;
  const frame = `${run} ${publishedId} ${camera?.timestampMs}`;
  if (!camera || frame === lastFrame) return undefined;
  lastFrame = frame;
  if (publishedId !== 0) return published.get(publishedId);
  // From the token, which is rounded, so that they are the very pixels that a client gets.
  if (!scene || !snapshot.every(Number.isFinite)) return undefined;
  return renderFrame(setup.rig, ...drawnBy(scene, camera.frame));
}

const writer = new RecordingWriter(
  write,
  createHeader(setup, setup.robot, rigToWire(setup.rig), setup.physics),
);
started = true;
reply("written");

parentPort?.on("message", (command: WriterCommand) => {
  if (command === "end") {
    writer.end();
    fsyncSync(descriptor);
    closeSync(descriptor);
    parentPort?.close();
    return;
  }
  for (const entry of command) {
    if (entry.topic === "/steps") addSteps(entry);
    else writer.addEvent(entry);
  }
  writer.flush();
  reply("written");
});
