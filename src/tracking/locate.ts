import type { PlainPose } from "../robot/pose.js";
import type { Scene } from "../robot/scene.js";
import { confidenceOf } from "./confidence.js";
import type { Estimate } from "./estimate.js";
import { fitEdges } from "./fit-edges.js";
import { fitSpots } from "./fit-spots.js";
import { guessPoses } from "./search.js";
import type { View } from "./view.js";

/** No further guess is tried after a fit as good as this. */
const CONVINCING = 0.9;

/** The best fit of the scene's first object to the views, first from the last pose and then from nothing. Undefined if there is no start at all. */
export function locate(
  scene: Scene,
  views: readonly View[],
  last?: PlainPose,
  maxGuesses = Infinity,
): Estimate | undefined {
  let best = last && fitFrom(scene, views, last);
  if (best && best.confidence >= CONVINCING) return best;
  for (const guess of guessPoses(scene, views).slice(0, maxGuesses)) {
    const estimate = fitFrom(scene, views, guess);
    if (!best || estimate.confidence > best.confidence) best = estimate;
    if (best.confidence >= CONVINCING) break;
  }
  return best;
}

function fitFrom({ objects: [object] }: Scene, views: readonly View[], start: PlainPose): Estimate {
  const fit = fitEdges(object, views, fitSpots(object, views, start));
  return { ...fit.pose, confidence: confidenceOf(object, views, fit) };
}
