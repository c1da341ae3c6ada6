/** Which dice are asleep is part of a world's state: one restored awake would move by a rounding error. */
import type { MjData } from "@mujoco/mujoco";

const COUNTS = ["ntree_awake", "nbody_awake", "nparent_awake", "nv_awake"] as const;
/** MuJoCo rebuilds the lists only when something wakes or falls asleep, and leaves a sleeper's acceleration as it was. */
const ARRAYS = [
  "tree_asleep",
  "tree_awake",
  "body_awake",
  "body_awake_ind",
  "parent_awake_ind",
  "dof_awake_ind",
  "qacc",
] as const;

export function saveSleep(data: MjData): number[] {
  return [...COUNTS.map((name) => data[name]), ...ARRAYS.flatMap((name): number[] => [...data[name]])];
}

/** Must follow an `mj_forward` with everything awake, because nothing is computed for a sleeping body. */
export function restoreSleep(data: MjData, state: readonly number[]): void {
  let at = 0;
  for (const name of COUNTS) data[name] = state[at++];
  for (const name of ARRAYS) {
    const view: Int32Array | Float64Array = data[name];
    view.set(state.slice(at, at + view.length));
    at += view.length;
  }
}
