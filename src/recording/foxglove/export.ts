import { basename } from "node:path";
import type * as foxglove from "@foxglove/schemas";
import { drawnBy, objectSizeOf, publishedIdOf } from "../../camera/frame-token.js";
import { renderFrame } from "../../camera/renderer.js";
import { unpackFloat32 } from "../../common/packed.js";
import { DiagnosticLevel } from "../../gen/trifinger/v1/diagnostics.js";
import type { CameraObservation, Step } from "../../gen/trifinger/v1/step.js";
import { IMAGE_WIDTH_PX, splitFrame } from "../../robot/image.js";
import { listOf, resized, trackedIn } from "../../robot/objects.js";
import { hasGeometry, type Scene, sceneFor } from "../../robot/scene.js";
import { flatPoses } from "../../robot/snapshot.js";
import type { RecordedRun } from "../contents.js";
import { describeGap } from "../describe.js";
import { TOPICS } from "../format.js";
import type { Header } from "../header.js";
import type { McapMessage } from "../mcap-file.js";
import type { Recording } from "../recording.js";
import { posesSeenBy } from "../recording.js";
import type { Progress } from "../scan.js";
import { FoxgloveFile } from "./file.js";
import { cameraTransforms, fingerTransforms, objectTransforms, poseOf, WORLD } from "./frames.js";
import { sceneEntities } from "./scene.js";

export interface FoxgloveOptions {
  /** Default: all runs, and the diagnostics between them. */
  readonly only?: RecordedRun;
  readonly images: boolean;
}

/** Faster than a screen, at a tenth of the size. `/steps` has every step. */
const POSE_PERIOD_S = 0.01;
const [INFO, WARNING, ERROR]: foxglove.LogLevel[] = [2, 3, 4];

/** A recording in Foxglove's schemas, as the pieces of an MCAP file. */
export async function* toFoxglove(
  recording: Recording,
  { only, images }: FoxgloveOptions,
  onProgress?: Progress,
): AsyncGenerator<Uint8Array> {
  const file = new FoxgloveFile(basename(recording.path));
  for (const channel of recording.channels) if (channel.topic === "/steps") file.declare(channel);
  const translator = new Translator(file, recording, images);
  let wanted = !only;
  for await (const messages of recording.chunks(onProgress)) {
    for (const message of messages) {
      const { topic, data } = message;
      if (only && topic === "/run_starts") wanted = TOPICS[topic].decode(data).run === only.run;
      if (wanted) translator.add(message);
      if (only && topic === "/run_ends") wanted = false;
    }
    yield* file.take();
  }
  file.end();
  yield* file.take();
}

/** Takes a recording's messages in order. */
class Translator {
  readonly #file: FoxgloveFile;
  readonly #recording: Recording;
  readonly #header: Header;
  /** Absent if the robot's geometry is not known. */
  readonly #scene: Scene | undefined;
  readonly #withImages: boolean;
  readonly #every: number;
  #lastT = 0;
  /** Both come just before their step. */
  #truePoses: number[] = [];
  #pixels: Uint8Array | undefined;
  /** What has been written of the present run. */
  #frameMs: number | undefined;
  #sceneObjects: number | undefined;

  constructor(file: FoxgloveFile, recording: Recording, withImages: boolean) {
    this.#file = file;
    this.#recording = recording;
    this.#header = recording.header;
    const { robot, scene: object = "none" } = recording.header;
    this.#scene = hasGeometry(robot) ? sceneFor(robot, object) : undefined;
    this.#withImages = withImages;
    this.#every = Math.max(1, Math.round(POSE_PERIOD_S / recording.header.robot.periodS));
  }

  add(message: McapMessage): void {
    const { topic, data, timeNs } = message;
    this.#file.timeNs = timeNs;
    this.#file.copy(message);
    if (topic === "/steps") this.#addStep(TOPICS[topic].decode(data));
    else if (topic === "/object_poses") this.#truePoses = TOPICS[topic].decode(data).values;
    else if (topic === "/images") this.#pixels = TOPICS[topic].decode(data).images;
    else if (topic === "/gaps")
      this.#log(WARNING, "gap", `missing: ${describeGap(TOPICS[topic].decode(data))}`);
    else if (topic === "/run_starts") {
      this.#lastT = this.#recording.run(TOPICS[topic].decode(data).run).length - 1;
      this.#frameMs = this.#sceneObjects = undefined;
    } else if (topic === "/diagnostics") {
      const { level, code, message: text } = TOPICS[topic].decode(data);
      this.#log(
        level === DiagnosticLevel.ERROR ? ERROR : level === DiagnosticLevel.WARN ? WARNING : INFO,
        code,
        text,
      );
    }
  }

  #addStep(step: Step): void {
    const { t, camera } = step;
    if (t % this.#every === 0 || t === this.#lastT) this.#addPoses(step);
    if (camera && camera.timestampMs !== this.#frameMs) this.#addFrame(camera);
    this.#pixels = undefined;
  }

  #addPoses({ observation, camera }: Step): void {
    if (!observation) return;
    const { timestamp } = this.#file;
    const { robot, cameras } = this.#header;
    const { position, velocity, torque } = observation;
    // A simulator's truth, or else what the cameras last saw.
    const found = posesSeenBy(camera);
    const seen = found.some(({ confidence }) => confidence) ? flatPoses(found) : [];
    const poses = this.#truePoses.length > 0 ? this.#truePoses : seen;
    const transforms = [
      ...(this.#scene ? fingerTransforms(this.#scene.robot, position) : []),
      ...objectTransforms(poses),
      ...cameraTransforms(cameras),
    ];
    this.#file.add("/tf", "FrameTransforms", {
      transforms: transforms.map((one) => ({ timestamp, ...one })),
    });

    const tracked = seen.length > 0 ? listOf(trackedIn(this.#header.objects)) : [];
    const nominal = this.#truePoses.length > 0 ? (this.#scene?.objects ?? []) : tracked;
    const objects = resized(nominal, camera ? objectSizeOf(camera.frame) : 1);
    if (this.#scene && objects.length > (this.#sceneObjects ?? -1)) {
      this.#sceneObjects = objects.length;
      const entities = sceneEntities({ ...this.#scene, objects }, position.length, timestamp);
      this.#file.add("/scene", "SceneUpdate", { deletions: [], entities });
    }
    const known = (value: number): number | undefined => (Number.isFinite(value) ? value : undefined);
    const joints = robot.jointNames.map((name, j) => ({
      name,
      position: known(position[j]),
      velocity: known(velocity[j]),
      effort: known(torque[j]),
    }));
    this.#file.add("/joint_states", "JointStates", { timestamp, joints });
  }

  #addFrame({ timestampMs, objectPose, frame }: CameraObservation): void {
    const { timestamp } = this.#file;
    this.#frameMs = timestampMs;
    if (
      objectPose?.confidence &&
      [...objectPose.position, ...objectPose.orientation].every(Number.isFinite)
    ) {
      const pose = poseOf(objectPose.position, objectPose.orientation);
      this.#file.add("/object_pose", "PoseInFrame", { timestamp, frame_id: WORLD, pose });
    }
    const pixels = this.#withImages ? (this.#pixels ?? this.#draw(frame)) : undefined;
    if (!pixels) return;
    for (const [i, image] of splitFrame(pixels).entries()) {
      const { name, cameraMatrix: k, distortion } = this.#header.cameras[i];
      const common = { timestamp, frame_id: name, width: IMAGE_WIDTH_PX, height: IMAGE_WIDTH_PX };
      this.#file.add(`/${name}/calibration`, "CameraCalibration", {
        ...common,
        distortion_model: "plumb_bob",
        D: [...distortion],
        K: [k[0], k[1], k[2], k[3], k[4], k[5], k[6], k[7], k[8]],
        R: [1, 0, 0, 0, 1, 0, 0, 0, 1],
        P: [k[0], k[1], k[2], 0, k[3], k[4], k[5], 0, k[6], k[7], k[8], 0],
      });
      const data = Buffer.from(image).toString("base64");
      this.#file.add(`/${name}/image`, "RawImage", {
        ...common,
        encoding: "bayer_rggb8",
        step: IMAGE_WIDTH_PX,
        data,
      });
    }
  }

  /** A simulated frame can be drawn again from its token, unless the simulation had blown up. */
  #draw(token: Uint8Array): Uint8Array | undefined {
    const scene = this.#scene;
    if (!scene || token.length === 0 || publishedIdOf(token) !== undefined) return undefined;
    const finite = unpackFloat32(token).every(Number.isFinite);
    return finite ? renderFrame(this.#header.cameras, ...drawnBy(scene, token)) : undefined;
  }

  #log(level: foxglove.LogLevel, name: string, message: string): void {
    this.#file.add("/log", "Log", {
      timestamp: this.#file.timestamp,
      level,
      message,
      name,
      file: "",
      line: 0,
    });
  }
}
