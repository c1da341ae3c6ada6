/** The fine fit: it finds where each face's paint ends, to a fraction of a pixel, and moves the edges there. */

import { facesOf, facing } from "../camera/cube-faces.js";
import { colorAt } from "../camera/picture.js";
import { project } from "../camera/projection.js";
import { dot, minus, plus, scaled, unit, type Vector } from "../camera/vector.js";
import { type SceneObject, widthOf } from "../robot/objects.js";
import type { PlainPose } from "../robot/pose.js";
import { type EdgePlane, edgePlanes, PoseStep, robustWeight } from "./pose-step.js";
import type { View } from "./view.js";

/** Where along an edge it is looked for. */
const STATIONS = [0.14, 0.32, 0.5, 0.68, 0.86];
/** A face that is seen at a flatter angle is too thin to tell its edges apart. */
export const MIN_FACING = 0.2;
/** Between the colours that are sampled across an edge: about a pixel. */
const SPACING_M = 0.0016;
/** A face's own colour is read this many samples inside an edge, clear of the blur. */
const CLEAR = 2;
/** The least change of colour over two samples that counts as an edge, in levels. */
const MIN_CONTRAST = 8;
/** In each round, edges are looked for within `reach` samples, and those much beyond `scaleM` have little say. */
const ROUNDS = [
  { reach: 5, scaleM: 0.008 },
  { reach: 4, scaleM: 0.004 },
  { reach: 4, scaleM: 0.003 },
];
const DAMPING = 0.05;

export interface EdgeFit {
  readonly pose: PlainPose;
  /** For each view, how far outside the cube's edges the seen ones lay, before the last small step. */
  readonly offsetsM: readonly (readonly number[])[];
  /** As `PoseStep.looseness`. */
  readonly looseness: number;
}

export function fitEdges(object: SceneObject, views: readonly View[], start: PlainPose): EdgeFit {
  let step = new PoseStep(object, start, DAMPING);
  let offsetsM: number[][] = [];
  for (const { reach, scaleM } of ROUNDS) {
    const pose = step.take();
    step = new PoseStep(object, pose, DAMPING);
    offsetsM = views.map((view) => pullEdges(object, view, pose, step, reach, scaleM));
  }
  return { pose: step.take(), offsetsM, looseness: step.looseness() };
}

function pullEdges(
  object: SceneObject,
  view: View,
  pose: PlainPose,
  step: PoseStep,
  reach: number,
  scaleM: number,
): number[] {
  const isHidden = view.coverNear(pose.position, widthOf(object));
  const offsetsM: number[] = [];
  for (const [index, face] of facesOf(object, pose).entries()) {
    if (facing(face, view.originM) < MIN_FACING) continue;
    for (const plane of edgePlanes(view.originM, face)) {
      for (const station of STATIONS) {
        const pointM = plane.pointAt(station);
        const offsetM = isHidden(pointM) ? undefined : findEdge(view, index, plane, pointM, reach);
        if (offsetM === undefined) continue;
        step.pull(plane, unit(minus(pointM, view.originM)), offsetM, robustWeight(offsetM, scaleM));
        offsetsM.push(offsetM);
      }
    }
  }
  return offsetsM;
}

/** How far outward of a point the colour changes most, with the face's paint before it. */
function findEdge(
  view: View,
  face: number,
  plane: EdgePlane,
  pointM: Vector,
  reach: number,
): number | undefined {
  const [x, y] = project(view.lens.pixels, pointM);
  const [nextX, nextY] = project(view.lens.pixels, plus(pointM, scaled(plane.outward, SPACING_M)));
  const middle = reach + CLEAR;
  const colors: Vector[] = [];
  for (let i = -middle; i <= middle; i++) {
    const color = colorAt(view.picture, x + i * (nextX - x), y + i * (nextY - y));
    if (!color) return undefined;
    colors.push(color);
  }
  const contrasts = colors.map((_, i) => {
    const change = minus(colors[Math.min(i + 1, 2 * middle)], colors[Math.max(i - 1, 0)]);
    return Math.sqrt(dot(change, change));
  });

  let best: number | undefined;
  let bestContrast = MIN_CONTRAST;
  for (let i = CLEAR; i <= 2 * middle - CLEAR; i++) {
    const [before, here, after] = [contrasts[i - 1], contrasts[i], contrasts[i + 1]];
    if (here <= bestContrast || here < before || here <= after) continue;
    if (!view.paints.allows(face, colors[i - CLEAR])) continue;
    // The top of the parabola through the three.
    best = SPACING_M * (i - middle + (after - before) / (2 * (2 * here - before - after)));
    bestContrast = here;
  }
  return best;
}
