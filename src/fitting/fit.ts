/** Identifies one robot's joints from its recording. docs/fitting.md explains the method. */

import { fitsLinks } from "../can/emulator/mechanism.js";
import { InvalidArgumentError } from "../common/errors.js";
import { PHYSICS_FORMAT, type PhysicsKeys, physicsFrom } from "../config/physics-file.js";
import { countOf } from "../recording/describe.js";
import { configOf, type Progress, type Recording } from "../recording/index.js";
import { ROBOT_JOINTS } from "../robot/observation.js";
import { NOMINAL_PHYSICS, type Physics } from "../robot/physics.js";
import { hasGeometry, modelNameOf, type Scene, sceneFor } from "../robot/scene.js";
import { ContactWatch } from "./contact.js";
import { addEquations, EQUATION_S, JointEquations } from "./equations.js";
import { estimateJoint, type JointEstimates, KEYS, type Reason } from "./estimates.js";
import { knotsOf } from "./knots.js";
import { type PredictionError, Predictor } from "./prediction.js";
import { readStretches } from "./stretches.js";

export interface Fit {
  readonly physics: PhysicsKeys;
  readonly joints: readonly FittedJoint[];
  /** With the simulator's own values and with the fitted ones, on the blocks that were held out. */
  readonly before: PredictionError;
  readonly after: PredictionError;
}

export interface FittedJoint {
  readonly name: string;
  /** How long it slid with no contact, in the blocks that were fitted. */
  readonly usedS: number;
  readonly estimates: JointEstimates;
}

const LEAST_S = 10;
/** Anything shorter is used up by the filters. */
const LEAST_STRETCH_S = 0.2;
const LEAST_UNBROKEN_S = 4;
const MOST_PERIOD_S = 0.004;
/** Of the time that a fit takes. */
const FITTING_SHARE = 0.8;
const RECORD_AGAIN = "record a minute of trifinger excite";

const NOTHING_DETERMINED: Readonly<Record<Reason, string>> = {
  still: `is motionless: no joint moved for as long as a second; ${RECORD_AGAIN}`,
  contact: `has motion only where the fingers may have touched something; ${RECORD_AGAIN}`,
  vague: `determines no value, as its motion is too brief, too uniform or too disturbed; ${RECORD_AGAIN}`,
  misfit:
    "seems to be from another rig: its torques are not those that move its model's links; check robot_model, home_offset_rad and polarity",
};

/** Throws an `InvalidArgumentError` that names the cause, if the recording determines nothing. */
export async function fitRecording(recording: Recording, onProgress?: Progress): Promise<Fit> {
  checkRig(recording);
  checkLength(recording);
  const scene = sceneFor(recording.header.robot, "cube", "fit");
  const equations = await gatherEquations(recording, scene, (done) => onProgress?.(FITTING_SHARE * done));
  const joints = recording.header.robot.jointNames.map((name, j) => ({
    name,
    usedS: equations[j].free * EQUATION_S,
    estimates: estimateJoint(equations[j]),
  }));
  checkOutcome(recording, joints);

  const lists = KEYS.map((key) => [key, joints.map(({ estimates }) => estimates[key].value)]);
  const physics: PhysicsKeys = {
    physics_format: PHYSICS_FORMAT,
    robot_model: modelNameOf(recording.header.robot),
    ...Object.fromEntries(lists),
  };
  const [before, after] = await predictionErrors(
    recording,
    scene,
    [NOMINAL_PHYSICS, physicsFrom(physics)],
    (done) => onProgress?.(FITTING_SHARE + (1 - FITTING_SHARE) * done),
  );
  return { physics, joints, before, after };
}

async function gatherEquations(
  recording: Recording,
  scene: Scene,
  onProgress: Progress,
): Promise<JointEquations[]> {
  const { jointNames, periodS } = recording.header.robot;
  const joints = jointNames.map(() => new JointEquations());
  const contacts = new ContactWatch(scene);
  let unbrokenS = 0;
  for await (const { block, samples } of readStretches(recording, "fitted", onProgress)) {
    if (samples.length * periodS < LEAST_STRETCH_S) continue;
    unbrokenS += samples.length * periodS;
    addEquations(scene.robot, knotsOf(samples, periodS, contacts), block, joints);
  }
  if (unbrokenS >= LEAST_UNBROKEN_S) return joints;
  return refuse(
    recording,
    `is full of gaps: lost steps, pauses and the ends of runs leave ${unbrokenS.toFixed(1)} s to fit in pieces of ${LEAST_STRETCH_S} s or more; ${RECORD_AGAIN}, to a faster disk or on a less busy computer`,
  );
}

async function predictionErrors(
  recording: Recording,
  scene: Scene,
  candidates: readonly Physics[],
  onProgress: Progress,
): Promise<PredictionError[]> {
  const { periodS } = recording.header.robot;
  const predictors = await Promise.all(
    candidates.map((physics) => Predictor.create(scene, physics, periodS)),
  );
  const contacts = new ContactWatch(scene);
  try {
    for await (const { samples } of readStretches(recording, "held out", onProgress)) {
      const knots = knotsOf(samples, periodS, contacts);
      for (const predictor of predictors) predictor.add(samples, knots);
    }
    return predictors.map(({ error }) => error);
  } finally {
    for (const predictor of predictors) predictor.close();
  }
}

function checkRig(recording: Recording): void {
  const { jointNames, hardware, periodS } = recording.header.robot;
  const only = "fit knows only the links of the TriFingerPro and the TriFingerEdu";
  if (!hasGeometry(recording.header.robot))
    refuse(recording, `is from a robot whose robot_model is ${recording.header.robot.robotModel}; ${only}`);
  if (jointNames.length !== ROBOT_JOINTS)
    refuse(recording, `is from another rig, with ${countOf(jointNames.length, "joint")}; ${only}`);
  if (hardware && !fitsLinks(configOf(recording.header)))
    refuse(recording, `is from another rig, which homes or stands as its model cannot; ${only}`);
  if (!(periodS > 0 && periodS <= MOST_PERIOD_S))
    refuse(
      recording,
      `has a step every ${1000 * periodS} ms; record with a period_us of at most ${1e6 * MOST_PERIOD_S}`,
    );
}

function checkLength(recording: Recording): void {
  const { runs, problem, header } = recording;
  const seconds = (key: "steps" | "length"): number =>
    runs.reduce((sum, run) => sum + run[key], 0) * header.robot.periodS;
  if (seconds("steps") >= LEAST_S) return;
  const cause = seconds("length") >= LEAST_S ? "is full of gaps" : problem ? "is cut short" : "is too short";
  const heldS = Math.floor(10 * seconds("steps")) / 10;
  refuse(recording, `${cause}: it has ${heldS} s of steps, and fit needs ${LEAST_S} s; ${RECORD_AGAIN}`);
}

function checkOutcome(recording: Recording, joints: readonly FittedJoint[]): void {
  const all = joints.flatMap(({ estimates }) => Object.values(estimates));
  const count = (reason: Reason): number =>
    all.filter((each) => each.value === null && each.reason === reason).length;
  const determined = all.filter(({ value }) => value !== null).length;
  // Among joints that do not fit, the few that seem to are not to be trusted either.
  if (count("misfit") > determined / 2) refuse(recording, NOTHING_DETERMINED.misfit);
  if (determined > 0) return;
  refuse(recording, NOTHING_DETERMINED[(["vague", "contact"] as const).find(count) ?? "still"]);
}

function refuse({ path }: Recording, problem: string): never {
  throw new InvalidArgumentError(`${path} ${problem}`);
}
