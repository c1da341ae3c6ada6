/** Where objects fit, and where they start if nobody says. */
import { InvalidArgumentError } from "../common/errors.js";
import { DEFAULT_CONFIGS } from "./default-configs.js";
import { tipPositions } from "./kinematics.js";
import { coreOf, describeObjects, type SceneObject } from "./objects.js";
import type { PlainPose } from "./pose.js";
import { axesOf, writeAxes } from "./rotation.js";
import type { Scene } from "./scene.js";

export const UPRIGHT = [0, 0, 0, 1];
/** Lays z along y. */
const ON_ITS_SIDE = [-Math.SQRT1_2, 0, 0, Math.SQRT1_2];
/** Room for a fingertip between objects, if there is that much. */
const GAPS_M = [0.02, 0.008, 0.001];
const SEARCH_STEP_M = 0.004;

/** How far an object's lowest point is below its centre. */
export function restingHeightM(object: SceneObject, orientation: ArrayLike<number>): number {
  const { halfM, radiusM } = coreOf(object);
  return axesOf(orientation).reduce((sum, axis, i) => sum + Math.abs(axis[2]) * halfM[i], radiusM);
}

const AXES = new Float64Array(9);

/** How far an object reaches from the table's axis. */
export function reachM(object: SceneObject, { position, orientation }: PlainPose): number {
  const { halfM, radiusM } = coreOf(object);
  const axes = writeAxes(orientation, AXES);
  let farthestM = 0;
  // Every reset of a cube's task comes here, so it makes no arrays.
  for (let corner = 0; corner < 8; corner++) {
    let [x, y] = [position[0], position[1]];
    for (let i = 0; i < 3; i++) {
      const offsetM = corner & (1 << i) ? -halfM[i] : halfM[i];
      x += offsetM * axes[3 * i];
      y += offsetM * axes[3 * i + 1];
    }
    farthestM = Math.max(farthestM, Math.sqrt(x * x + y * y));
  }
  return radiusM + farthestM;
}

/** A box stands as its size says, and a capsule lies down. */
function restingAt(object: SceneObject, x: number, y: number): PlainPose {
  const orientation = object.shape === "capsule" ? ON_ITS_SIDE : UPRIGHT;
  return { position: [x, y, object.sizeM[object.shape === "box" ? 2 : 0] / 2], orientation };
}

/** A disc of the table that is taken, from this height up. */
interface Taken {
  readonly x: number;
  readonly y: number;
  readonly radiusM: number;
  readonly fromHeightM: number;
}

const posesByScene = new WeakMap<Scene, readonly PlainPose[]>();

/** Apart on the table, and clear of the fingers' initial position. One object lies at the centre. */
export function defaultPoses(scene: Scene): readonly PlainPose[] {
  const poses = posesByScene.get(scene) ?? inSquare(scene) ?? packed(scene);
  posesByScene.set(scene, poses);
  return poses;
}

function inSquare(scene: Scene): PlainPose[] | undefined {
  const { objects, arena } = scene;
  const side = Math.ceil(Math.sqrt(objects.length));
  const widthsM = objects.flatMap(({ shape, sizeM }) => (shape === "capsule" ? sizeM : sizeM.slice(0, 2)));
  const placeM = (line: number): number => (line - (side - 1) / 2) * (2 * Math.max(...widthsM));
  const poses = objects.map((object, i) => restingAt(object, placeM(i % side), placeM(Math.floor(i / side))));
  const tips = fingertipsOf(scene);
  const fits = (pose: PlainPose, i: number): boolean =>
    reachM(objects[i], pose) < arena.radiusM && isClear(discOf(objects[i], pose), pose, tips, 0);
  return objects.length === 1 || poses.every(fits) ? poses : undefined;
}

/** The widest first, each in the first free place: from the centre outwards, or else from the barrier inwards. */
function packed(scene: Scene): PlainPose[] {
  for (const inwards of [false, true]) {
    for (const gapM of GAPS_M) {
      const poses = packWith(scene, gapM, inwards);
      if (poses) return poses;
    }
  }
  throw new InvalidArgumentError(
    `there is no room on the table for ${describeObjects(scene.objects)}, side by side; use fewer objects, or smaller ones`,
  );
}

function packWith(scene: Scene, gapM: number, inwards: boolean): PlainPose[] | undefined {
  const taken = fingertipsOf(scene);
  const poses: PlainPose[] = [];
  const widestFirst = scene.objects
    .map((object, i) => ({ object, i, ...discOf(object, restingAt(object, 0, 0)) }))
    .toSorted((a, b) => b.radiusM - a.radiusM);
  for (const { object, i, ...disc } of widestFirst) {
    const places = placesWithin(scene.arena.radiusM - disc.radiusM - gapM / 2);
    const resting = restingAt(object, 0, 0);
    const isFree = ([x, y]: number[]): boolean => isClear({ ...disc, x, y }, resting, taken, gapM);
    const place = inwards ? places.findLast(isFree) : places.find(isFree);
    if (!place) return undefined;
    poses[i] = restingAt(object, place[0], place[1]);
    taken.push(discOf(object, poses[i]));
  }
  return poses;
}

/** On rings around the centre, the nearest first. */
function placesWithin(radiusM: number): number[][] {
  return Array.from({ length: Math.max(0, Math.floor(radiusM / SEARCH_STEP_M) + 1) }, (_, ring) => {
    const length = Math.max(1, 6 * ring);
    const at = (i: number): number[] =>
      [Math.cos, Math.sin].map((of) => ring * SEARCH_STEP_M * of((2 * Math.PI * i) / length));
    return Array.from({ length }, (_, i) => at(i));
  }).flat();
}

function discOf(object: SceneObject, { position: [x, y], orientation }: PlainPose): Taken {
  return { x, y, radiusM: reachM(object, { position: [0, 0, 0], orientation }), fromHeightM: 0 };
}

const isClear = (disc: Taken, { position }: PlainPose, taken: readonly Taken[], gapM: number): boolean =>
  taken.every(
    ({ x, y, radiusM, fromHeightM }) =>
      2 * position[2] < fromHeightM || Math.hypot(disc.x - x, disc.y - y) > disc.radiusM + radiusM + gapM,
  );

function fingertipsOf({ robot }: Scene): Taken[] {
  const tipsM = new Float64Array(9);
  tipPositions(robot, DEFAULT_CONFIGS[robot.name].initialPositionRad, tipsM);
  const radiusM = robot.tipRadiusM;
  return [0, 3, 6].map((at) => ({
    x: tipsM[at],
    y: tipsM[at + 1],
    radiusM,
    fromHeightM: tipsM[at + 2] - radiusM,
  }));
}
