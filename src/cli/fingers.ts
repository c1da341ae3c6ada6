import type { ObjectPose, TriFingerPlatformWithObjectFrontend } from "../client/index.js";
import { RobotError } from "../common/errors.js";
import type { PlainPose } from "../robot/pose.js";
import type { Scene } from "../robot/scene.js";
import { Centering } from "../skills/centering.js";
import { waitingTipsM } from "../skills/sweep.js";

export type Point = readonly number[];

export const PUT_IT_BACK =
  "lay it flat at the table's centre, or restart the server if the robot is emulated";
/** The cameras lag by up to 0.2 s. */
const LOOK_STEPS = 300;
const CENTERING_BATCH_STEPS = 50;

/** A client's run, as a chain of position targets. */
export class Fingers {
  /** The last step that has been reached. */
  t = 0;
  readonly #robot: TriFingerPlatformWithObjectFrontend;
  #jointsRad: readonly number[];

  constructor(robot: TriFingerPlatformWithObjectFrontend) {
    this.#robot = robot;
    this.#jointsRad = robot.info.initialPositionRad;
  }

  /** Starts and stops gently. */
  async moveTips(tipsM: readonly Point[], steps: number): Promise<void> {
    const { jointPositions } = await this.#robot.inverseKinematics(tipsM, { initialGuess: this.#jointsRad });
    await this.moveJoints(jointPositions, steps);
  }

  async moveJoints(toRad: readonly number[], steps: number): Promise<void> {
    const actions = Array.from({ length: steps }, (_, i) => ({
      position: between(this.#jointsRad, toRad, ease((i + 1) / steps)),
    }));
    this.t = (await this.#robot.appendDesiredActions(actions))[steps - 1];
    this.#jointsRad = toRad;
    await this.#robot.waitUntilTimeindex(this.t);
  }

  /** Holds still until the cameras show the present. */
  async findCube(): Promise<ObjectPose> {
    await this.moveJoints(this.#jointsRad, LOOK_STEPS);
    const { objectPose } = await this.#robot.getCameraObservation(this.t);
    if (objectPose.confidence > 0) return objectPose;
    throw new RobotError("the cameras do not see the cube; check their images, and that it is in the arena");
  }

  /** Pushes the cube to where all three fingers reach it, and returns its pose there. */
  async centerCube(scene: Scene): Promise<PlainPose> {
    const robot = this.#robot;
    const centering = new Centering(
      {
        scene,
        limits: robot.info,
        periodS: robot.info.periodS,
        realtime: robot.info.mode === "realtime",
        batchSteps: CENTERING_BATCH_STEPS,
        append: async (actions) => (await robot.appendDesiredActions(actions))[actions.length - 1],
        async joints(t) {
          const { timestampMs, desiredAction, observation } = await robot.getStep(t);
          return { timestampMs, targetsRad: desiredAction.position, anglesRad: observation.position };
        },
        async sighting(t) {
          const { cameras, objectPose: pose } = await robot.getCameraObservation(t);
          return { timestampMs: 1000 * cameras[0].timestamp, confidence: pose.confidence, pose };
        },
      },
      this.#jointsRad,
    );
    const cube = await centering.center(PUT_IT_BACK);
    await centering.moveTips(waitingTipsM(scene, 0));
    this.#jointsRad = centering.jointsRad;
    return cube;
  }
}

const ease = (share: number): number => (1 - Math.cos(Math.PI * share)) / 2;
const between = (from: Point, to: Point, share: number): number[] =>
  from.map((start, i) => start + share * (to[i] - start));
