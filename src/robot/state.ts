/** A world's state as users get it: one row of float32, with a field after the other. */

import { tipPositions } from "./kinematics.js";
import { MOTION_LENGTH, type Motion } from "./motion.js";
import { ROBOT_JOINTS } from "./observation.js";
import type { Scene } from "./scene.js";
import type { Seen } from "./seen.js";
import { POSE_LENGTH } from "./snapshot.js";

export const stateShapes = (objects: number): Record<string, number[]> => ({
  joint_positions: [ROBOT_JOINTS],
  joint_velocities: [ROBOT_JOINTS],
  tip_positions: [3, 3],
  tip_forces: [3],
  object_positions: [objects, 3],
  object_orientations: [objects, 4],
  object_velocities: [objects, MOTION_LENGTH],
});

const OBJECTS_AT = 3 * ROBOT_JOINTS + 3;

export const stateLength = (objects: number): number => OBJECTS_AT + (POSE_LENGTH + MOTION_LENGTH) * objects;

/** Puts values, or the cells that hold them, in a row's order. */
export function inStateOrder<Item>(
  { jointsRad, jointsRadS, poses, velocities }: Record<keyof Motion, readonly Item[]>,
  tipsM: Iterable<Item>,
  tipReadings: Iterable<Item>,
): Item[] {
  const positions = poses.filter((_, i) => i % POSE_LENGTH < 3);
  const orientations = poses.filter((_, i) => i % POSE_LENGTH >= 3);
  return [
    ...jointsRad,
    ...jointsRadS,
    ...tipsM,
    ...tipReadings,
    ...positions,
    ...orientations,
    ...velocities,
  ];
}

const NO_TORQUES = Array<number>(ROBOT_JOINTS).fill(0);
const tips = new Float64Array(ROBOT_JOINTS);

/** A plug-in may have other objects than the task. What it does not tell is NaN. */
export function toStateRow(
  { robot, objects }: Scene,
  motion: Motion,
  tipReadings: Iterable<number>,
): number[] {
  const fitted = (values: readonly number[], each: number): readonly number[] =>
    values.length === each * objects.length ? values : Array(each * objects.length).fill(Number.NaN);
  const [poses, velocities] = [fitted(motion.poses, POSE_LENGTH), fitted(motion.velocities, MOTION_LENGTH)];
  tipPositions(robot, motion.jointsRad, tips);
  return inStateOrder({ ...motion, poses, velocities }, tips, tipReadings);
}

export const tipReadingsIn = (row: readonly number[]): number[] => row.slice(3 * ROBOT_JOINTS, OBJECTS_AT);

/** The row that begins at `at`, as perfect sensors would tell it. A state has no torques. */
export function seenIn(rows: Float32Array, at: number, objects: number): Seen {
  function part(from: number, length: number): number[] {
    const values: number[] = [];
    for (let i = 0; i < length; i++) values.push(rows[at + from + i]);
    return values;
  }
  const poses = [];
  for (let i = 0; i < objects; i++)
    poses.push({
      position: part(OBJECTS_AT + 3 * i, 3),
      orientation: part(OBJECTS_AT + 3 * objects + 4 * i, 4),
    });
  return {
    position: part(0, ROBOT_JOINTS),
    velocity: part(ROBOT_JOINTS, ROBOT_JOINTS),
    torque: NO_TORQUES,
    tipForce: part(3 * ROBOT_JOINTS, 3),
    objects: poses,
    objectVelocities: part(OBJECTS_AT + POSE_LENGTH * objects, MOTION_LENGTH * objects),
    confidence: 1,
    delayS: 0,
  };
}

export function motionIn(row: readonly number[], objects: number): Motion {
  const orientationsAt = OBJECTS_AT + 3 * objects;
  const poseOf = (_: unknown, i: number): number[] => [
    ...row.slice(OBJECTS_AT + 3 * i, OBJECTS_AT + 3 * (i + 1)),
    ...row.slice(orientationsAt + 4 * i, orientationsAt + 4 * (i + 1)),
  ];
  return {
    jointsRad: row.slice(0, ROBOT_JOINTS),
    jointsRadS: row.slice(ROBOT_JOINTS, 2 * ROBOT_JOINTS),
    poses: Array.from({ length: objects }, poseOf).flat(),
    velocities: row.slice(orientationsAt + 4 * objects),
  };
}

/** The option `true_state`: the cube's position and orientation, then its linear and angular velocity in the table's frame. */
export const TRUE_STATE_LENGTH = POSE_LENGTH + MOTION_LENGTH;
