import type { ObjectPose, TriFingerPlatformWithObjectFrontend } from "../client/index.js";
import { RobotError } from "../common/errors.js";

export type Point = readonly number[];

export const PUT_IT_BACK =
  "lay it flat at the table's centre, or restart the server if the robot is emulated";
/** The cameras lag by up to 0.2 s. */
const LOOK_STEPS = 300;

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

  /** Starts and stops gently, unless it is given another way to blend. */
  async moveTips(tipsM: readonly Point[], steps: number, blend = ease): Promise<void> {
    const { jointPositions } = await this.#robot.inverseKinematics(tipsM, { initialGuess: this.#jointsRad });
    await this.moveJoints(jointPositions, steps, blend);
  }

  async moveJoints(toRad: readonly number[], steps: number, blend = ease): Promise<void> {
    const actions = Array.from({ length: steps }, (_, i) => ({
      position: between(this.#jointsRad, toRad, blend((i + 1) / steps)),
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
}

const ease = (share: number): number => (1 - Math.cos(Math.PI * share)) / 2;
export const between = (from: Point, to: Point, share: number): number[] =>
  from.map((start, i) => start + share * (to[i] - start));
