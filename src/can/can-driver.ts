import { appendFileSync } from "node:fs";
import type { Driver, DriverTraits, EndStopTest, Procedure } from "../backend/driver.js";
import { messageOf } from "../common/errors.js";
import { type Action, createAction } from "../robot/action.js";
import type { RobotConfig } from "../robot/config.js";
import { describeJoint } from "../robot/joints.js";
import type { Measurement } from "../robot/measurement.js";
import type { Observation } from "../robot/observation.js";
import type { Report } from "../robot/status.js";
import type { CanBus } from "./bus.js";
import { CanRobot } from "./can-robot.js";
import { loadEndStops } from "./end-stops.js";
import { checkInitialPosition, findDoubtfulIndices, home } from "./homing.js";
import { isUncalibrated, searchDirections } from "./homing-plan.js";
import type { MotorBoard } from "./motor-board.js";
import { approachHome, leaveHome, move, returnToStart, WEAK_MOTOR_ADVICE } from "./moves.js";

/** A program that drives a board sends it a target every cycle. */
const LISTEN_FIRST_MS = 50;
// A board sends its status only once a second, and aligns its motors for a few seconds after power-on.
const ANSWER_TIMEOUT_MS = 2500;
const START_TIMEOUT_MS = 15_000;
const RECOVERY_TIMEOUT_MS = 3500;
/** The last of the way to an end stop is made with the search torques alone. */
const APPROACH_GAP_RAD = 0.15;

const sendTargets = (board: MotorBoard): void => board.sendTargets();
const pause = (board: MotorBoard): void => board.pause();

/** Drives the robot through its motor boards. Whatever goes wrong, every board that can be reached gets zero current. */
export class CanDriver implements Driver {
  readonly traits: DriverTraits = { name: "can", hardware: true, lockstep: false, tracksObject: false };
  readonly #config: RobotConfig;
  readonly #robot: CanRobot;
  readonly #report: Report;
  /** Only while this is set is the robot checked, and are torques sent. */
  #live = false;
  #started = false;
  #cycles = 0;
  #homingTravelRad: readonly number[] | undefined;
  /** What the joints read at their end stops, if they homed on them. */
  #endStopsRad: readonly number[] | undefined;

  constructor(config: RobotConfig, openBus: (name: string) => CanBus, report: Report) {
    this.#config = config;
    this.#robot = new CanRobot(config, openBus, report);
    this.#report = report;
  }

  /** The signed distance from where homing began to home, once that is done. */
  get homingTravelRad(): readonly number[] | undefined {
    return this.#homingTravelRad;
  }

  *start(measured: Observation): Procedure {
    const endStopsRad = yield* this.findHome();
    if (isUncalibrated(this.#config)) {
      const message =
        'home_offset_rad is all zeros, so angles count from home; run "trifinger can calibrate"';
      this.#report({ level: "warn", code: "uncalibrated", message });
    }
    if (endStopsRad) checkInitialPosition(endStopsRad, this.#config);
    this.#progress("moving to the initial position");
    this.#endStopsRad = endStopsRad;
    yield* this.#leaveHome(measured);
  }

  *testEndStops(measured: Observation): Generator<Action, EndStopTest | undefined, void> {
    const stopsRad = this.#endStopsRad;
    if (!stopsRad) return undefined;
    this.#progress("testing the end stops");
    const nearRad = searchDirections(this.#config).map((side, j) => stopsRad[j] - side * APPROACH_GAP_RAD);
    yield* approachHome(measured, this.#config, nearRad);
    const test = yield* loadEndStops(this.#robot.joints, this.#config, stopsRad);
    yield* this.#leaveHome(measured);
    return test;
  }

  /**
   * The first part of `start`: powers up and homes, and stays there. `beforeHoming` runs once the motors are ready.
   * Returns the angles of the end stops, if it met them.
   */
  *findHome(beforeHoming?: Procedure): Generator<Action, readonly number[] | undefined, void> {
    const { boards, joints } = this.#robot;
    // Here, so that any threads that receive frames inherit the control loop's priority.
    this.#robot.listen();
    yield* this.#listenForOthers();
    this.#started = true;
    for (const board of boards) board.start();
    this.#robot.startSensors();

    this.#progress(`waiting for ${this.#config.hardware.canPorts.join(", ")}`);
    yield* this.#waitFor(ANSWER_TIMEOUT_MS, () => {
      const absent = boards.find((board) => !board.heard);
      return absent && `${absent.name} does not answer; check its power, cable and bit rate`;
    });
    this.#progress("aligning the motors, for which the joints must be free and unloaded");
    yield* this.#goLive(START_TIMEOUT_MS);
    if (beforeHoming) yield* beforeHoming;

    const { travelRad, endStopsRad } = yield* home(joints, this.#config, (stage) => this.#progress(stage));
    this.#homingTravelRad = travelRad;
    this.#progress(`homed, after travelling ${travelRad.map((rad) => rad.toFixed(4)).join(", ")} rad`);
    for (const message of findDoubtfulIndices(endStopsRad ?? [], this.#config))
      this.#report({ level: "warn", code: "doubtful_index", message });
    return endStopsRad;
  }

  *reset(measured: Observation): Procedure {
    if (!this.#live) {
      for (const { positionLoss } of this.#robot.boards) {
        if (positionLoss !== undefined) throw new Error(positionLoss);
      }
      for (const board of this.#robot.boards) board.recover();
      this.#robot.startSensors();
      yield* this.#goLive(RECOVERY_TIMEOUT_MS);
    }
    yield* returnToStart(measured, this.#config);
  }

  observe(out: Measurement): void {
    this.#robot.observe(out.robot);
    const fault = this.#live ? this.#robot.findFault() : undefined;
    if (fault !== undefined) this.#fail(new Error(fault));
  }

  apply(torqueNm: Float64Array): void {
    this.#robot.tick();
    if (!this.#live) return;
    this.#cycles++;
    const { joints } = this.#robot;
    for (let j = 0; j < joints.length; j++) joints[j].setTorque(torqueNm[j]);
    const failure = this.#robot.tryEachBoard(sendTargets);
    if (failure) this.#fail(failure);
  }

  *stop(measured: Observation): Procedure {
    // A reset after a fault was still waiting for the boards, so no move could be made.
    if (!this.#live) return;
    const { shutdownTrajectory } = this.#config.hardware;
    if (shutdownTrajectory.length > 0) this.#progress("parking");
    for (const waypoint of shutdownTrajectory) yield* move(measured, this.#config, waypoint);
  }

  close(): void {
    this.#live = false;
    if (this.#started) {
      this.#stopBoards((board) => board.disable());
      const failure = this.#robot.stopSensors();
      if (failure) {
        const message = `a sensor could not be told to stop: ${messageOf(failure)}`;
        this.#report({ level: "warn", code: "force_torque", message });
      }
    }
    this.#robot.closeBuses();
    if (this.#cycles > 0) this.#logRunDuration();
  }

  *#leaveHome(measured: Observation): Procedure {
    const stalled = yield* leaveHome(measured, this.#config);
    if (stalled.length === 0) return;
    const names = [...new Set(stalled)].map((j) => describeJoint(j, this.#config.jointCount)).join(", ");
    const message = `${names} reached the initial position only at the second try; ${WEAK_MOTOR_ADVICE}`;
    this.#report({ level: "warn", code: "weak_motor", message });
  }

  /** The buses' locks keep out only our own programs, and the start-up frames would switch off another's watchdog. */
  *#listenForOthers(): Procedure {
    const limp = createAction(this.#config.jointCount);
    for (let ms = 0; ms < LISTEN_FIRST_MS; ms += this.#config.timing.periodUs / 1000) yield limp;
    const taken = this.#robot.boards.find((board) => board.heardAnotherHost);
    if (taken) throw new Error(`another program is driving ${taken.name}; stop it first`);
  }

  *#goLive(timeoutMs: number): Procedure {
    yield* this.#waitFor(timeoutMs, () => this.#robot.findFault());
    this.#live = true;
  }

  /** Waits with no torque until there is no problem, and throws the one that remains at the time limit. */
  *#waitFor(timeoutMs: number, findProblem: () => string | undefined): Procedure {
    const limp = createAction(this.#config.jointCount);
    for (let waitedMs = 0; ; waitedMs += this.#config.timing.periodUs / 1000) {
      yield limp;
      for (const { lastingFault } of this.#robot.boards) if (lastingFault) throw new Error(lastingFault);
      const problem = findProblem();
      if (problem === undefined) return;
      if (waitedMs >= timeoutMs) throw new Error(`after ${timeoutMs / 1000} s, ${problem}`);
    }
  }

  #fail(error: unknown): never {
    this.#live = false;
    this.#stopBoards(pause);
    throw error;
  }

  #stopBoards(stop: (board: MotorBoard) => void): void {
    const failure = this.#robot.tryEachBoard(stop) ?? this.#robot.holdUp;
    if (!failure) return;
    const message = `a board could not be told to stop, and is left to its watchdog: ${messageOf(failure)}`;
    this.#report({ level: "warn", code: "board", message });
  }

  /** Owners use these files to track the belts' wear. */
  #logRunDuration(): void {
    for (const path of this.#config.hardware.runDurationLogfiles) {
      try {
        appendFileSync(path, `${Math.floor(Date.now() / 1000)}\t${this.#cycles}\n`);
      } catch (error) {
        this.#report({
          level: "warn",
          code: "run_duration",
          message: `run_duration_logfiles: ${messageOf(error)}`,
        });
      }
    }
  }

  #progress(message: string): void {
    this.#report({ level: "info", code: "progress", message });
  }
}
