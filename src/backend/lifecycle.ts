import { messageOf } from "../common/errors.js";
import { type Action, setAction } from "../robot/action.js";
import { ErrorStatus, Phase, type Report } from "../robot/status.js";
import type { WorldStart } from "../robot/world-start.js";
import type { Driver, Procedure } from "./driver.js";
import type { Link } from "./link.js";
import type { Mailbox } from "./mailbox.js";
import type { StepRecord } from "./step-record.js";

/** What the joints get: nothing because the world is paused, zero torque, or the desired action. */
type Drive = "still" | "limp" | "powered";

/**
 * The control loop's states, from start-up through runs, resets and errors to shutdown.
 *
 *     STARTING -> IDLE <-> RESETTING -> RUNNING -> IDLE, or FAULT until a reset;  any -> STOPPING
 */
export class Lifecycle {
  readonly #link: Link;
  readonly #mailbox: Mailbox;
  readonly #driver: Driver;
  readonly #record: StepRecord;
  readonly #report: Report;

  #phase: Phase = Phase.STARTING;
  #drive: Drive = "limp";
  #procedure: Procedure | undefined;
  /** The run that is open, or 0. */
  #run = 0;
  #resetsSeen = 0;
  #stopsSeen = 0;
  /** Set from an error until the end of its cycle, to the phase that follows. */
  #phaseAfterError: Phase | undefined;
  /** Set while the error is only a run limit on healthy hardware, to what the joints had before it. */
  #driveBeforeLimit: Drive | undefined;
  /** When the wait for a first action began: NaN before the next cycle, Infinity if there is none. */
  #waitingSinceMs = Infinity;

  constructor(link: Link, driver: Driver, record: StepRecord, report: Report) {
    this.#link = link;
    this.#mailbox = link.mailbox;
    this.#driver = driver;
    this.#record = record;
    this.#report = report;
    setAction(record.desired, {});
    this.#begin(Phase.STARTING, () =>
      driver.start ? driver.start(record.robot) : driver.reset(record.robot, {}),
    );
  }

  get phase(): Phase {
    return this.#phase;
  }

  get powered(): boolean {
    return this.#drive === "powered";
  }

  get standsStill(): boolean {
    return this.#drive === "still";
  }

  get keepsPositionLimits(): boolean {
    return this.powered && this.#procedure === undefined;
  }

  /** Whether a cycle must run even though no action is queued. */
  get needsCycle(): boolean {
    return this.#procedure !== undefined || this.#phaseAfterError !== undefined;
  }

  /** Whether the loop is done, after `shutDown` or a failed start. */
  get finished(): boolean {
    return this.#phase === Phase.STOPPING && !this.needsCycle;
  }

  /** What stopped the robot, until the next reset. */
  get error(): string | undefined {
    return this.#failed ? this.#mailbox.errorMessage.get() : undefined;
  }

  get #failed(): boolean {
    return this.#record.errorStatus !== ErrorStatus.NO_ERROR;
  }

  get #healthy(): boolean {
    return !this.#failed || this.#driveBeforeLimit !== undefined;
  }

  serveRequests(unixMs: number | undefined): void {
    if (this.#phaseAfterError !== undefined) return;
    const mailbox = this.#mailbox;
    if (this.#run === 0 && mailbox.runActive) this.#openRun();
    if (this.#run !== 0 && !this.#failed) {
      if (mailbox.abortRun.get() === this.#run) this.#closeRun(mailbox.abortReason.get());
      else if (
        mailbox.finishRun.get() === this.#run &&
        this.#link.queue.length === 0 &&
        this.#link.commands.idle
      ) {
        this.#closeRun("its controller ended it");
      }
    }
    const resets = mailbox.resetsAsked.get();
    if (resets !== this.#resetsSeen && this.#phaseAfterError === undefined) {
      this.#resetsSeen = resets;
      this.#waitingSinceMs = Number.NaN;
      this.#reset({}, resets === mailbox.endStopReset.get());
    }
    // Last, so that it wins over whatever was asked in the same cycle.
    const stops = mailbox.stopsAsked.get();
    if (stops !== this.#stopsSeen) {
      this.#stopsSeen = stops;
      // An error that the next run would clear gives way, because a stop must hold.
      if ((this.#phaseAfterError ?? this.#phase) === Phase.IDLE)
        this.#record.errorStatus = ErrorStatus.NO_ERROR;
      if (!this.#healthy && this.#phaseAfterError === undefined) mailbox.stopsDone.set(stops);
      this.fail(ErrorStatus.BACKEND_ERROR, mailbox.stopReason.get(), true);
    }
    if (unixMs !== undefined && this.#phase === Phase.IDLE) this.#checkFirstAction(unixMs);
  }

  /** The running procedure's action for this cycle, if there is one. Throws what the procedure throws. */
  nextProcedureAction(): Action | undefined {
    const next = this.#procedure?.next();
    if (next?.done) this.#complete();
    return next?.value ?? undefined;
  }

  /** Cuts the torque, and ends any run with this cycle. The first fault stands; the ones it causes add nothing. */
  fail(status: ErrorStatus, message: string, latch = this.#link.traits.hardware): void {
    if (!this.#healthy) return;
    this.#driveBeforeLimit = undefined;
    this.#record.errorStatus = status;
    this.#drive = "limp";
    this.#procedure = undefined;
    const last = this.#phase === Phase.STARTING || this.#phase === Phase.STOPPING;
    this.#phaseAfterError = last ? Phase.STOPPING : latch ? Phase.FAULT : Phase.IDLE;
    this.#mailbox.errorMessage.set(message);
    this.#mailbox.errorStatus.set(status);
    if (this.#run !== 0) this.#markRunFailed(message);
    this.#report({ level: "error", code: "robot_error", message });
  }

  /** Ends any run with an error that is the client's doing. Hardware then holds its position, and can be parked. */
  passLimit(message: string, latch = false): void {
    if (this.#failed) return;
    const drive = this.#drive;
    this.fail(ErrorStatus.BACKEND_ERROR, message, latch);
    if (this.#link.traits.hardware) this.#driveBeforeLimit = drive;
  }

  /** Announces an error, now that its zero torque has been sent and its step published. */
  finishCycle(): void {
    const phase = this.#phaseAfterError;
    if (phase === undefined) return;
    this.#setPhase(phase);
    this.#phaseAfterError = undefined;
    if (this.#run !== 0) this.#endRun();
    this.#mailbox.resetsDone.set(this.#resetsSeen);
    this.#mailbox.stopsDone.set(this.#stopsSeen);
    if (this.#driveBeforeLimit === undefined) return;
    this.#drive = this.#driveBeforeLimit;
    setAction(this.#record.desired, { position: this.#record.robot.position });
    if (phase === Phase.STOPPING) this.#stop(true);
  }

  /** Ends any run, and parks the robot if it is homed and healthy. Call it between cycles. */
  shutDown(): void {
    if (this.#phase === Phase.STOPPING) return;
    if (this.#phaseAfterError !== undefined) {
      this.#phaseAfterError = Phase.STOPPING;
      return;
    }
    if (this.#phase === Phase.STARTING) {
      this.#report({ level: "info", code: "progress", message: "start-up was interrupted" });
    }
    const park = this.#phase !== Phase.STARTING && this.#healthy;
    if (this.#run !== 0) this.#closeRun("the server is shutting down");
    this.#stop(park);
  }

  #stop(park: boolean): void {
    this.#begin(Phase.STOPPING, () => (park ? this.#driver.stop?.(this.#record.robot) : undefined));
  }

  #openRun(): void {
    this.#run = this.#mailbox.openedRun.get();
    this.#waitingSinceMs = Infinity;
    // The frontend refuses both of these, but may have looked a moment too early.
    if (this.#phase === Phase.FAULT) {
      this.#markRunFailed(this.#mailbox.errorMessage.get());
      this.#endRun();
    } else if (this.#phase === Phase.STOPPING) this.#closeRun("the server is shutting down");
    else this.#reset(JSON.parse(this.#mailbox.start.get()));
  }

  #reset(start: WorldStart, testEndStops = false): void {
    if (this.#phase === Phase.RESETTING || this.#phase === Phase.STOPPING) return;
    this.#driveBeforeLimit = undefined;
    this.#record.t = 0;
    this.#record.actionRepetitions = 0;
    this.#record.errorStatus = ErrorStatus.NO_ERROR;
    this.#mailbox.errorStatus.set(ErrorStatus.NO_ERROR);
    this.#begin(Phase.RESETTING, () =>
      testEndStops && this.#driver.testEndStops
        ? this.#testEndStops()
        : this.#driver.reset(this.#record.robot, start),
    );
  }

  *#testEndStops(): Procedure {
    const { robot } = this.#record;
    yield* this.#driver.reset(robot, {}) ?? [];
    const test = yield* this.#driver.testEndStops?.(robot) ?? [];
    this.#mailbox.endStopTest.set(JSON.stringify(test ?? null));
  }

  #begin(phase: Phase, create: () => Procedure | undefined): void {
    this.#setPhase(phase);
    try {
      this.#procedure = create();
      if (this.#procedure) this.#drive = "powered";
      else this.#complete();
    } catch (error) {
      this.fail(ErrorStatus.DRIVER_ERROR, messageOf(error));
    }
  }

  /** Leaves STARTING, RESETTING or STOPPING when the driver is done with it. */
  #complete(): void {
    const { config, traits } = this.#link;
    this.#procedure = undefined;
    if (this.#phase === Phase.STOPPING) {
      this.#drive = "limp";
      return;
    }
    const first = this.#phase === Phase.STARTING;
    if (first) this.#waitingSinceMs = Number.NaN;
    setAction(this.#record.desired, { position: config.initialPositionRad });
    if (this.#run !== 0) this.#drive = "powered";
    else if (!traits.hardware) this.#drive = "still";
    else this.#drive = first && config.idle === "limp" ? "limp" : "powered";
    this.#setPhase(this.#run !== 0 ? Phase.RUNNING : Phase.IDLE);
    this.#mailbox.resetsDone.set(this.#resetsSeen);
  }

  /** Ends the run with no error. The robot holds its position, or finishes its way to the initial one. */
  #closeRun(reason: string): void {
    if (this.#phase === Phase.RUNNING) {
      setAction(this.#record.desired, { position: this.#record.robot.position });
      this.#setPhase(Phase.IDLE);
    }
    this.#mailbox.endReason.set(reason);
    this.#report({
      level: "info",
      code: "run_ended",
      message: `run ${this.#run} ended after ${this.#link.series.completed} steps: ${reason}`,
    });
    this.#endRun();
  }

  #markRunFailed(message: string): void {
    this.#mailbox.endReason.set(message);
    this.#mailbox.failedRun.set(this.#run);
  }

  #endRun(): void {
    this.#record.actionRepetitions = 0;
    this.#mailbox.endedRun.set(this.#run);
    this.#run = 0;
  }

  #checkFirstAction(unixMs: number): void {
    if (Number.isNaN(this.#waitingSinceMs)) this.#waitingSinceMs = unixMs;
    const timeoutS = this.#link.config.run.firstActionTimeoutS;
    if (unixMs - this.#waitingSinceMs > 1000 * timeoutS) {
      // Latched: there is no run to end, and the late client must hear of it.
      this.passLimit(`no action came within ${timeoutS} s (first_action_timeout_s)`, true);
    }
  }

  #setPhase(phase: Phase): void {
    this.#phase = phase;
    this.#mailbox.phase.set(phase);
  }
}
