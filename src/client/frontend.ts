import { CameraError, NoRunError, UnsupportedError } from "../common/errors.js";
import { type CameraCalibration, CameraServiceService as Cameras } from "../gen/trifinger/v1/camera.js";
import { KinematicsServiceService as Kinematics } from "../gen/trifinger/v1/kinematics.js";
import { RobotServiceService as Robot } from "../gen/trifinger/v1/robot.js";
import { robotFor } from "../robot/scene.js";
import { type Action, toVector } from "./action.js";
import { CameraDecoder, type CameraObservation, type ObjectCameraObservation } from "./camera.js";
import { type CallOptions, Connection, defaultAddress } from "./connection.js";
import type { ConnectOptions } from "./credentials.js";
import { greet } from "./greeting.js";
import {
  type Diagnostic,
  diagnosticFromWire,
  type RobotInfo,
  type RobotState,
  stateFromWire,
} from "./robot-info.js";
import {
  type Observation,
  type RecordedAction,
  required,
  type Status,
  type Step,
  stepFromWire,
} from "./step.js";
import { checkWholeNumber, StepSource } from "./step-source.js";
import { emergencyStop } from "./stopping.js";
import { watch } from "./watch.js";

export interface WatchedStep extends Step {
  /** Steps due just before this one that were lost because the reader fell behind. */
  readonly missed: number;
}

export interface WatchedDiagnostic extends Diagnostic {
  readonly missed: number;
}

type EndOptions = CallOptions & { readonly dropQueued?: boolean };

const MAX_UINT32 = 2 ** 32 - 1;

/**
 * A TriFinger robot, simulated or real, as time series indexed by step. A past step is answered at once, a future
 * one when it is reached. Call `close` when done: an open frontend keeps the process alive.
 */
export class TriFingerPlatformFrontend {
  readonly info: RobotInfo;
  protected readonly source: StepSource;
  protected readonly cameras: CameraDecoder;
  protected readonly connection: Connection;

  /** @param address `HOST:PORT`. Default: `TRIFINGER_ADDRESS`, else `127.0.0.1:50051`. */
  static async connect<Frontend>(
    this: new (
      connection: Connection,
      info: RobotInfo,
    ) => Frontend,
    address: string = defaultAddress(),
    options: ConnectOptions = {},
  ): Promise<Frontend> {
    const connection = new Connection(address, options);
    try {
      return new this(connection, await greet(connection));
    } catch (error) {
      connection.close();
      throw error;
    }
  }

  /** Use `connect`. */
  constructor(connection: Connection, info: RobotInfo) {
    if (!(connection instanceof Connection))
      throw new TypeError(`use await ${new.target.name}.connect(address)`);
    this.info = info;
    this.connection = connection;
    this.cameras = new CameraDecoder(connection);
    this.source = new StepSource(connection, info.mode === "lockstep");
  }

  /** Queues an action, and returns the step at which it will be applied. The first one starts a run. */
  appendDesiredAction(action: Action, options?: CallOptions): Promise<number> {
    return this.source.append([action], options);
  }

  /** Queues actions for consecutive steps, all or none, and returns those steps. */
  async appendDesiredActions(actions: readonly Action[], options?: CallOptions): Promise<number[]> {
    const first = await this.source.append(actions, options);
    return actions.map((_, i) => first + i);
  }

  /** The state at the moment action `t` starts. */
  async getRobotObservation(t: number, options?: CallOptions): Promise<Observation> {
    return structuredClone(required((await this.source.get(t, true, options)).observation));
  }

  /** Another name for `getRobotObservation`. */
  getObservation(t: number, options?: CallOptions): Promise<Observation> {
    return this.getRobotObservation(t, options);
  }

  /** The newest camera frame available at step `t`. */
  async getCameraObservation(t: number, options?: CallOptions): Promise<CameraObservation> {
    return { cameras: this.cameras.decode(await this.source.get(t, true, options)).cameras };
  }

  /** What the server draws images and goal masks with, camera by camera. */
  async getCameraCalibration(options?: CallOptions): Promise<CameraCalibration[]> {
    return (await this.connection.call(Cameras.getCalibration, {}, options)).cameras;
  }

  async getDesiredAction(t: number, options?: CallOptions): Promise<RecordedAction> {
    return (await this.getStep(t, options)).desiredAction;
  }

  /** What the safety checks made of the desired action. */
  async getAppliedAction(t: number, options?: CallOptions): Promise<RecordedAction> {
    return (await this.getStep(t, options)).appliedAction;
  }

  async getRobotStatus(t: number, options?: CallOptions): Promise<Status> {
    return (await this.getStep(t, options)).status;
  }

  /** Another name for `getRobotStatus`. */
  getStatus(t: number, options?: CallOptions): Promise<Status> {
    return this.getRobotStatus(t, options);
  }

  async getTimestampMs(t: number, options?: CallOptions): Promise<number> {
    return (await this.source.get(t, true, options)).timestampMs;
  }

  async waitUntilTimeindex(t: number, options?: CallOptions): Promise<void> {
    await this.source.get(t, true, options);
  }

  /** The newest step that has run. */
  async getCurrentTimeindex(options?: CallOptions): Promise<number> {
    const { run, t, serverId } = await this.getState(options);
    this.source.checkLatest({ run, serverId });
    if (run === 0) throw new NoRunError("there is no step yet; the first action starts step 0");
    if (t < 0) await this.waitUntilTimeindex(0, options);
    return Math.max(t, 0);
  }

  async getStep(t: number, options?: CallOptions): Promise<Step> {
    return stepFromWire(structuredClone(await this.source.get(t, false, options)), this.cameras);
  }

  /** Steps `t` to `t + count - 1`, in one call. */
  async getSteps(t: number, count: number, options?: CallOptions): Promise<Step[]> {
    checkWholeNumber("the time index", t);
    checkWholeNumber("count", count, MAX_UINT32);
    const call = this.connection.call(Robot.getSteps, { t, count, run: this.source.run }, options);
    const { steps } = await this.source.waitFor(call, options);
    return steps.map((step) => stepFromWire(step, this.cameras));
  }

  /** Every N-th step from now on, and each run's last. `every` defaults to the server's streaming divider. */
  async watchSteps(
    options: CallOptions & { every?: number } = {},
  ): Promise<AsyncGenerator<WatchedStep, void>> {
    const { every = 0 } = options;
    checkWholeNumber("every", every, MAX_UINT32);
    const { cameras } = this;
    const responses = await watch(this.connection, Robot.watchSteps, { every }, options);
    return (async function* (): AsyncGenerator<WatchedStep, void> {
      let missed = 0;
      for await (const response of responses) {
        missed += response.missed;
        for (const step of response.steps) {
          yield { ...stepFromWire(step, cameras), missed };
          missed = 0;
        }
      }
    })();
  }

  /** The server's recent diagnostics, then each new one. `missed` counts those lost just before it. */
  async watchDiagnostics(options?: CallOptions): Promise<AsyncGenerator<WatchedDiagnostic, void>> {
    const responses = await watch(this.connection, Robot.watchDiagnostics, {}, options);
    return (async function* (): AsyncGenerator<WatchedDiagnostic, void> {
      for await (const { diagnostic, missed } of responses)
        yield { ...diagnosticFromWire(required(diagnostic)), missed };
    })();
  }

  /** What the robot is doing now, in a run or not. */
  async getState(options?: CallOptions): Promise<RobotState> {
    return stateFromWire(await this.connection.call(Robot.getRobotState, {}, options));
  }

  /** Fingertip positions in m: `[finger][coordinate]`. */
  async forwardKinematics(jointPositions: ArrayLike<number>, options?: CallOptions): Promise<number[][]> {
    const request = { jointPositions: toVector("jointPositions", jointPositions) };
    return inThrees(
      (await this.connection.call(Kinematics.forwardKinematics, request, options)).tipPositions,
    );
  }

  /** Fingertip Jacobians in m/rad: `[finger][coordinate][joint]`. */
  async tipJacobians(jointPositions: ArrayLike<number>, options?: CallOptions): Promise<number[][][]> {
    const request = { jointPositions: toVector("jointPositions", jointPositions) };
    const { jacobians } = await this.connection.call(Kinematics.forwardKinematics, request, options);
    return inThrees(inThrees(jacobians));
  }

  /** Joint angles within the soft limits for fingertip positions, and the distance left for each finger. */
  async inverseKinematics(
    tipPositions: readonly ArrayLike<number>[],
    options: CallOptions & { initialGuess?: ArrayLike<number> } = {},
  ): Promise<{ jointPositions: number[]; errorsM: number[] }> {
    const request = {
      tipPositions: tipPositions.flatMap((tip, finger) => toVector(`tipPositions[${finger}]`, tip)),
      initialGuess: options.initialGuess ? toVector("initialGuess", options.initialGuess) : [],
    };
    return this.connection.call(Kinematics.inverseKinematics, request, options);
  }

  /** Ends any run with zero torque, which holds until `reset`. It works on a closed frontend too. */
  emergencyStop(reason = "", options?: CallOptions): Promise<void> {
    return emergencyStop(this.connection, reason, options);
  }

  /** Ends this client's run, clears any error, and brings the robot to its initial position. */
  reset(options?: CallOptions): Promise<void> {
    return this.source.reset(options);
  }

  /** Ends this client's run, and visits the end stops. Both lists are empty if the robot did not home on them. */
  async testEndStops(options?: CallOptions): Promise<{ shiftRad: number[]; slipRad: number[] }> {
    await this.endRun({ ...options, dropQueued: true });
    return this.connection.call(Robot.testEndStops, {}, options);
  }

  /** Drops this client's queued actions or commands. Its run goes on. */
  dropQueued(options?: CallOptions): Promise<void> {
    return this.source.dropQueued(options);
  }

  /** Ends the run that another frontend or environment of this process holds, if there is one. */
  async takeOver(options?: CallOptions): Promise<void> {
    await this.connection.call(Robot.takeOver, {}, options);
  }

  /** Ends this client's run once its queued actions are done, or at once with `dropQueued`. */
  endRun(options: EndOptions = {}): Promise<void> {
    return this.source.endRun(options.dropQueued ?? false, options);
  }

  /** As `endRun`, then disconnects. It never fails: disconnecting ends a run that the call could not. */
  async close(options?: EndOptions): Promise<void> {
    if (this.source.mayControl) await Promise.allSettled([this.endRun(options)]);
    this.source.close();
    this.connection.close();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}

/** The same robot, with the object's pose in its camera observations. */
export class TriFingerPlatformWithObjectFrontend extends TriFingerPlatformFrontend {
  constructor(connection: Connection, info: RobotInfo) {
    super(connection, info);
    if (info.tracksObject) return;
    // Throws for a robot that no flag could help.
    robotFor(info, "tracking an object");
    throw new UnsupportedError(
      `the robot at ${connection.address} tracks no object; serve it with --track cube, or a simulator with --object cube, publish poses, or use TriFingerPlatformFrontend`,
    );
  }

  override async getCameraObservation(t: number, options?: CallOptions): Promise<ObjectCameraObservation> {
    const {
      cameras,
      objectPose,
      filteredObjectPose,
      objectPoses = [],
    } = this.cameras.decode(await this.source.get(t, true, options));
    if (objectPose && filteredObjectPose) return { cameras, objectPose, filteredObjectPose, objectPoses };
    throw new CameraError(`the frame of step ${t} came before the first published pose; use a later step`);
  }
}

function inThrees<Item>(items: readonly Item[]): Item[][] {
  return Array.from({ length: items.length / 3 }, (_, i) => items.slice(3 * i, 3 * i + 3));
}
