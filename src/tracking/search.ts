/** Guesses at the cube's pose from nothing: a place where the cameras agree on paint, then the turn that suits it. */

import { project } from "../camera/projection.js";
import { cross, dot, minus, plus, scaled, unit, type Vector } from "../camera/vector.js";
import { boundingRadiusM, FACE_NORMALS, type SceneObject, widthOf } from "../robot/objects.js";
import type { PlainPose } from "../robot/pose.js";
import { axesOf, fromRotationVector, multiply } from "../robot/rotation.js";
import type { Scene } from "../robot/scene.js";
import { type View, within } from "./view.js";

const PITCH_M = 0.02;
const MAX_HEIGHT_M = 0.25;
/** Of a ball that looks about as large as the object, in its bounding radii. */
const BALL_RADIUS = 0.75;
const MAX_PLACES = 4;
/** A place is tried only this far from a better one. */
const PLACE_GAP_M = 0.035;

const ballRadiusOf = (object: SceneObject): number => BALL_RADIUS * boundingRadiusM(object);

const steps = (fromM: number, toM: number): number[] =>
  Array.from({ length: Math.floor((toM - fromM) / PITCH_M) + 1 }, (_, i) => fromM + i * PITCH_M);

const placesByScene = new WeakMap<Scene, readonly Vector[]>();

/** A grid of the places where the object's centre can be. */
function placesIn(scene: Scene): readonly Vector[] {
  const { radiusM } = scene.arena;
  const acrossM = steps(-radiusM, radiusM);
  const placesM =
    placesByScene.get(scene) ??
    steps(Math.min(...scene.objects[0].sizeM) / 2, MAX_HEIGHT_M).flatMap((z) =>
      acrossM.flatMap((x) => acrossM.filter((y) => Math.hypot(x, y) <= radiusM).map((y) => [x, y, z])),
    );
  placesByScene.set(scene, placesM);
  return placesM;
}

/** Each face on top, in each of four yaws. Any orientation is within 63° of one of these. */
const UPRIGHT_TURNS = [
  ...[0, 1, 2, 3].map((quarters) => fromRotationVector((quarters * Math.PI) / 2, 0, 0)),
  ...[1, -1].map((quarters) => fromRotationVector(0, (quarters * Math.PI) / 2, 0)),
].flatMap((tilt) => [0, 1, 2, 3].map((i) => multiply(fromRotationVector(0, 0, (i * Math.PI) / 2), tilt)));
const TURNS_PER_PLACE = 3;

/** The likeliest first. */
export function guessPoses(scene: Scene, views: readonly View[]): PlainPose[] {
  const [object] = scene.objects;
  return likelyPlaces(views, placesIn(scene), ballRadiusOf(object)).flatMap((position) =>
    likelyTurns(views, position, object).map((orientation) => ({ position, orientation })),
  );
}

function likelyPlaces(views: readonly View[], placesM: readonly Vector[], ballRadiusM: number): Vector[] {
  const shares = views.map((view) => paintedShare(view, ballRadiusM));
  // By square roots, so that some paint in every view beats much in one.
  const votes = placesM.map((placeM) => shares.reduce((sum, share) => sum + Math.sqrt(share(placeM)), 0));
  const places: Vector[] = [];
  while (places.length < MAX_PLACES) {
    const most = Math.max(...votes);
    if (most === 0) break;
    const bestM = placesM[votes.indexOf(most)];
    places.push(bestM);
    for (const [i, placeM] of placesM.entries()) {
      const gapM = minus(placeM, bestM);
      if (dot(gapM, gapM) < PLACE_GAP_M ** 2) votes[i] = 0;
    }
  }
  return places;
}

/** Gives the share of spots in the square where a view would show a cube at some place. */
function paintedShare(
  { lens: { cells }, originM, spots }: View,
  ballRadiusM: number,
): (placeM: Vector) => number {
  const { widthPx, heightPx } = cells;
  // Entry (row, column) counts the spots above and to the left.
  const stride = widthPx + 1;
  const counts = new Int32Array(stride * (heightPx + 1));
  for (const { cell } of spots.all)
    counts[(Math.floor(cell / widthPx) + 1) * stride + (cell % widthPx) + 1] = 1;
  for (let row = 1; row <= heightPx; row++) {
    for (let i = row * stride + 1; i < (row + 1) * stride; i++) {
      counts[i] += counts[i - 1] + counts[i - stride] - counts[i - stride - 1];
    }
  }
  return (placeM) => {
    const [x, y] = project(cells, placeM);
    const sightM = minus(placeM, originM);
    const half = (cells.cameraMatrix[0] * ballRadiusM) / Math.sqrt(dot(sightM, sightM));
    const at = (column: number, row: number): number =>
      counts[within(Math.round(row + 0.5), heightPx) * stride + within(Math.round(column + 0.5), widthPx)];
    const count =
      at(x + half, y + half) - at(x - half, y + half) - at(x + half, y - half) + at(x - half, y - half);
    return count / (4 * half * half) || 0;
  };
}

/** Where a paint's spots lie on a ball around the centre tells roughly which way its face looks. */
function likelyTurns(views: readonly View[], centerM: Vector, object: SceneObject): number[][] {
  const ballRadiusM = ballRadiusOf(object);
  const ways: Vector[] = FACE_NORMALS.map(() => [0, 0, 0]);
  for (const view of views) {
    const sightM = minus(centerM, view.originM);
    for (const { face, rival, ray } of view.spots.near(centerM, widthOf(object))) {
      const missM = cross(ray, sightM);
      const depthM = dot(ray, sightM) - Math.sqrt(Math.max(0, ballRadiusM ** 2 - dot(missM, missM)));
      const way = unit(minus(scaled(ray, depthM), sightM));
      for (const either of [face, rival]) ways[either] = plus(ways[either], way);
    }
  }
  const agreement = (turn: number[]): number =>
    axesOf(turn).reduce((sum, axis, k) => sum + dot(axis, minus(ways[2 * k], ways[2 * k + 1])), 0);
  return UPRIGHT_TURNS.toSorted((a, b) => agreement(b) - agreement(a)).slice(0, TURNS_PER_PLACE);
}
