import { drawnBy, type ImageSource } from "../camera/frame-token.js";
import type { CameraRig } from "../camera/rig.js";
import { drawFrame } from "../camera/variation.js";
import { convertImage, FRAME_PIXELS, IMAGE_PIXELS, splitFrame } from "../robot/image.js";
import { parameterOf } from "../robot/parameters.js";
import type { Scene } from "../robot/scene.js";
import type { Episodes } from "./episodes.js";
import type { Episode } from "./spec/draw.js";
import { IMAGES_KEY } from "./spec/env-spec.js";

/** Draws frames on this thread. */
export const drawnHere =
  (rig: CameraRig, scene: Scene): ImageSource =>
  async (token, variationSeed) =>
    drawFrame(rig, ...drawnBy(scene, token), variationSeed);

/** The parts of observations that come from images. A frame is drawn once, however many steps show it. */
export class Sight {
  readonly #episodes: Episodes;
  readonly #source: ImageSource;
  readonly #shown: { readonly episode: Episode; readonly token: Buffer }[] = [];

  constructor(episodes: Episodes, source: ImageSource) {
    this.#episodes = episodes;
    this.#source = source;
  }

  async observe(world: number, token: Buffer): Promise<void> {
    const { spec, callbacks } = this.#episodes;
    const [episode, shown] = [this.#episodes.of(world), this.#shown[world]];
    if (shown?.episode === episode && shown.token.equals(token)) return;
    const seed = spec.options.randomization.image_variation
      ? parameterOf(episode.parameters, "noise_seed")
      : undefined;
    const images = await this.#source(token, seed);
    const set = callbacks.setterOf(world);
    if (spec.options.image_obs) set(IMAGES_KEY, toColorPlanes(images));
    spec.rules.observeImages?.(images, episode.goal, set);
    this.#shown[world] = { episode, token };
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
