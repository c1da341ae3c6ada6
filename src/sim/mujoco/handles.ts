import type { MjData } from "@mujoco/mujoco";
import { axesOf } from "../../compute/quaternion.js";
import { into, outOf } from "../../compute/vector.js";
import { MOTION_LENGTH, type Motion } from "../../robot/motion.js";
import { POSE_LENGTH } from "../../robot/snapshot.js";

/** MuJoCo has the joints first, a quaternion's w first, and an angular velocity in the object's own frame. */
export function motionOf(qpos: Float64Array, qvel: Float64Array, jointCount: number): Motion {
  const [poses, velocities]: number[][] = [[], []];
  for (let at = jointCount, from = jointCount; at < qpos.length; at += POSE_LENGTH, from += MOTION_LENGTH) {
    const orientation = [qpos[at + 4], qpos[at + 5], qpos[at + 6], qpos[at + 3]];
    const spin = outOf(axesOf(orientation), [qvel[from + 3], qvel[from + 4], qvel[from + 5]]) as number[];
    poses.push(qpos[at], qpos[at + 1], qpos[at + 2], ...orientation);
    velocities.push(qvel[from], qvel[from + 1], qvel[from + 2], ...spin);
  }
  return {
    jointsRad: [...qpos.subarray(0, jointCount)],
    jointsRadS: [...qvel.subarray(0, jointCount)],
    poses,
    velocities,
  };
}

export function writeMotion({ jointsRad, jointsRadS, poses, velocities }: Motion, data: MjData): void {
  const [qpos, qvel] = [[...jointsRad], [...jointsRadS]];
  for (let i = 0; i < poses.length / POSE_LENGTH; i++) {
    const [x, y, z, ...orientation] = poses.slice(POSE_LENGTH * i, POSE_LENGTH * (i + 1));
    const velocity = velocities.slice(MOTION_LENGTH * i, MOTION_LENGTH * (i + 1));
    qpos.push(x, y, z, orientation[3], ...orientation.slice(0, 3));
    qvel.push(...velocity.slice(0, 3), ...(into(axesOf(orientation), velocity.slice(3)) as number[]));
  }
  data.qpos.set(qpos);
  data.qvel.set(qvel);
  data.qacc_warmstart.fill(0);
}

/** The objects are the last bodies. */
export function writeWrenches(wrenches: readonly number[], data: MjData): void {
  const applied: Float64Array = data.xfrc_applied;
  applied.fill(0).set(wrenches, applied.length - wrenches.length);
}
