/** A seeded search through the physical parameters, for worlds that `checkStable` accepts and that blow up. */
import { sampleCubeOnTable } from "../envs/common/cube.js";
import { InvalidArgumentError } from "../src/common/errors.js";
import { Random } from "../src/compute/random.js";
import { createAction, setAction } from "../src/robot/action.js";
import type { RobotConfig } from "../src/robot/config.js";
import { DEFAULT_CONFIGS } from "../src/robot/default-configs.js";
import { createObservation } from "../src/robot/observation.js";
import {
  PARAMETERS,
  type ParameterName,
  type ParameterValues,
  parameterOf,
} from "../src/robot/parameters.js";
import { applySafety } from "../src/robot/safety.js";
import { sceneFor } from "../src/robot/scene.js";
import { startOf } from "../src/robot/start-parameters.js";
import { createMujocoSimulator } from "../src/sim/mujoco/mujoco.js";
import { fitToSize } from "../src/sim/overlaps.js";
import type { Simulator } from "../src/sim/simulator.js";
import { checkStable } from "../src/sim/stability.js";
import { MODEL_OPTIONS } from "./bare-step.js";
import { BareWorlds } from "./bare-worlds.js";
import { act } from "./stress.js";
import { atMost, type Figure } from "./support.js";

const SEARCHED: readonly ParameterName[] = [
  ...([
    "link_mass",
    "object_mass",
    "object_size",
    "friction",
    "motor_strength",
    "joint_motor_strength",
  ] as const),
  ...([
    "joint_friction_nm",
    "joint_damping_nm_s",
    "rotor_inertia_kg_m2",
    "belt_stiffness_nm_per_rad",
  ] as const),
  ...(["tip_cube_friction", "link_cube_friction", "cube_table_friction", "finger_table_friction"] as const),
  ...(["cube_barrier_friction", "finger_barrier_friction"] as const),
];
const ACTIONS = 200;
const STEPS_PER_ACTION = 20;
/** Nominal fingers reach 14 rad/s, and give the cube 2 m/s. */
const MAX_JOINT_RAD_S = 60;
const MAX_OBJECT_M_S = 10;
/** A speed that goes up and down by this much in every step is ringing. */
const RINGING_RAD_S = 0.5;
const RINGING_STEPS = 4;
const MAX_RINGING_SHARE = 0.75;

/** Each parameter is nominal, at one of its bounds, or anywhere between them. */
function drawParameters(random: Random): ParameterValues {
  const entries = SEARCHED.flatMap((name) => {
    const { bounds, width } = PARAMETERS[name];
    const [low, high] = bounds;
    const between = Math.exp(random.uniform(Math.log(low || high / 100), Math.log(high)));
    const value = [undefined, undefined, low, high, between, between][random.integer(0, 5)];
    return value === undefined ? [] : [[name, Array(width).fill(value)]];
  });
  return Object.fromEntries(entries);
}

export interface Trial {
  readonly parameters: ParameterValues;
  readonly refused: boolean;
  /** What went wrong, if anything. */
  readonly symptom?: string;
}

/** Gives each set of parameters a world, and four seconds of the worst actions. */
export function tryParameters(
  config: RobotConfig,
  sets: readonly ParameterValues[],
  random: Random,
): Trial[] {
  const worlds = new BareWorlds(sets.length, config);
  const { kernel, memory } = worlds;
  const joints = [...memory.velocity, ...memory.rotorVelocity];
  const seen = sets.map(() => ({ jointRadS: 0, objectMS: 0, ringing: 0 }));
  for (const [world, parameters] of sets.entries()) {
    const size = parameterOf(parameters, "object_size");
    worlds.reset(
      world,
      fitToSize(memory.scene, config.initialPositionRad, [sampleCubeOnTable(random)], size),
      parameters,
    );
  }
  for (let action = 0; action < ACTIONS; action++) {
    for (const world of sets.keys()) act(worlds, world, action === 0, random);
    worlds.advance(STEPS_PER_ACTION - RINGING_STEPS - 1);
    const history = Array.from({ length: RINGING_STEPS + 1 }, () => {
      worlds.advance(1);
      return sets.map((_, world) => kernel.read<number[]>(world, joints, []));
    });
    for (const [world, most] of seen.entries()) {
      const speeds = history.map((all) => all[world]);
      const velocity = kernel.read<number[]>(world, memory.objectVelocities.slice(0, 3), []);
      most.jointRadS = Math.max(most.jointRadS, ...speeds[0].map(Math.abs));
      most.objectMS = Math.max(most.objectMS, Math.hypot(...velocity));
      if (joints.some((_, j) => rings(speeds.map((all) => all[j])))) most.ringing += 1 / ACTIONS;
    }
  }
  return sets.map((parameters, world) => {
    const { jointRadS, objectMS, ringing } = seen[world];
    const sound = jointRadS < MAX_JOINT_RAD_S && objectMS < MAX_OBJECT_M_S && ringing < MAX_RINGING_SHARE;
    const symptom = `${jointRadS.toFixed(0)} rad/s, ${objectMS.toFixed(1)} m/s, ringing ${ringing.toFixed(2)}`;
    return { parameters, refused: isRefused(parameters, worlds), symptom: sound ? undefined : symptom };
  });
}

function rings(speeds: readonly number[]): boolean {
  const swings = speeds.slice(1).map((speed, t) => (speed - speeds[t]) * (-1) ** t);
  return Math.min(...swings) > RINGING_RAD_S || Math.max(...swings) < -RINGING_RAD_S;
}

function isRefused(parameters: ParameterValues, { config, memory }: BareWorlds): boolean {
  try {
    checkStable(parameters, config, memory.scene);
    return false;
  } catch (error) {
    if (error instanceof InvalidArgumentError) return true;
    throw error;
  }
}

export function searchParameters(config: RobotConfig, count: number, seed: number): Trial[] {
  const random = Random.fromSeed(seed);
  const sets = Array.from({ length: count }, () => drawParameters(random));
  return tryParameters(config, sets, random);
}

/** The symptom, if any, of the same time under full torques in MuJoCo. */
function tryOnMujoco(
  simulator: Simulator,
  config: RobotConfig,
  parameters: ParameterValues,
  random: Random,
): string | undefined {
  const { jointCount, initialPositionRad, limits } = config;
  const [desired, applied, seen] = [
    createAction(jointCount),
    createAction(jointCount),
    createObservation(jointCount),
  ];
  const { physics, motorStrength = 1 } = startOf(parameters, false);
  simulator.setPhysics?.(physics);
  const size = parameterOf(parameters, "object_size");
  const poses = fitToSize(sceneFor(config, "cube"), initialPositionRad, [sampleCubeOnTable(random)], size);
  simulator.reset(initialPositionRad, poses[0]);
  for (let t = 0; t < ACTIONS * STEPS_PER_ACTION; t++) {
    if (t % (8 * STEPS_PER_ACTION) === 0)
      setAction(desired, {
        torque: initialPositionRad.map(() => Math.sign(random.normal()) * limits.maxTorqueNm),
      });
    simulator.observe(seen);
    const radS = Math.max(...seen.velocity.map(Math.abs));
    if (!(radS < MAX_JOINT_RAD_S)) return `${radS.toFixed(0)} rad/s`;
    applySafety(desired, seen, limits, applied);
    simulator.step(applied.torque.map((torqueNm) => motorStrength * torqueNm));
  }
  return undefined;
}

export async function repeatOnMujoco(config: RobotConfig, trials: readonly Trial[]): Promise<Trial[]> {
  const simulator = await createMujocoSimulator({ ...MODEL_OPTIONS, scene: sceneFor(config, "cube") });
  const random = Random.fromSeed(0);
  const repeated = trials.map((trial) => ({
    ...trial,
    symptom: tryOnMujoco(simulator, config, trial.parameters, random),
  }));
  simulator.close();
  return repeated;
}

export async function stability(): Promise<Figure[]> {
  const figures: Figure[] = [];
  const count = (name: string, trials: Trial[], hasTarget: boolean): void => {
    const unsound = trials.filter(({ symptom }) => symptom).length;
    figures.push({
      name,
      value: `${unsound} of ${trials.length}`,
      target: hasTarget ? atMost(unsound, 0, "0") : undefined,
    });
  };
  for (const [name, config] of Object.entries(DEFAULT_CONFIGS)) {
    const trials = searchParameters(config, 4096, 100);
    const [accepted, refused] = [false, true].map((is) => trials.filter((trial) => trial.refused === is));
    count(`${name}: accepted worlds that blew up or rang`, accepted, true);
    count(
      `${name}: accepted worlds that blew up in MuJoCo`,
      await repeatOnMujoco(config, accepted.slice(0, 256)),
      true,
    );
    count(`${name}: refused worlds that blew up or rang`, refused, false);
  }
  return figures;
}
