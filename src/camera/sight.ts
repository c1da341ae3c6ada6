/** From a frame's token to the images of an observation. */
import { kernelChoice } from "../common/kernel-choice.js";
import { KERNEL_CHOICES } from "../compute/program.js";
import { CAMERA_NAMES, convertImage, IMAGE_WIDTH_PX, splitFrame } from "../robot/image.js";
import type { Scene } from "../robot/scene.js";
import { drawnBy, type ImageSource, objectSizeOf, snapshotOf } from "./frame-token.js";
import { shrinkToPlanes } from "./picture.js";
import type { CameraRig } from "./rig.js";
import { type Shots, SmallCameras } from "./traced/small-cameras.js";
import { type CameraLook, drawFrame, grainOf, type Look } from "./variation.js";

export type CameraName = (typeof CAMERA_NAMES)[number];

/** Up to this size, a real lens's blur is well under a pixel, and is left out. */
const UNBLURRED_PX = IMAGE_WIDTH_PX / 2;

/** A scene is drawn on this thread. Any other frames are fetched raw, and so have no depth and no mask. */
export type FrameSource = Scene | ImageSource;

export class Sight {
  readonly #rig: CameraRig;
  readonly #source: FrameSource;
  readonly #sizePx: number;
  /** Their places in the rig. */
  readonly #cameras: number[];
  #small: SmallCameras | undefined;

  constructor(rig: CameraRig, source: FrameSource, sizePx: number, cameras: readonly CameraName[]) {
    this.#rig = rig;
    this.#source = source;
    this.#sizePx = sizePx;
    this.#cameras = cameras.map((name) => CAMERA_NAMES.indexOf(name));
  }

  /** Fills the shots, and gives `useRaw` the whole raw frame. `look` varies a simulated frame. */
  async see(
    token: Uint8Array,
    look: Look | undefined,
    shots: Shots,
    useRaw?: (frame: Uint8Array) => void,
  ): Promise<void> {
    const [source, sizePx, { images }] = [this.#source, this.#sizePx, shots];
    const isHere = typeof source !== "function";
    const isTraced = isHere && sizePx < IMAGE_WIDTH_PX && (!look || sizePx <= UNBLURRED_PX);
    if (useRaw || (images && !isTraced)) {
      const frame = isHere
        ? drawFrame(this.#rig, ...drawnBy(source, token), look?.seed)
        : await source(token, look?.seed);
      useRaw?.(frame);
      if (images && !isTraced) this.#shrink(frame, images);
    }
    const traced = isTraced ? shots : { ...shots, images: undefined };
    if (!isHere || !(traced.images || traced.depth || traced.mask)) return;
    this.#small ??= await this.#openSmall(source);
    const moment = { snapshot: snapshotOf(source, token), objectSize: objectSizeOf(token) };
    if (!look || !isTraced) return this.#small.draw(moment, traced);
    const [{ cubeColors, cameras }, grain] = [look, grainOf(look.seed, moment.snapshot)];
    const looks = cameras.map((look): [CameraLook, number] => [look, grain.next()]);
    this.#small.draw(
      { ...moment, cubeColors },
      traced,
      this.#cameras.map((camera) => looks[camera]),
    );
  }

  #shrink(frame: Uint8Array, images: Uint8Array): void {
    const [raw, sizePx] = [splitFrame(frame), this.#sizePx];
    for (const [i, camera] of this.#cameras.entries()) {
      const picture = {
        widthPx: IMAGE_WIDTH_PX,
        heightPx: IMAGE_WIDTH_PX,
        rgb: convertImage(raw[camera], "rgb"),
      };
      shrinkToPlanes(picture, sizePx, images.subarray(3 * i * sizePx ** 2));
    }
  }

  async #openSmall(scene: Scene): Promise<SmallCameras> {
    const calibrations = this.#cameras.map((camera) => this.#rig[camera]);
    const small = SmallCameras.of(scene, calibrations, this.#sizePx);
    await small.program.goNative(kernelChoice(KERNEL_CHOICES));
    return small;
  }
}
