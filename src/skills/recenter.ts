import { setImmediate } from "node:timers/promises";
import type { Cancellation } from "../backend/cancellation.js";
import type { Frontend } from "../backend/frontend.js";
import { cameraFault } from "../backend/published-frames.js";
import type { Client } from "../backend/run-control.js";
import type { StepRecord } from "../backend/step-record.js";
import { CameraError, RunEndedError } from "../common/errors.js";
import type { ActionInput } from "../robot/action.js";
import { holdingTorques } from "../robot/chain.js";
import { inverseKinematics } from "../robot/inverse-kinematics.js";
import { tipPositions } from "../robot/kinematics.js";
import type { Vector3 } from "../robot/models/model.js";
import type { PlainPose } from "../robot/pose.js";
import { type Scene, sceneFor } from "../robot/scene.js";
import { CONFIDENT } from "../tracking/estimate.js";
import { BlockWatch } from "./block-watch.js";
import { CENTERED_M, lookingTipsM, planStroke, waitingTipsM } from "./sweep.js";

const MAX_STROKES = 12;
const MAX_LOOKS = 4;
const LOOK_S = 0.6;
/** A look that gets no new frame in this time is a fault. */
const STALL_S = 1.5;
const GLANCE_S = 0.05;
const TIP_SPEED_M_S = 0.25;
/** Between points this near, a straight line of the joints is as good as one of the tip. */
const KNOT_M = 0.01;
/** In realtime, actions are queued this far ahead of the last step that was checked for a blocked finger. */
const LEAD_S = 0.1;
/** The cube lies flat if its centre is less than this above its resting height. */
const LYING_M = 0.015;

/** One run that looks for the cube and pushes it, in turns, until the cameras see it near the table's centre. */
export class Recentering {
  readonly #robot: Frontend;
  readonly #client: Client;
  readonly #batchSteps: number;
  readonly #cancellation: Cancellation | undefined;
  readonly #periodS: number;
  readonly #scene: Scene;
  readonly #blocks: BlockWatch;
  readonly #leadSteps: number;
  #jointsRad: readonly number[];
  #run = 0;
  #lastStep = 0;
  /** Counts the looks that failed, each of which changes where the fingers wait. */
  #turn = 0;

  /** The robot's queue must have room for `batchSteps` actions. */
  constructor(robot: Frontend, client: Client, batchSteps: number, cancellation?: Cancellation) {
    this.#robot = robot;
    this.#client = client;
    this.#batchSteps = batchSteps;
    this.#cancellation = cancellation;
    this.#scene = sceneFor(robot.link.config, "cube", "recenter");
    this.#periodS = robot.link.config.timing.periodUs / 1e6;
    this.#blocks = new BlockWatch(this.#scene.robot);
    this.#leadSteps = robot.link.mode === "realtime" ? Math.ceil(LEAD_S / this.#periodS) : 0;
    this.#jointsRad = robot.link.config.initialPositionRad;
  }

  /** The caller ends the run, whether this throws or not. */
  async run(): Promise<void> {
    // The fingers stay at their start if the cube is in place, or if the cameras have stalled.
    await this.#moveJoints(this.#jointsRad, 1);
    const first = await this.#look();
    if (first && isCentered(this.#scene, first)) return;
    // No stroke follows that look: a camera that has just frozen shows it only when the fingers move.
    let cube = await this.#find();
    for (let strokes = 0; !isCentered(this.#scene, cube); strokes++) {
      if (strokes === MAX_STROKES) throw stuck(cube);
      const { finger, pathM } = planStroke(this.#scene, cube);
      const waitingM = waitingTipsM(this.#scene, this.#turn);
      for (const tipM of pathM) await this.#moveTips(waitingM.with(finger, tipM));
      cube = await this.#find();
    }
  }

  async #find(): Promise<PlainPose> {
    for (let looks = 0; looks < MAX_LOOKS; looks++, this.#turn++) {
      await this.#moveTips(lookingTipsM(this.#scene, this.#turn));
      const cube = await this.#look();
      if (cube) return cube;
    }
    const problems = this.#robot.steps.published.frameOf(await this.#latest())?.problems?.join("; ");
    const advice = problems || "check that it is in the arena, and look at the dashboard's images";
    throw new CameraError(`recenter cannot see the cube: its confidence stays under ${CONFIDENT}; ${advice}`);
  }

  /** Holds still until a frame that was captured meanwhile shows the cube. */
  async #look(): Promise<PlainPose | undefined> {
    const sinceMs = (await this.#latest()).timestampMs;
    const glanceSteps = Math.ceil(GLANCE_S / this.#periodS);
    for (let glances = 0; glances * GLANCE_S < LOOK_S; ) {
      await this.#moveJoints(this.#jointsRad, glanceSteps);
      const record = await this.#latest();
      const fault = cameraFault(record);
      if (fault !== undefined) throw new CameraError(`recenter cannot see the cube: ${fault}`);
      const { timestampMs, confidence, objectPose } = record.camera;
      if (timestampMs <= sinceMs) {
        if (record.timestampMs - sinceMs < 1000 * STALL_S) continue;
        throw new CameraError(
          `recenter cannot see the cube: no new frame has come in ${STALL_S} s; check the cameras`,
        );
      }
      if (confidence >= CONFIDENT)
        return { position: [...objectPose.position], orientation: [...objectPose.orientation] };
      glances++;
    }
    return undefined;
  }

  /** Waits for the last action that was given, or for one that many steps before it. */
  #latest(stepsBefore = 0): Promise<StepRecord> {
    const { steps } = this.#robot;
    const t = Math.max(0, this.#lastStep - stepsBefore);
    return steps.when({ t, run: this.#run }, () => steps.read(t), this.#cancellation);
  }

  /** Along straight lines. */
  async #moveTips(tipsM: readonly Vector3[]): Promise<void> {
    const fromM = new Float64Array(this.#jointsRad.length);
    tipPositions(this.#scene.robot, this.#jointsRad, fromM);
    const waysM = tipsM.map((tipM, finger) => tipM.map((toM, axis) => toM - fromM[3 * finger + axis]));
    const lengthM = Math.max(...waysM.map((wayM) => Math.hypot(...wayM)));
    const knots = Math.ceil(lengthM / KNOT_M);
    for (let knot = 1; knot <= knots; knot++) {
      const targetsM = waysM.flat().map((wayM, i) => fromM[i] + (wayM * knot) / knots);
      const { jointPositions } = inverseKinematics(
        this.#scene.robot,
        targetsM,
        this.#jointsRad,
        this.#robot.link.config.limits,
      );
      await this.#moveJoints(jointPositions, Math.ceil(lengthM / knots / TIP_SPEED_M_S / this.#periodS));
    }
  }

  async #moveJoints(toRad: readonly number[], steps: number): Promise<void> {
    const fromRad = this.#jointsRad;
    const torque = holdingTorques(this.#scene.robot, toRad);
    const path = Array.from({ length: steps }, (_, i): ActionInput => {
      return { torque, position: fromRad.map((rad, j) => rad + ((toRad[j] - rad) * (i + 1)) / steps) };
    });
    for (let i = 0; i < steps; i += this.#batchSteps) {
      // In lockstep no append waits, and a cancellation or an emergency stop would never be heard.
      await setImmediate();
      this.#cancellation?.throwIfCancelled();
      const actions = path.slice(i, i + this.#batchSteps);
      const request = { actions, run: this.#run, controllerName: "recenter" };
      const { t, run } = await this.#robot.control.append(this.#client, request, this.#cancellation);
      this.#run = run;
      this.#lastStep = t + actions.length - 1;
      this.#blocks.check(await this.#latest(this.#leadSteps));
    }
    this.#jointsRad = toRad;
  }
}

const isCentered = ({ objects: [cube] }: Scene, { position: [x, y, z] }: PlainPose): boolean =>
  Math.hypot(x, y) <= CENTERED_M && z < cube.sizeM[2] / 2 + LYING_M;

function stuck({ position }: PlainPose): RunEndedError {
  const place = position.map((m) => m.toFixed(3)).join(", ");
  return new RunEndedError(
    `recenter gave up: after ${MAX_STROKES} pushes the cube is at (${place}) m; free it by hand, or check the cameras' calibration`,
  );
}
