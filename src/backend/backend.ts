import { messageOf } from "../common/errors.js";
import { setAction } from "../robot/action.js";
import type { SafetyLimits } from "../robot/config.js";
import { applySafety, withoutPositionLimits } from "../robot/safety.js";
import { ErrorStatus, Phase, type Report } from "../robot/status.js";
import { checkAction, findMeasurementFault } from "../robot/validation.js";
import type { Driver } from "./driver.js";
import { Interpolator } from "./interpolator.js";
import { Lifecycle } from "./lifecycle.js";
import type { Link } from "./link.js";
import { StepRecord } from "./step-record.js";

/** Time indices are 32-bit counters in shared memory. This is 24 days at 1 kHz. */
const MAX_RUN_STEPS = 2_100_000_000;
const ZERO_TORQUE = {};

export const actionLimitMessage = (maxActions: number): string =>
  `the run reached its limit of ${maxActions} actions (max_actions)`;

/**
 * The control step, for every driver and mode: `receive`, `decide`, `send`. Realtime mode runs the three by the
 * clock. Lockstep mode pauses after `receive` until there is an action.
 */
export class Backend {
  readonly lifecycle: Lifecycle;
  readonly #link: Link;
  readonly #driver: Driver;
  readonly #record: StepRecord;
  readonly #interpolator: Interpolator;
  readonly #procedureLimits: SafetyLimits;
  /** Whether the cycle under way is a step of a run. */
  #inRun = false;

  constructor(link: Link, driver: Driver, report: Report) {
    this.#link = link;
    this.#driver = driver;
    this.#record = new StepRecord(link);
    this.#interpolator = new Interpolator(link.commands, link.config.timing.periodUs / 1e6);
    this.#procedureLimits = withoutPositionLimits(link.config.limits);
    this.lifecycle = new Lifecycle(link, driver, this.#record, report);
  }

  /** Takes requests and measures. Without `unixMs`, time is simulated. May be repeated before `decide`. */
  receive(unixMs?: number): void {
    const { lifecycle } = this;
    const record = this.#record;
    lifecycle.serveRequests(unixMs);
    this.#inRun = lifecycle.phase === Phase.RUNNING;
    record.timestampMs = unixMs ?? (record.t * this.#link.config.timing.periodUs) / 1000;
    try {
      this.#driver.observe(record);
    } catch (error) {
      lifecycle.fail(ErrorStatus.DRIVER_ERROR, messageOf(error));
    }
    const fault = findMeasurementFault(record.robot, this.#limits());
    if (fault !== undefined) lifecycle.fail(ErrorStatus.DRIVER_ERROR, fault);

    const maxActions = Math.min(this.#link.config.run.maxActions, MAX_RUN_STEPS);
    if (this.#inRun && record.t >= maxActions) {
      lifecycle.passLimit(actionLimitMessage(maxActions));
    }
  }

  /** Chooses the desired action and makes it safe. */
  decide(): void {
    const record = this.#record;
    if (!this.#inRun) this.#advanceProcedure();
    else if (this.#link.mailbox.takesCommands) this.#interpolator.step(record);
    else this.#takeAction();

    if (this.lifecycle.powered) applySafety(record.desired, record.robot, this.#limits(), record.applied);
    else setAction(record.applied, ZERO_TORQUE);
  }

  /** Applies the action and publishes the step. */
  send(): void {
    const record = this.#record;
    if (!this.lifecycle.standsStill && !this.#apply()) {
      // Some motors may have got the torque before the driver failed.
      setAction(record.applied, ZERO_TORQUE);
      this.#apply();
    }
    // Lockstep does this once, when it pauses.
    if (this.#link.mode === "realtime") this.#link.latest.write(record);
    if (this.#inRun) {
      this.#link.series.writeStep(record);
      record.t++;
    }
    this.lifecycle.finishCycle();
  }

  /** Lockstep: runs the cycles that are due, up to `maxCycles`. Returns whether more are due. */
  catchUp(maxCycles: number): boolean {
    for (let cycles = 0; ; cycles++) {
      this.receive();
      const due = this.lifecycle.needsCycle || (this.#inRun && this.#hasWork());
      if (!due || cycles === maxCycles) {
        if (this.#inRun) this.#link.series.writeObservation(this.#record);
        this.#link.latest.write(this.#record);
        return due;
      }
      this.decide();
      this.send();
    }
  }

  #hasWork(): boolean {
    const { mailbox, queue, commands } = this.#link;
    if (!mailbox.takesCommands) return queue.length > 0;
    const finishing = mailbox.finishRun.get() === mailbox.openedRun.get();
    return finishing || commands.isAwaited(this.#record.t);
  }

  #limits(): SafetyLimits {
    return this.lifecycle.keepsPositionLimits ? this.#link.config.limits : this.#procedureLimits;
  }

  #takeAction(): void {
    const record = this.#record;
    const { maxActionRepetitions } = this.#link.config.run;
    if (this.#link.queue.take(record.t, record.desired)) {
      record.actionRepetitions = 0;
    } else if (record.errorStatus !== ErrorStatus.NO_ERROR) {
      setAction(record.desired, ZERO_TORQUE);
    } else if (record.actionRepetitions < maxActionRepetitions) {
      record.actionRepetitions++;
    } else {
      this.lifecycle.passLimit(
        `no action came in time for step ${record.t}, after ${maxActionRepetitions} repetitions (max_action_repetitions)`,
      );
    }
  }

  #advanceProcedure(): void {
    try {
      const action = this.lifecycle.nextProcedureAction();
      if (action === undefined) return;
      checkAction(action, this.#link.config.jointCount);
      setAction(this.#record.desired, action);
    } catch (error) {
      this.lifecycle.fail(ErrorStatus.DRIVER_ERROR, messageOf(error));
    }
  }

  #apply(): boolean {
    try {
      this.#driver.apply(this.#record.applied.torque);
      return true;
    } catch (error) {
      this.lifecycle.fail(ErrorStatus.DRIVER_ERROR, messageOf(error));
      return false;
    }
  }
}
