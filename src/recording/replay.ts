import { Backend } from "../backend/backend.js";
import type { Driver } from "../backend/driver.js";
import { createFrontend, type Frontend } from "../backend/frontend.js";
import { Link } from "../backend/link.js";
import { LockstepEngine } from "../backend/lockstep.js";
import type { Client } from "../backend/run-control.js";
import { RobotError, UnsupportedError } from "../common/errors.js";
import { parseShallowJson } from "../common/nesting.js";
import type { RobotConfig } from "../robot/config.js";
import { posesIn } from "../robot/snapshot.js";
import { Phase } from "../robot/status.js";
import { TRIFINGER_PRO } from "../robot/trifinger-pro.js";
import type { WorldStart } from "../robot/world-start.js";
import type { RecordedRun } from "./contents.js";
import { Departure, type JointDeparture } from "./departure.js";
import { posesSeenBy, type RecordedStep, type Recording } from "./recording.js";
import type { Progress } from "./scan.js";

export interface ReplayedRun {
  readonly run: number;
  /** How many were compared. */
  readonly steps: number;
  readonly positionMaxRad: number;
  /** Why the rest of the run was not. */
  readonly stopped?: string;
}

export interface ReplayReport {
  readonly steps: number;
  /** Over all the runs. */
  readonly joints: readonly JointDeparture[];
  readonly objectMaxM?: number;
  readonly runs: readonly ReplayedRun[];
}

export interface ReplayOptions {
  readonly runs: readonly RecordedRun[];
  /** The recording's. */
  readonly config: RobotConfig;
  /** A simulator, which the caller closes. */
  readonly driver: Driver;
  /** Whether the driver's physics replaces the values that an environment chose for a run. */
  readonly replacesPhysics?: boolean;
  readonly onProgress?: Progress;
}

const CLIENT: Client = { address: "replay", connected: true };
/** Fewer than the time series keeps. */
const BATCH_STEPS = 250;

/** Sends each run's desired actions through the same step and safety function, with no correction on the way. */
export async function replay(recording: Recording, options: ReplayOptions): Promise<ReplayReport> {
  const { robot: recorded } = recording.header;
  const robot = await startRobot(options);
  const stepCount = options.runs.reduce((sum, run) => sum + run.steps, 0);
  const total = new Departure(recorded.jointNames);
  const runs: ReplayedRun[] = [];
  for (const run of options.runs) {
    const own = new Departure(recorded.jointNames);
    let stopped: string | undefined;
    for await (const batch of batchesBeforeGap(recording.steps(run.run))) {
      let start =
        own.steps > 0
          ? undefined
          : recorded.hardware
            ? startAt(batch[0])
            : (parseShallowJson("the recording's start", run.worldStartJson) as WorldStart);
      if (options.replacesPhysics && start?.physics)
        start = { ...start, physics: { ...start.physics, base: undefined } };
      const failure = await simulate(robot, batch, start);
      for (const step of batch.slice(0, robot.link.series.completed - own.steps)) {
        const simulated = robot.steps.read(step.t);
        own.add(step, simulated);
        total.add(step, simulated);
      }
      options.onProgress?.(total.steps / stepCount);
      if (failure === undefined) continue;
      if (own.steps < run.steps) stopped = `the simulation stopped: ${failure}`;
      break;
    }
    await robot.control.endRun(CLIENT, true);
    if (own.steps < run.length) stopped ??= `step ${own.steps} is not in the recording`;
    runs.push({ run: run.run, steps: own.steps, positionMaxRad: own.positionMaxRad, stopped });
  }
  return { steps: total.steps, joints: total.joints, objectMaxM: total.objectMaxM, runs };
}

async function startRobot({ config, driver }: ReplayOptions): Promise<Frontend> {
  const { traits } = driver;
  if (traits.hardware || !traits.lockstep) {
    throw new UnsupportedError(`${traits.name} is not a simulator that can pause time; replay needs one`);
  }
  // Limits on runs have had their effect on the recording already.
  const link = new Link(
    Link.allocate({ config: { ...config, run: TRIFINGER_PRO.run }, mode: "lockstep", traits }),
  );
  // An error reaches the report as the reason why its run stopped.
  const unheard = (): void => {};
  const backend = new Backend(link, driver, unheard);
  const engine = new LockstepEngine(backend);
  const robot = createFrontend(link, engine, unheard);
  engine.kick();
  await robot.waiters.until(() => backend.lifecycle.phase !== Phase.STARTING || undefined);
  if (backend.lifecycle.error === undefined) return robot;
  throw new RobotError(`${traits.name} did not start: ${backend.lifecycle.error}`);
}

/** Runs the steps' actions. Returns the error that has ended the simulated run, if one has. */
async function simulate(
  robot: Frontend,
  steps: readonly RecordedStep[],
  start?: WorldStart,
): Promise<string | undefined> {
  const { mailbox, series } = robot.link;
  const actions = steps.map((step) => step.desiredAction);
  const { t } = await robot.control.append(CLIENT, { actions, run: 0, controllerName: "", start });
  const failing = (): boolean => mailbox.failedRun.get() === mailbox.openedRun.get();
  await robot.waiters.until(
    () => !mailbox.runActive || (series.completed === t + steps.length && !failing()) || undefined,
  );
  return failing() ? mailbox.endReason.get() : undefined;
}

/** After a gap, the simulator's state would be anyone's guess. */
async function* batchesBeforeGap(steps: AsyncIterable<RecordedStep>): AsyncGenerator<RecordedStep[]> {
  let batch: RecordedStep[] = [];
  let t = 0;
  for await (const step of steps) {
    if (step.t !== t++) break;
    if (batch.push(step) < BATCH_STEPS) continue;
    yield batch;
    batch = [];
  }
  if (batch.length > 0) yield batch;
}

/** Hardware follows no `WorldStart`, so the simulator begins where it was first observed. */
function startAt({ observation, objectPoses, camera }: RecordedStep): WorldStart {
  const seen = posesSeenBy(camera);
  const poses =
    objectPoses.length > 0 ? posesIn(objectPoses) : seen.every(({ confidence }) => confidence) ? seen : [];
  return { positionRad: observation.position, objectPoses: poses.length > 0 ? poses : undefined };
}
