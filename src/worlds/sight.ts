import type { SetBox } from "../../envs/task.js";
import type { StepRecord } from "../backend/step-record.js";
import { frameToken, type ImageSource, snapshotOf } from "../camera/frame-token.js";
import type { CameraRig } from "../camera/rig.js";
import { drawFrame } from "../camera/variation.js";
import { convertImage, FRAME_PIXELS, IMAGE_PIXELS, splitFrame } from "../robot/image.js";
import { SCENE_JOINTS, type Scene } from "../robot/scene.js";
import { type EnvSpec, IMAGES_KEY } from "./spec/env-spec.js";

/** Plain data. A private world has no publisher, and images can be drawn again. */
export interface SightState {
  readonly scene: number[];
  readonly frame: number[];
}

const NO_FRAME = Buffer.alloc(0);

/** Draws frames on this thread. */
export const drawnHere =
  (rig: CameraRig, scene: Scene): ImageSource =>
  async (token, variationSeed) =>
    drawFrame(rig, scene, snapshotOf(scene, token), variationSeed);

/** The pictures of an environment's last observed step. None is drawn until it is needed. */
export class Sight {
  readonly #spec: EnvSpec;
  readonly #source: ImageSource;
  /** The step itself, without the cameras' rate and delay. */
  readonly #scene: Float64Array;
  #publishedId = 0;
  /** The tokens of the step's camera frame, and of the one that is in the observation. */
  #frame: Buffer = NO_FRAME;
  #shown: Buffer | undefined;

  constructor(spec: EnvSpec, source: ImageSource, sceneLength: number) {
    this.#spec = spec;
    this.#source = source;
    this.#scene = new Float64Array(sceneLength);
  }

  /** The token of what `render` shows: a simulated world as it is, or the newest published frame. */
  get view(): Uint8Array {
    return frameToken({ publishedId: this.#publishedId, snapshot: this.#scene });
  }

  note({ robot, objectPoses, camera }: StepRecord, jointOffsetsRad?: readonly number[]): void {
    this.#publishedId = camera.publishedId;
    if (this.#spec.usesImages) this.#frame = frameToken(camera);
    if (this.#scene.length === 0) return;
    // For so few values, loops are several times faster than `set`.
    for (let j = 0; j < SCENE_JOINTS; j++) this.#scene[j] = robot.position[j] - (jointOffsetsRad?.[j] ?? 0);
    for (let i = 0; i < objectPoses.length; i++) this.#scene[SCENE_JOINTS + i] = objectPoses[i];
  }

  /** Makes the next `observe` do its work even for the same frame, as a new goal needs. */
  forget(): void {
    this.#shown = undefined;
  }

  /** Sets the boxes that come from images, if the frame is new. */
  async observe(
    { goal, frameSeed }: { readonly goal: unknown; readonly frameSeed: number },
    set: SetBox,
  ): Promise<void> {
    if (this.#shown?.equals(this.#frame)) return;
    const { options, rules } = this.#spec;
    const images = await this.#source(
      this.#frame,
      options.randomization.image_variation ? frameSeed : undefined,
    );
    if (options.image_obs) set(IMAGES_KEY, toColorPlanes(images));
    rules.observeImages?.(images, goal, set);
    this.#shown = this.#frame;
  }

  save(): SightState {
    return { scene: [...this.#scene], frame: [...this.#frame] };
  }

  restore({ scene, frame }: SightState): void {
    this.#scene.set(scene);
    this.#frame = Buffer.from(frame);
    this.forget();
  }
}

/** Camera by camera, a red, a green and a blue image. */
function toColorPlanes(images: Uint8Array): Uint8Array {
  const planes = new Uint8Array(3 * FRAME_PIXELS);
  for (const [camera, image] of splitFrame(images).entries()) {
    const rgb = convertImage(image, "rgb");
    for (let channel = 0; channel < 3; channel++) {
      const start = (3 * camera + channel) * IMAGE_PIXELS;
      for (let i = 0; i < IMAGE_PIXELS; i++) planes[start + i] = rgb[3 * i + channel];
    }
  }
  return planes;
}
