/**
 * The coarse fit: every spot of a paint must lie within that paint's face. It asks nothing of what is not seen, so
 * fingers do not disturb it, and it pulls a pose in from several centimetres away.
 */

import { facesOf } from "../camera/cube-faces.js";
import { boundingRadiusM, type SceneObject } from "../robot/objects.js";
import type { PlainPose } from "../robot/pose.js";
import { edgePlanes, missM, PoseStep, robustWeight } from "./pose-step.js";
import type { Spot } from "./spots.js";
import type { View } from "./view.js";

/** Spots further than this from the first guess at the centre, in bounding radii, are something else's. */
const REACH = 1.776;
const MAX_SPOTS_PER_VIEW = 100;
/** A spot's neighbours are painted too, so it lies at least this far inside its face. */
const INSET_M = 0.003;
/** One step each. A spot much further than this from its face has little say. */
const SCALES_M = [0.06, 0.04, 0.03, 0.02, 0.015, 0.01, 0.007, 0.005];
const DAMPING = 0.5;

export function fitSpots(object: SceneObject, views: readonly View[], start: PlainPose): PlainPose {
  const chosen = views.map((view) =>
    thinOut(view.spots.near(start.position, REACH * boundingRadiusM(object))),
  );
  let pose = start;
  for (const scaleM of SCALES_M) {
    const step = new PoseStep(object, pose, DAMPING);
    const faces = facesOf(object, pose);
    for (const [i, view] of views.entries()) {
      const planes = faces.map((face) => edgePlanes(view.originM, face));
      for (const { face, rival, ray } of chosen[i]) {
        const edges = planes[missM(planes[rival], ray) < missM(planes[face], ray) ? rival : face];
        const weight = robustWeight(missM(edges, ray) + INSET_M, scaleM);
        for (const plane of edges) {
          const outsideM = plane.overshootM(ray) + INSET_M;
          if (outsideM > 0) step.pull(plane, ray, outsideM, weight);
        }
      }
    }
    pose = step.take();
  }
  return pose;
}

function thinOut(spots: readonly Spot[]): readonly Spot[] {
  const count = Math.min(spots.length, MAX_SPOTS_PER_VIEW);
  return Array.from({ length: count }, (_, i) => spots[Math.floor((i * spots.length) / count)]);
}
