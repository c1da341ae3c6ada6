/** Opens the saved states of release 0.1. */

import { ACTIONS, tamed } from "../../envs/common/actions.js";
import { frameToken } from "../camera/frame-token.js";
import { Random } from "../compute/random.js";
import { MOTION_LENGTH } from "../robot/motion.js";
import { ROBOT_JOINTS } from "../robot/observation.js";
import type { ParameterValues } from "../robot/parameters.js";
import { parametersOf } from "../robot/start-parameters.js";
import { startPoses, type WorldStart } from "../robot/world-start.js";
import type { WorldState } from "./group.js";
import { parameterDrawer } from "./spec/draw.js";
import type { EnvSpec } from "./spec/env-spec.js";
import type { Outcome } from "./table.js";

export interface Episode2 {
  readonly goal: unknown;
  readonly start: WorldStart;
  readonly delaySteps: number;
  readonly frameSeed: number;
  readonly action: number[];
  /** For `fingertip_force`: the joint positions that were last shown before that action, and those last shown. */
  readonly chosenAtRad?: number[];
  readonly shownRad?: number[];
  readonly sensorFaults?: {
    readonly tips?: { readonly offset: number; readonly gain: number }[];
    readonly positionBiasM: number[];
    /** A quaternion. */
    readonly orientationBias: number[];
    /** The tracker's last good frame: its number and confidence, then its position and orientation. */
    readonly lastFound?: number[];
  };
  readonly orientation: number[];
}

interface State2 {
  readonly environment: {
    readonly episode: Episode2;
    readonly outcome: Outcome;
    readonly observation: number[];
    readonly trueState?: number[];
    readonly sight: { readonly scene: number[]; readonly frame: number[] };
    readonly randomStates: number[][];
  };
  readonly driver: number[][];
}

/** Its digest has the keys of `randomization` in this order. */
const KEYS =
  `link_mass object_mass friction motor_strength action_delay_steps camera_delay_steps position_noise_rad
  velocity_noise_rad_s torque_noise_nm tip_force_noise object_position_noise_m object_orientation_noise_rad
  joint_friction_nm joint_damping_nm_s rotor_inertia_kg_m2 tip_cube_friction link_cube_friction cube_table_friction
  finger_table_friction cube_barrier_friction finger_barrier_friction belt_stiffness_nm_per_rad object_start_spread
  joint_offset_rad camera_jitter_steps object_position_bias_m object_height_bias_m object_orientation_bias_rad
  tracker_dropout tracker_confidence tip_force_offset tip_force_gain image_variation`.split(/\s+/);

export function optionsInFormat2({ ofState }: EnvSpec): unknown {
  const entries = Object.entries(ofState.randomization as object);
  const sorted = entries.toSorted(([a], [b]) => KEYS.indexOf(a) - KEYS.indexOf(b));
  return { ...ofState, randomization: Object.fromEntries(sorted) };
}

export function fromFormat2(spec: EnvSpec, { environment, driver }: State2): WorldState {
  const { episode, outcome, observation, trueState = [], sight, randomStates } = environment;
  const { goal, start, action, chosenAtRad, shownRad, sensorFaults, orientation } = episode;
  const seenRad = shownRad ?? spec.config.initialPositionRad;
  const command = ACTIONS[spec.options.action_type].command(
    spec.scene.robot,
    tamed(action),
    chosenAtRad ?? seenRad,
  );
  const [frame = 0, confidence = -1, x = 0, y = 0, z = 0] = sensorFaults?.lastFound ?? [];
  // The noise's sizes came from the options alone, so any draw gives them.
  const given = parameterDrawer(spec.options.randomization, undefined)(Random.fromSeed(0));
  const [simulator, step, ...frames] = driver;
  return {
    episode: {
      goal,
      start: { positionRad: start.positionRad, objectPoses: startPoses(start) },
      parameters: { ...given, belt_stiffness_nm_per_rad: undefined, ...drawnParameters(episode) },
    },
    random: randomStates[0],
    outcome,
    observation,
    trueState,
    remembered: [
      ...command.torque,
      ...command.position,
      ...seenRad,
      ...[frame, confidence],
      ...(spec.trackedObjects > 0 ? [x, y, z, ...orientation] : []),
      // Speeds and forces that were seen, which only `get_state` reads back.
      ...[outcome.timeIndex, ...Array(MOTION_LENGTH + ROBOT_JOINTS + 3).fill(0)],
    ] as number[],
    // The kernel's frames no longer start with a timestamp.
    driver:
      spec.options.simulator === "fast"
        ? [fastState(spec, simulator), step, ...frames.map((values) => values.slice(1))]
        : driver,
    pictures: [[...frameToken({ publishedId: 0, snapshot: sight.scene })], sight.frame],
  };
}

/** It also kept how a world was at its fault, and had a cube, with its contacts, even where none could be seen. */
function fastState({ scene }: EnvSpec, bits: readonly number[]): number[] {
  if (scene.objects.length > 0) return bits.slice(0, 184);
  return [...bits.slice(0, 48), ...bits.slice(79, 124), ...bits.slice(148, 181), bits[183]];
}

export function drawnParameters({
  start,
  delaySteps,
  frameSeed,
  sensorFaults: faults,
}: Episode2): ParameterValues {
  const [x, y, z, w] = faults?.orientationBias ?? [0, 0, 0, 1];
  const sine = Math.hypot(x, y, z);
  return {
    ...parametersOf(start),
    action_delay_steps: [delaySteps],
    noise_seed: [frameSeed],
    tip_force_offset: faults?.tips?.map(({ offset }) => offset),
    tip_force_gain: faults?.tips?.map(({ gain }) => gain),
    // The height's bias is part of this one.
    object_position_bias_m: faults?.positionBiasM,
    object_height_bias_m: undefined,
    object_orientation_bias_rad: [x, y, z].map((part) => sine && (2 * Math.atan2(sine, w) * part) / sine),
  };
}
