/** Starts each emulated model from seeded poses, and holds the zero that it serves against the true one. */
import { uniformFloat64 } from "pure-rand/distribution/uniformFloat64";
import { xoroshiro128plus } from "pure-rand/generator/xoroshiro128plus";
import { Backend } from "../src/backend/backend.js";
import { Link } from "../src/backend/link.js";
import { StepRecord } from "../src/backend/step-record.js";
import { createMechanism, EmulatedCanDriver } from "../src/can/emulator/emulated-driver.js";
import { powerOnPoseRad } from "../src/can/emulator/mechanism.js";
import type { RobotConfig } from "../src/robot/config.js";
import { DEFAULT_CONFIGS } from "../src/robot/default-configs.js";
import { createObservation, JOINTS_PER_FINGER } from "../src/robot/observation.js";
import type { PlainPose } from "../src/robot/pose.js";
import { type Scene, sceneFor } from "../src/robot/scene.js";
import { TRIFINGER_PRO } from "../src/robot/trifinger-pro.js";
import { pluginContext } from "../src/sim/plugin.js";
import type { Simulator } from "../src/sim/simulator.js";
import { atLeast, atMost, type Figure } from "./support.js";

const ZERO_TOLERANCE_RAD = 0.02;
const FIRST_SEED = 10_000;
const TRIALS = { random: 100, initial: 25, rest: 25 };
/** Gravity gives a joint less than this in one step. A finger that starts inside something gets more. */
const FREE_FALL_RAD_S = 0.15;
const STILL_RAD_S = 0.1;

/**
 * `random` is within the soft limits for an even seed, as after a fault, and within the end stops for an odd one.
 * `initial` is where a robot with no shutdown trajectory drops its fingers from.
 */
export type Start = keyof typeof TRIALS;

export interface Outcome {
  /** Why the robot was not served, if it was not. */
  readonly refusal: string | undefined;
  /** Of the worst joint. */
  readonly zeroErrorRad: number;
  /** The most with which any joint pushed while it did not move. */
  readonly peakTorqueNm: number;
}

type Uniform = (low: number, high: number) => number;

export async function powerOn(start: Start, seed: number, config = TRIFINGER_PRO): Promise<Outcome> {
  const context = pluginContext(config, "cube", () => {});
  const simulator = await createMechanism(context);
  const driver = new EmulatedCanDriver(config, simulator, context.report);
  const { truth } = driver.emulator;
  driver.emulator.powerOnAt(...drawWorld(start, seed, config, simulator));

  const link = new Link(Link.allocate({ config, mode: "lockstep", traits: driver.traits }));
  const backend = new Backend(link, driver, context.report);
  let peakTorqueNm = 0;
  while (backend.catchUp(1)) {
    for (let j = 0; j < config.jointCount; j++) {
      if (Math.abs(truth.velocity[j]) < STILL_RAD_S)
        peakTorqueNm = Math.max(peakTorqueNm, Math.abs(truth.torque[j]));
    }
  }
  const served = new StepRecord(link);
  driver.observe(served);
  const zeroErrorRad = Math.max(...served.robot.position.map((q, j) => Math.abs(q - truth.position[j])));
  driver.close();
  return { refusal: backend.lifecycle.error, zeroErrorRad, peakTorqueNm };
}

/** Draws until no finger is inside the table, the barrier, the cube or another finger. */
function drawWorld(
  start: Start,
  seed: number,
  config: RobotConfig,
  simulator: Simulator,
): [readonly number[], PlainPose] {
  const generator = xoroshiro128plus(seed);
  // Neighbouring seeds begin alike.
  generator.jump();
  const uniform: Uniform = (low, high) => low + (high - low) * uniformFloat64(generator);
  const { softLowerRad, softUpperRad } = config.limits;
  const scene = sceneFor(config, "cube");
  const drawAngle = (_: number, j: number): number => {
    const stopRad = scene.robot.endStopsRad[j % JOINTS_PER_FINGER];
    return seed % 2 === 0 ? uniform(softLowerRad[j], softUpperRad[j]) : uniform(-stopRad, stopRad);
  };
  const cube = drawCube(scene, uniform);
  if (start === "rest") return [powerOnPoseRad(config), cube];
  if (start === "initial") return [config.initialPositionRad, cube];

  const measured = createObservation(config.jointCount);
  for (;;) {
    const positionRad = config.initialPositionRad.map(drawAngle);
    simulator.reset(positionRad, cube);
    simulator.step(new Float64Array(config.jointCount));
    simulator.observe(measured);
    if (measured.velocity.every((radS) => Math.abs(radS) < FREE_FALL_RAD_S)) return [positionRad, cube];
  }
}

function drawCube({ arena, objects }: Scene, uniform: Uniform): PlainPose {
  const [widthM] = objects[0].sizeM;
  const radiusM = (arena.radiusM - widthM / Math.SQRT2) * Math.sqrt(uniform(0, 1));
  const [bearing, yaw] = [uniform(0, 2 * Math.PI), uniform(0, 2 * Math.PI)];
  return {
    position: [radiusM * Math.cos(bearing), radiusM * Math.sin(bearing), widthM / 2],
    orientation: [0, 0, Math.sin(yaw / 2), Math.cos(yaw / 2)],
  };
}

export async function powerOnSweep(): Promise<Figure[]> {
  const figures: Figure[] = [];
  for (const config of Object.values(DEFAULT_CONFIGS)) {
    for (const start of ["random", "initial", "rest"] as const) figures.push(...(await sweep(config, start)));
  }
  return figures;
}

async function sweep(config: RobotConfig, start: Start): Promise<Figure[]> {
  const count = TRIALS[start];
  const errorsRad: number[] = [];
  for (let trial = 0; trial < count; trial++) {
    const { refusal, zeroErrorRad } = await powerOn(start, FIRST_SEED + trial, config);
    if (refusal === undefined) errorsRad.push(zeroErrorRad);
  }
  const worstRad = Math.max(0, ...errorsRad);
  return [
    {
      name: `${config.robotModel}, ${start} pose: served`,
      value: `${errorsRad.length} of ${count}`,
      target: start === "rest" ? atLeast(errorsRad.length, count, "all") : undefined,
    },
    {
      name: `${config.robotModel}, ${start} pose: worst zero served`,
      value: `${worstRad.toFixed(4)} rad`,
      target: atMost(worstRad, ZERO_TOLERANCE_RAD, `${ZERO_TOLERANCE_RAD} rad`),
    },
  ];
}
