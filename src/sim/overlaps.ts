/** Moves objects out of whatever they are slightly in, with the fast simulator's pairs of shapes. It serves both simulators. */
import { InvalidArgumentError } from "../common/errors.js";
import { cross, minus, plus, scale, type Vector } from "../compute/vector.js";
import { coreOf, describeObjects } from "../robot/objects.js";
import type { PlainPose } from "../robot/pose.js";
import type { Scene } from "../robot/scene.js";
import { turn } from "./fast/physics/object.js";
import { type Overlap, overlapFinder } from "./overlap-finder.js";

/** A tracker errs by less. An overlap is also too large if it is over half of the object's thickness. */
const MAX_OVERLAP_M = 0.018;
/** Contacts that push from opposite sides may be this deep, as in a firm grasp. */
const HELD_M = 0.002;
/** One with nothing against it may be twice as deep as this. */
const RESTING_M = 0.00025;
/** Fingers that are closer together than an object is wide may stay this deep in it. */
const SQUEEZED_M = 0.004;
/** Beyond any barrier. Much farther out, an object meets no shape at all. */
const FARTHEST_M = 1;
const CLEAR_M = 1e-5;
/** Objects are only shifted at first, and turned too if that does not free them. */
const SHIFTING_ROUNDS = 24;
const ROUNDS = 64;

/**
 * Poses that are clear, resting or held come back as they are. `jointsRad` are the true angles, and `sizeFactor` is the
 * parameter `object_size`. Throws an `InvalidArgumentError` for a large overlap.
 */
export function resolveOverlaps(
  scene: Scene,
  jointsRad: ArrayLike<number>,
  poses: readonly PlainPose[],
  sizeFactor = 1,
): PlainPose[] {
  const lost = poses.findIndex(({ position: [x, y] }) => Math.hypot(x, y) > FARTHEST_M);
  if (lost >= 0)
    throw new InvalidArgumentError(
      `${nameOf(scene, lost)} is at [${poses[lost].position.join(", ")}], far outside the barrier; give its position in m`,
    );
  const find = overlapFinder(scene, jointsRad, sizeFactor);
  const found = find(poses);
  if (found.every(isSettled)) return [...poses];
  const mostM = (i: number): number =>
    Math.min(MAX_OVERLAP_M, (sizeFactor * Math.min(...scene.objects[i].sizeM)) / 2);
  refuseDeeper(scene, found, mostM, "");
  const { moved, left } = pushApart(scene, poses, find, sizeFactor);
  refuseDeeper(scene, left, () => SQUEEZED_M, " with no room to give way");
  return moved;
}

/** As `resolveOverlaps`, for poses that nobody typed. It does what it can, and refuses nothing. */
export function easeOverlaps(
  scene: Scene,
  jointsRad: ArrayLike<number>,
  poses: readonly PlainPose[],
  sizeFactor: number,
): PlainPose[] {
  return pushApart(scene, poses, overlapFinder(scene, jointsRad, sizeFactor), sizeFactor).moved;
}

/** Adapts a start that was made for the nominal size. Where a larger object would jam under a finger, it goes nearer to the centre. */
export function fitToSize(
  scene: Scene,
  jointsRad: ArrayLike<number>,
  poses: readonly PlainPose[],
  sizeFactor: number,
): PlainPose[] {
  const find = overlapFinder(scene, jointsRad, sizeFactor);
  const spreadBy = (spread: number): ReturnType<typeof pushApart> => {
    const scaled = poses.map(({ position: [x, y, z], orientation }) => ({
      position: [spread * x, spread * y, sizeFactor * z],
      orientation,
    }));
    return pushApart(scene, scaled, find, sizeFactor);
  };
  for (const spread of poses.length === 1 ? [1, 0.7, 0.4] : []) {
    const { moved, left } = spreadBy(spread);
    if (deepestM(left[0]) <= 2 * RESTING_M) return moved;
  }
  return spreadBy(poses.length === 1 ? 0 : 1).moved;
}

const deepestM = (overlaps: readonly Overlap[]): number =>
  Math.max(0, ...overlaps.map(({ depthM }) => depthM));
const sumOf = (vectors: Vector[]): number[] => plus([0, 0, 0], ...vectors).map(Number);

/** Whether an object's contacts are shallow, and cancel each other but for what friction can take. */
function isSettled(overlaps: readonly Overlap[]): boolean {
  if (deepestM(overlaps) <= 2 * RESTING_M) return true;
  const netM = Math.hypot(...sumOf(overlaps.map(({ normal, depthM }) => scale(normal, depthM))));
  const totalM = overlaps.reduce((sum, { depthM }) => sum + depthM, 0);
  return deepestM(overlaps) <= HELD_M && netM <= RESTING_M + totalM / 2;
}

function pushApart(
  scene: Scene,
  poses: readonly PlainPose[],
  find: (poses: readonly PlainPose[]) => Overlap[][],
  sizeFactor: number,
): { moved: PlainPose[]; left: Overlap[][] } {
  let [moved, left] = [[...poses], find(poses)];
  const loose = poses.map(() => false);
  for (let round = 0; round < ROUNDS; round++) {
    for (const [i, overlaps] of left.entries()) loose[i] ||= !isSettled(overlaps);
    if (left.every((overlaps, i) => !loose[i] || deepestM(overlaps) <= CLEAR_M)) break;
    moved = moved.map((pose, i) => {
      if (!loose[i] || left[i].length === 0) return pose;
      const { halfM, radiusM } = coreOf(scene.objects[i]);
      const reachM = sizeFactor * (Math.hypot(...halfM) + radiusM);
      return giveWay(pose, left[i], round < SHIFTING_ROUNDS ? 0 : 2 / reachM ** 2);
    });
    left = find(moved);
  }
  return { moved, left };
}

/** The mean of the smallest moves that would each undo one overlap. `turning` weighs a turn against a shift, in 1/m². */
function giveWay(
  { position, orientation }: PlainPose,
  overlaps: readonly Overlap[],
  turning: number,
): PlainPose {
  const moves = overlaps.map(({ depthM, share, normal, point }) => {
    const lever = cross(minus(point, position), normal).map(Number);
    const shiftM = (share * depthM) / overlaps.length / (1 + turning * Math.hypot(...lever) ** 2);
    return { shift: scale(normal, shiftM), rotation: scale(lever, turning * shiftM) };
  });
  return {
    position: sumOf([position, ...moves.map(({ shift }) => shift)]),
    orientation: turning
      ? turn(orientation, sumOf(moves.map(({ rotation }) => rotation))).map(Number)
      : orientation,
  };
}

const nameOf = ({ objects }: Scene, i: number): string =>
  objects.length === 1 ? describeObjects(objects).replace(/^a /, "the ") : `object ${i}`;

function refuseDeeper(scene: Scene, found: Overlap[][], mostM: (i: number) => number, why: string): void {
  for (const [i, overlaps] of found.entries()) {
    const worst = overlaps.find(({ depthM }) => depthM > mostM(i) && depthM === deepestM(overlaps));
    if (!worst) continue;
    const mm = (lengthM: number): string => `${Number((1000 * lengthM).toFixed(1))} mm`;
    throw new InvalidArgumentError(
      `${nameOf(scene, i)} is ${mm(worst.depthM)} ${worst.where}${why}, and at most ${mm(mostM(i))} can be put right; move it clear`,
    );
  }
}
