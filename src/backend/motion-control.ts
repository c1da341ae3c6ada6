import { InvalidArgumentError, LimitExceededError } from "../common/errors.js";
import { describeJoint } from "../robot/joints.js";
import type { Cancellation } from "./cancellation.js";
import { CommandEvents } from "./command-events.js";
import { type CommandQueue, Field, Timing } from "./command-queue.js";
import { type Link, MAX_UNFINISHED_COMMANDS } from "./link.js";
import type { Client, RunControl, RunRequest } from "./run-control.js";
import type { StepReader } from "./step-reader.js";
import type { Engine, Waiters } from "./waiters.js";

export interface MotionCommand {
  readonly id: number;
  readonly joint: number;
  /** Absent for the run's first position. */
  readonly position?: number;
  // At most one of these three.
  readonly durationS?: number;
  readonly speedRadS?: number;
  readonly iteration?: number;
  readonly overwrite: boolean;
}

export interface Pulse extends RunRequest {
  readonly commands: readonly MotionCommand[];
  readonly purge: boolean;
}

/** What to wait for. All of it must hold. */
export interface MotionGoal {
  /** This many steps have run. */
  readonly steps: number;
  /** The loop has taken this pulse. */
  readonly pulse: number;
  /** Per joint, this many commands are complete. */
  readonly marks: readonly number[];
}

/** The largest count that a shared word holds. No run gets there. */
const NEVER = 2 ** 31 - 1;

/** The frontend's side of motion commands. */
export class MotionControl {
  readonly events: CommandEvents;
  readonly #link: Link;
  readonly #queue: CommandQueue;
  readonly #engine: Engine;
  readonly #waiters: Waiters;
  readonly #steps: StepReader;
  readonly #control: RunControl;
  readonly #goals = new Map<MotionGoal, number>();
  /** Per joint, the latest command that drops those before it. */
  readonly #lastOverwrite: number[];

  constructor(link: Link, engine: Engine, waiters: Waiters, steps: StepReader, control: RunControl) {
    this.#link = link;
    this.#queue = link.commands;
    this.#engine = engine;
    this.#waiters = waiters;
    this.#steps = steps;
    this.#control = control;
    this.#lastOverwrite = link.commands.joints.map(() => 0);
    this.events = new CommandEvents(link.commands);
    steps.beforeLoss((runDropped) => {
      if (!runDropped) return;
      this.events.flush();
      this.#queue.clear();
      this.#lastOverwrite.fill(0);
      this.events.startRun(link.mailbox.openedRun.get() + 1);
    });
  }

  /** Queues all the commands or none. The marks are those of this pulse's own commands. */
  async pulse(
    client: Client,
    request: Pulse,
    cancellation?: Cancellation,
  ): Promise<Omit<MotionGoal, "steps"> & { run: number }> {
    const { joints } = this.#queue;
    for (const [i, command] of request.commands.entries()) checkCommand(command, i, joints.length);
    const perJoint = joints.map((_, j) => request.commands.filter(({ joint }) => joint === j));
    // What is too much even for an empty queue must not start a run.
    for (const [j, commands] of perJoint.entries()) this.#checkCount(j, commands.length);

    const write = (run: number): Omit<MotionGoal, "steps"> & { run: number } => {
      this.events.flush();
      for (const [j, commands] of perJoint.entries()) this.#checkRoom(j, commands, request.purge);
      const pulse = this.#queue.pulses.get() + 1;
      const marks = perJoint.map((commands, j) => this.#write(j, commands, request.purge, pulse));
      this.#queue.pulses.set(pulse);
      return { run, pulse, marks };
    };
    return this.#control.submit(client, request, "commands", write, cancellation);
  }

  /** Drops the unfinished commands of the client's run, if it has one. */
  async purge(client: Client, cancellation?: Cancellation): Promise<void> {
    if (!this.#control.isHeldBy(client)) return;
    const request = { run: this.#steps.run, controllerName: "", commands: [], purge: true };
    await this.pulse(client, request, cancellation);
  }

  /** Waits for the goal, and calls `collect` once the step that met it has run. In lockstep this is what makes time pass. */
  async reach<Answer>(
    run: number,
    goal: MotionGoal,
    collect: () => Answer,
    cancellation?: Cancellation,
  ): Promise<Answer> {
    const { series, mailbox } = this.#link;
    const { joints, pulsesTaken, activeUntil } = this.#queue;
    let steps: number | undefined;
    const check = (): Answer | undefined => {
      if (run !== this.#steps.run) throw this.#steps.endOf(run);
      const ended = !mailbox.runActive;
      const met =
        pulsesTaken.get() >= goal.pulse && goal.marks.every((mark, j) => joints[j].completed.get() >= mark);
      // The loop counts a command as complete a moment before it publishes that step.
      if (met) steps ??= Math.max(goal.steps, activeUntil.get(), 1);
      if (steps !== undefined && series.completed >= steps) return collect();
      if (ended) throw this.#steps.endOf(run);
      return undefined;
    };

    this.#goals.set(goal, run);
    try {
      // Waiting first, so that the check follows every slice of steps.
      const reached = this.#waiters.until(check, cancellation);
      this.#demandSteps();
      return await reached;
    } finally {
      this.#goals.delete(goal);
      this.#demandSteps();
    }
  }

  #demandSteps(): void {
    if (this.#link.mode !== "lockstep") return;
    const queue = this.#queue;
    const goals = [...this.#goals].flatMap(([goal, run]) => (run === this.#steps.run ? goal : []));
    const next = this.#link.series.completed + 1;
    const stepsFor = ({ steps, pulse }: MotionGoal): number =>
      Math.max(steps, 1, pulse > queue.pulsesTaken.get() ? next : 0);
    queue.awaitedSteps.set(Math.min(Math.max(0, ...goals.map(stepsFor)), NEVER));
    for (const [j, joint] of queue.joints.entries())
      joint.awaited.set(Math.max(0, ...goals.map(({ marks }) => marks[j] ?? 0)));
    this.#engine.kick();
  }

  #checkRoom(j: number, commands: readonly MotionCommand[], purge: boolean): void {
    const joint = this.#queue.joints[j];
    const written = joint.written.get();
    const survivors =
      purge || commands.some(({ overwrite }) => overwrite)
        ? 0
        : written - Math.max(joint.completed.get(), this.#lastOverwrite[j]);
    this.#checkCount(j, survivors + commands.length);
    // Dropped commands keep their slots until the next step.
    if (written - this.events.freed(j) + commands.length + Number(purge) > joint.capacity) {
      throw new LimitExceededError(
        "too many commands were sent with no step in between; let a step run first",
      );
    }
  }

  #checkCount(j: number, unfinished: number): void {
    if (unfinished <= MAX_UNFINISHED_COMMANDS) return;
    const joint = describeJoint(j, this.#queue.joints.length);
    throw new LimitExceededError(
      `${joint} would have ${unfinished} unfinished commands, and can have ${MAX_UNFINISHED_COMMANDS}; wait for some, or overwrite them`,
    );
  }

  /** Returns the joint's mark, or 0 if it got nothing. */
  #write(j: number, commands: readonly MotionCommand[], purge: boolean, pulse: number): number {
    const joint = this.#queue.joints[j];
    const add = (
      timing: Timing,
      amount: number,
      { id, position, overwrite }: Omit<MotionCommand, "joint">,
    ): void => {
      const at = joint.written.get();
      joint.set(at, Field.ID, id);
      joint.set(at, Field.POSITION, position ?? Number.NaN);
      joint.set(at, Field.TIMING, timing);
      joint.set(at, Field.AMOUNT, amount);
      joint.set(at, Field.OVERWRITE, Number(overwrite));
      joint.set(at, Field.PULSE, pulse);
      joint.set(at, Field.STARTED_AT, Number.NaN);
      joint.written.set(at + 1);
      if (overwrite) this.#lastOverwrite[j] = timing === Timing.PURGE ? at + 1 : at;
    };
    if (purge) add(Timing.PURGE, 0, { id: 0, overwrite: true });
    for (const command of commands) {
      if (command.speedRadS !== undefined) add(Timing.SPEED_RAD_S, command.speedRadS, command);
      else if (command.iteration !== undefined) add(Timing.ITERATION, command.iteration, command);
      else add(Timing.DURATION_S, command.durationS ?? 0, command);
    }
    return commands.length > 0 ? joint.written.get() : 0;
  }
}

function checkCommand(
  { joint, position = 0, durationS = 0, speedRadS = 1, iteration = 0 }: MotionCommand,
  index: number,
  jointCount: number,
): void {
  const refuse = (problem: string): never => {
    throw new InvalidArgumentError(`command ${index} of the pulse has ${problem}`);
  };
  if (joint < 0 || joint >= jointCount) refuse(`the unknown joint ${joint}; use 0 to ${jointCount - 1}`);
  if (!Number.isFinite(position)) refuse(`the position ${position}; targets must be finite`);
  if (!(durationS >= 0 && durationS < Infinity))
    refuse(`the duration ${durationS}; use a finite time in s, 0 or more`);
  if (!(speedRadS > 0 && speedRadS < Infinity))
    refuse(`the speed ${speedRadS}; use a finite speed in rad/s above 0`);
  if (iteration < 0) refuse(`the iteration ${iteration}; steps count from 0`);
}
