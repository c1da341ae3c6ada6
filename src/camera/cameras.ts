import { Worker } from "node:worker_threads";
import { LimitExceededError, ServerUnavailableError, UnsupportedError } from "../common/errors.js";
import { listOf, OBJECT_KINDS, type Objects } from "../robot/objects.js";
import { type RobotBuild, type Scene, sceneFor } from "../robot/scene.js";
import type { Report } from "../robot/status.js";
import {
  drawnBy,
  fitsObjects,
  type ImageSource,
  objectSizeOf,
  publishedIdOf,
  snapshotOf,
} from "./frame-token.js";
import type { Marks } from "./goal-overlay.js";
import type { RenderOrder } from "./render-worker.js";
import type { CameraRig } from "./rig.js";
import type { FreeCamera } from "./traced/free-camera.js";

const MAX_WAITING_FRAMES = 64;

/** The frames that another process has published. */
interface PublishedFrames {
  imagesOf(id: number): Uint8Array;
}

interface Waiter {
  resolve(images: Uint8Array): void;
  reject(error: Error): void;
}

/** Turns frames into pixels. Simulated ones are drawn on a thread that starts on first use, and again after a crash. */
export class Cameras {
  readonly rig: CameraRig;
  readonly #robot: RobotBuild;
  readonly #objects: Objects;
  readonly #published: PublishedFrames | undefined;
  readonly #report: Report;
  readonly #waiting: Waiter[] = [];
  #worker: Worker | undefined;

  constructor(
    rig: CameraRig,
    robot: RobotBuild,
    published: PublishedFrames | undefined,
    report: Report,
    objects: Objects = "cube",
  ) {
    this.#objects = objects;
    this.rig = rig;
    this.#robot = robot;
    this.#published = published;
    this.#report = report;
  }

  /** For a token that a client brings, with no word of its scene. */
  readonly images: ImageSource = (token, variationSeed) =>
    this.#imagesOf(token, this.rig, undefined, variationSeed);

  /** For the tokens of a world whose scene is known. */
  imagesIn(scene: Scene, rig = this.rig): ImageSource {
    return (token, variationSeed) => this.#imagesOf(token, rig, scene, variationSeed);
  }

  /** A simulated frame through a free camera: row by row, three bytes per pixel. */
  async freeView(camera: FreeCamera, token: Uint8Array, marks: Marks, known?: Scene): Promise<Uint8Array> {
    if (publishedIdOf(token) !== undefined) {
      throw new UnsupportedError(
        "a free camera draws a simulated world, and this one has published frames; leave render_camera out",
      );
    }
    const scene = known ?? this.#sceneOf(token);
    return this.#draw({ free: [camera, scene, snapshotOf(scene, token), objectSizeOf(token), marks] });
  }

  /**
   * A token may be from a recording or another server, so it is drawn with the robot's own objects if it has the poses
   * for those, and else with the named list that it has them for.
   */
  #sceneOf(token: Uint8Array): Scene {
    const fits = (objects: Objects): boolean => fitsObjects(token, listOf(objects));
    return sceneFor(this.#robot, [this.#objects, ...OBJECT_KINDS].find(fits) ?? "none", "drawing images");
  }

  /** A published frame needs no scene. */
  async #imagesOf(
    token: Uint8Array,
    rig: CameraRig,
    scene?: Scene,
    variationSeed?: number,
  ): Promise<Uint8Array> {
    const id = publishedIdOf(token);
    if (id !== undefined && this.#published) return this.#published.imagesOf(id);
    return this.#draw({ frame: [rig, ...drawnBy(scene ?? this.#sceneOf(token), token), variationSeed] });
  }

  #draw(order: RenderOrder): Promise<Uint8Array> {
    if (this.#waiting.length >= MAX_WAITING_FRAMES) {
      throw new LimitExceededError(
        `${MAX_WAITING_FRAMES} frames are waiting to be drawn; ask for fewer at once`,
      );
    }
    this.#worker ??= this.#start();
    this.#worker.postMessage(order);
    return new Promise((resolve, reject) => this.#waiting.push({ resolve, reject }));
  }

  async close(): Promise<void> {
    const worker = this.#worker;
    this.#abandon("the server is shutting down");
    await worker?.terminate();
  }

  #start(): Worker {
    const worker = new Worker(new URL("./render-worker.js", import.meta.url), {
      execArgv: [],
    });
    const crash = (cause: string): void => {
      if (worker !== this.#worker) return;
      const message = `the thread that draws images crashed: ${cause}; ask again`;
      this.#report({ level: "error", code: "internal", message });
      this.#abandon(message);
    };
    worker.on(
      "message",
      (images: Uint8Array) => worker === this.#worker && this.#waiting.shift()?.resolve(images),
    );
    worker.on("error", (error) => crash(error.message));
    worker.on("exit", (code) => crash(`it exited with code ${code}`));
    return worker;
  }

  #abandon(message: string): void {
    this.#worker = undefined;
    for (const { reject } of this.#waiting.splice(0)) reject(new ServerUnavailableError(message));
  }
}
