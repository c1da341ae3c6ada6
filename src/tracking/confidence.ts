/** How far a fitted pose can be believed. Each way of being wrong has a measure, and a value at which it halves that. */

import { type Face, facesOf, facing } from "../camera/cube-faces.js";
import { hueTurnDeg } from "../camera/paints.js";
import { minus, plus, scaled, type Vector } from "../camera/vector.js";
import { boundingRadiusM, type SceneObject, widthOf } from "../robot/objects.js";
import { restingHeightM } from "../robot/placement.js";
import type { PlainPose } from "../robot/pose.js";
import { type EdgeFit, MIN_FACING } from "./fit-edges.js";
import { edgePlanes, missM } from "./pose-step.js";
import type { View } from "./view.js";

const HALVES_AT = {
  /** The share of the faces in view that lacks its paint. Fingers that are not known of count, so it is lenient. */
  missing: 0.65,
  /** One over the area seen, in faces, beside the two opposite faces that show most. Those alone leave a turn open. */
  oneSided: 10,
  /** The share of the paint near the cube that is not on its own face. */
  stray: 0.25,
  /** The share that lies on a face of quite another hue. In the second worst view, as a motor's copper may be in one. */
  clashing: 0.04,
  /** In the worst view, the share of the edges found that are not where the cube's are. */
  misfit: 0.45,
  /** As `PoseStep.looseness`. Three views give about 0.25, and one gives 2. */
  looseness: 1.2,
  /** How far the cube is in the table. */
  sunkM: 0.02,
};
type Doubts = typeof HALVES_AT;

/** Where a face is sampled, along each of its sides. */
const GRID = [0.15, 0.38, 0.62, 0.85];
/** On a narrow face the grid is drawn in to this far from the edges, beyond blur and errors of calibration. */
const INSET_M = 0.007;
/** Calibrations of real cameras disagree by up to about this. */
const SLACK_M = 0.003;
/** In bounding radii. */
const SURROUNDINGS = 1.385;
const CLASH_DEG = 90;
/** Counted as right in each view, so that one which sees next to nothing cannot spoil the rest. */
const FREE_SPOTS = 40;
const FREE_EDGES = 10;

/** From 0 to 1. */
export function confidenceOf(
  object: SceneObject,
  views: readonly View[],
  { pose, offsetsM, looseness }: EdgeFit,
): number {
  const misfits = offsetsM.map(
    (found) => found.filter((offsetM) => Math.abs(offsetM) > SLACK_M).length / (found.length + FREE_EDGES),
  );
  const doubts: Doubts = {
    ...faceDoubts(object, views, pose),
    ...spotDoubts(object, views, pose),
    misfit: Math.max(...misfits),
    looseness,
    sunkM: Math.max(0, restingHeightM(object, pose.orientation) - pose.position[2]),
  };
  const names = Object.keys(doubts) as (keyof Doubts)[];
  return names.reduce((rest, name) => rest / (1 + (doubts[name] / HALVES_AT[name]) ** 4), 1) || 0;
}

export interface FaceSample {
  readonly face: number;
  readonly color: Vector;
  /** As the camera sees it, in whole faces. */
  readonly area: number;
  /** Whether a finger should be in the way. */
  readonly hidden: boolean;
}

/** What a view shows at points spread over the cube, clear of its edges. */
export function sampleFaces(object: SceneObject, view: View, pose: PlainPose): FaceSample[] {
  const isHidden = view.coverNear(pose.position, widthOf(object));
  const samples: FaceSample[] = [];
  for (const [index, face] of facesOf(object, pose).entries()) {
    const cosine = facing(face, view.originM);
    if (cosine < MIN_FACING) continue;
    for (const pointM of pointsOn(face)) {
      const color = view.colorOf(pointM);
      if (color)
        samples.push({ face: index, color, area: cosine / GRID.length ** 2, hidden: isHidden(pointM) });
    }
  }
  return samples;
}

function pointsOn({ cornersM: [corner, next, , last] }: Face): Vector[] {
  const [u, v] = [minus(next, corner), minus(last, corner)];
  const gridOn = (sideM: Vector): number[] => {
    const share = Math.min(1, Math.max(0, 0.5 - INSET_M / Math.hypot(...sideM)) / (0.5 - GRID[0]));
    return GRID.map((at) => 0.5 + share * (at - 0.5));
  };
  return gridOn(u).flatMap((a) => gridOn(v).map((b) => plus(corner, plus(scaled(u, a), scaled(v, b)))));
}

function faceDoubts(
  object: SceneObject,
  views: readonly View[],
  pose: PlainPose,
): Pick<Doubts, "missing" | "oneSided"> {
  const seenByAxis = [0, 0, 0];
  let missed = 0;
  for (const view of views) {
    for (const { face, color, area, hidden } of sampleFaces(object, view, pose)) {
      if (view.paints.allows(face, color)) seenByAxis[face >> 1] += area;
      else if (!hidden) missed += area;
    }
  }
  const seen = seenByAxis[0] + seenByAxis[1] + seenByAxis[2];
  return { missing: missed / (seen + missed), oneSided: 1 / (seen - Math.max(...seenByAxis)) };
}

function spotDoubts(
  object: SceneObject,
  views: readonly View[],
  pose: PlainPose,
): Pick<Doubts, "stray" | "clashing"> {
  const faces = facesOf(object, pose);
  let [spotCount, strayCount] = [0, 0];
  const clashing = views.map((view) => {
    const planes = faces.map((face) => edgePlanes(view.originM, face));
    const spots = view.spots.near(pose.position, SURROUNDINGS * boundingRadiusM(object));
    const strays = spots.filter(
      ({ face, rival, ray }) => missM(planes[face], ray) > SLACK_M && missM(planes[rival], ray) > SLACK_M,
    );
    const clashes = strays.filter(({ face, ray }) => {
      const hit = planes.findIndex((edges) => missM(edges, ray) < 0);
      return hit >= 0 && Math.abs(hueTurnDeg(view.colors[hit].hueDeg, view.colors[face].hueDeg)) > CLASH_DEG;
    });
    spotCount += spots.length;
    strayCount += strays.length;
    return clashes.length / (spots.length + FREE_SPOTS);
  });
  return { stray: strayCount / spotCount, clashing: clashing.sort((a, b) => b - a)[1] ?? 0 };
}
