import { CameraError, RunEndedError } from "../common/errors.js";
import type { ActionInput } from "../robot/action.js";
import { holdingTorques } from "../robot/chain.js";
import type { SafetyLimits } from "../robot/config.js";
import { inverseKinematics } from "../robot/inverse-kinematics.js";
import { tipPositions } from "../robot/kinematics.js";
import type { Vector3 } from "../robot/models/model.js";
import type { PlainPose } from "../robot/pose.js";
import type { Scene } from "../robot/scene.js";
import { CONFIDENT } from "../tracking/estimate.js";
import { BlockWatch, type JointSample } from "./block-watch.js";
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

/** The newest camera frame at a step. */
export interface Sighting {
  readonly timestampMs: number;
  readonly confidence: number;
  readonly pose: PlainPose;
  /** What the tracker finds wrong with the frame. */
  readonly problems?: readonly string[];
}

/** A run, as the server itself or a client has it. */
export interface CenteringRun {
  readonly scene: Scene;
  readonly limits: Pick<SafetyLimits, "softLowerRad" | "softUpperRad">;
  readonly periodS: number;
  readonly realtime: boolean;
  /** The most actions that are appended at once. */
  readonly batchSteps: number;
  /** Returns the last one's step. */
  append(actions: readonly ActionInput[]): Promise<number>;
  joints(t: number): Promise<JointSample>;
  /** Throws a `CameraError` if the cameras have stalled. */
  sighting(t: number): Promise<Sighting>;
}

/** Looks for the cube and pushes it, in turns, until the cameras see it near the table's centre. */
export class Centering {
  /** The last position target. */
  jointsRad: readonly number[];
  readonly #run: CenteringRun;
  readonly #scene: Scene;
  readonly #blocks: BlockWatch;
  readonly #leadSteps: number;
  #lastStep = 0;
  /** Counts the looks that failed, each of which changes where the fingers wait. */
  #turn = 0;

  constructor(run: CenteringRun, startRad: readonly number[]) {
    this.#run = run;
    this.#scene = run.scene;
    this.#blocks = new BlockWatch(run.scene.robot);
    this.#leadSteps = run.realtime ? Math.ceil(LEAD_S / run.periodS) : 0;
    this.jointsRad = startRad;
  }

  /** Returns where the cube then lies. `advice` is for a cube that will not move. */
  async center(advice: string): Promise<PlainPose> {
    // The fingers stay at their start if the cube is in place, or if the cameras have stalled.
    await this.#moveJoints(this.jointsRad, 1);
    const first = await this.#look();
    if (first && isCentered(this.#scene, first)) return first;
    // No stroke follows that look: a camera that has just frozen shows it only when the fingers move.
    let cube = await this.#find();
    for (let strokes = 0; !isCentered(this.#scene, cube); strokes++) {
      if (strokes === MAX_STROKES) throw stuck(cube, advice);
      const { finger, pathM } = planStroke(this.#scene, cube);
      const waitingM = waitingTipsM(this.#scene, this.#turn);
      for (const tipM of pathM) await this.moveTips(waitingM.with(finger, tipM));
      cube = await this.#find();
    }
    return cube;
  }

  async #find(): Promise<PlainPose> {
    for (let looks = 0; looks < MAX_LOOKS; looks++, this.#turn++) {
      await this.moveTips(lookingTipsM(this.#scene, this.#turn));
      const cube = await this.#look();
      if (cube) return cube;
    }
    const problems = (await this.#run.sighting(this.#lastStep)).problems?.join("; ");
    const advice = problems || "check that it is in the arena, and look at the dashboard's images";
    throw new CameraError(`recenter cannot see the cube: its confidence stays under ${CONFIDENT}; ${advice}`);
  }

  /** Holds still until a frame that was captured meanwhile shows the cube. */
  async #look(): Promise<PlainPose | undefined> {
    const sinceMs = (await this.#run.joints(this.#lastStep)).timestampMs;
    const glanceSteps = Math.ceil(GLANCE_S / this.#run.periodS);
    for (let glances = 0; glances * GLANCE_S < LOOK_S; ) {
      await this.#moveJoints(this.jointsRad, glanceSteps);
      const { timestampMs, confidence, pose } = await this.#run.sighting(this.#lastStep);
      if (timestampMs <= sinceMs) {
        if ((await this.#run.joints(this.#lastStep)).timestampMs - sinceMs < 1000 * STALL_S) continue;
        throw new CameraError(
          `recenter cannot see the cube: no new frame has come in ${STALL_S} s; check the cameras`,
        );
      }
      if (confidence >= CONFIDENT) return pose;
      glances++;
    }
    return undefined;
  }

  /** Along straight lines. */
  async moveTips(tipsM: readonly Vector3[]): Promise<void> {
    const fromM = new Float64Array(this.jointsRad.length);
    tipPositions(this.#scene.robot, this.jointsRad, fromM);
    const waysM = tipsM.map((tipM, finger) => tipM.map((toM, axis) => toM - fromM[3 * finger + axis]));
    const lengthM = Math.max(...waysM.map((wayM) => Math.hypot(...wayM)));
    const knots = Math.ceil(lengthM / KNOT_M);
    for (let knot = 1; knot <= knots; knot++) {
      const targetsM = waysM.flat().map((wayM, i) => fromM[i] + (wayM * knot) / knots);
      const { jointPositions } = inverseKinematics(
        this.#scene.robot,
        targetsM,
        this.jointsRad,
        this.#run.limits,
      );
      await this.#moveJoints(jointPositions, Math.ceil(lengthM / knots / TIP_SPEED_M_S / this.#run.periodS));
    }
  }

  async #moveJoints(toRad: readonly number[], steps: number): Promise<void> {
    const fromRad = this.jointsRad;
    const torque = holdingTorques(this.#scene.robot, toRad);
    const path = Array.from({ length: steps }, (_, i): ActionInput => {
      return { torque, position: fromRad.map((rad, j) => rad + ((toRad[j] - rad) * (i + 1)) / steps) };
    });
    const { batchSteps } = this.#run;
    for (let i = 0; i < steps; i += batchSteps) {
      this.#lastStep = await this.#run.append(path.slice(i, i + batchSteps));
      this.#blocks.check(await this.#run.joints(Math.max(0, this.#lastStep - this.#leadSteps)));
    }
    this.jointsRad = toRad;
  }
}

export const isCentered = ({ objects: [cube] }: Scene, { position: [x, y, z] }: PlainPose): boolean =>
  Math.hypot(x, y) <= CENTERED_M && z < cube.sizeM[2] / 2 + LYING_M;

function stuck({ position }: PlainPose, advice: string): RunEndedError {
  const place = position.map((m) => m.toFixed(3)).join(", ");
  return new RunEndedError(
    `recenter gave up: after ${MAX_STROKES} pushes the cube is at (${place}) m; ${advice}`,
  );
}
