import { shotsIn } from "../../envs/common/images.js";
import { type FrameSource, Sight } from "../camera/sight.js";
import { type Look, lookOf, REAL_IMAGE_VARIATION } from "../camera/variation.js";
import { parameterOf } from "../robot/parameters.js";
import type { Episodes } from "./episodes.js";
import type { Episode } from "./spec/draw.js";

export type ObserveImages = (world: number, token: Buffer) => Promise<void>;

/** Writes the parts of observations that come from images. A frame is drawn once, however many steps show it. */
export function imageObserver(episodes: Episodes, source: FrameSource): ObserveImages {
  const { options, rig, rules, observation } = episodes.spec;
  const sight = new Sight(rig, source, options.image_size, options.cameras);
  const shown: { readonly episode: Episode; readonly token: Buffer; readonly look?: Look }[] = [];
  const drawLook = ({ parameters }: Episode): Look | undefined =>
    options.randomization.image_variation
      ? lookOf(REAL_IMAGE_VARIATION, parameterOf(parameters, "noise_seed"))
      : undefined;
  return async (world, token) => {
    const [episode, last] = [episodes.of(world), shown[world]];
    if (last?.episode === episode && last.token.equals(token)) return;
    const look = last?.episode === episode ? last.look : drawLook(episode);
    const useRaw = (frame: Uint8Array): void =>
      rules.observeImages?.(frame, episode.goal, episodes.callbacks.setterOf(world));
    await sight.see(
      token,
      look,
      shotsIn(options, observation, episodes.table, world),
      rules.observeImages && useRaw,
    );
    shown[world] = { episode, token, look };
  };
}
