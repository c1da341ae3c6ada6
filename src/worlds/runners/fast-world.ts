import { actionLimitMessage } from "../../backend/backend.js";
import type { DriverTraits } from "../../backend/driver.js";
import { StepRecord } from "../../backend/step-record.js";
import type { ImageSource } from "../../camera/frame-token.js";
import { RobotError } from "../../common/errors.js";
import { sceneLength } from "../../robot/scene.js";
import { trueStartRad } from "../../robot/world-start.js";
import { WORLD } from "../../sim/fast/fields.js";
import type { Kernel } from "../../sim/fast/kernel.js";
import { Lane } from "../../sim/fast/lane.js";
import { FrameQueue } from "../../sim/frame-queue.js";
import { toRobotAction } from "../actions.js";
import { Episode } from "../episode.js";
import type { Peek, ResetOrder, World, WorldState } from "../group.js";
import type { EnvSpec } from "../spec/env-spec.js";
import type { Table } from "../table.js";

const cubeVelocities = new Float64Array(WORLD.cubeVelocity.length);

/** What the worlds of a batch share. */
export interface Batch {
  readonly spec: EnvSpec;
  readonly table: Table;
  readonly kernel: Kernel;
  readonly traits: DriverTraits;
  readonly images: ImageSource;
  /** Holds whichever world is being looked at. */
  readonly record: StepRecord;
}

/**
 * Episodes on a lane of the fast simulator, with the timing of a `RobotWorld`. `beginReset` or `beginStep` says where it
 * must get to. Its group then runs the kernel for up to `stepsToEvent` at a time, and calls `advanced`.
 *
 * The lane rests in the state that was last observed, so the action of that step is still to be applied.
 */
export class FastWorld implements World {
  readonly episode: Episode;
  readonly #batch: Batch;
  readonly #lane: Lane;
  readonly #frames: FrameQueue;
  /** 1 if the step after the last action is observed. */
  readonly #ahead: number;
  #run = 0;
  /** The step whose action the lane applies next, and the one at which it stops. */
  #now = 0;
  #until = 0;
  /** The first step to get the new action, and the first to be observed. */
  #landing = 0;
  #firstObserved = 0;
  #reward = 0;
  #pending: "reset" | "step" | undefined;

  constructor(batch: Batch, row: number) {
    const { spec, table, kernel, images } = batch;
    const scene = sceneLength(spec.task.object);
    this.episode = new Episode(spec, table, row, images, scene);
    this.#batch = batch;
    this.#lane = new Lane(kernel, row, spec.task.object === "cube");
    this.#frames = new FrameQueue(scene);
    this.#ahead = spec.options.observe_next_step ? 1 : 0;
  }

  /** How far the kernel may run before this world needs attention. 0 once it has arrived. */
  get stepsToEvent(): number {
    const now = this.#now;
    if (now === this.#until) return 0;
    const next = this.#landing > now ? Math.min(this.#landing, this.#firstObserved) : this.#firstObserved;
    return Math.min(Math.max(next - now, 1), this.#frames.stepsToCapture(now));
  }

  beginReset({ seed, options }: ResetOrder): void {
    this.episode.begin(seed, options);
    const { start, reached } = this.episode.progress;
    this.#prepare();
    this.#lane.reset(trueStartRad(start, this.#batch.spec.config.initialPositionRad), start.objectPose);
    this.#run++;
    this.#now = 0;
    this.#aim("reset", 0, reached + 1);
    this.advanced(0);
  }

  beginStep(): void {
    const { episode } = this;
    const { reached, delaySteps } = episode.progress;
    const landing = reached + delaySteps + 1;
    episode.takeAction();
    this.#aim("step", landing, episode.targetOf(landing, this.#batch.spec.options.step_size));
    if (this.#now === landing) this.#sendAction();
  }

  advanced(steps: number): void {
    this.#now += steps;
    const now = this.#now;
    const { spec, record } = this.#batch;
    if (now === this.#landing) this.#sendAction();
    const captures = this.#frames.capturesAt(now);
    if (!captures && now < this.#firstObserved) return;

    this.#measure(record);
    if (captures) this.#frames.capture(now, record.timestampMs, record.robot.position, record.objectPoses);
    if (now < this.#firstObserved) return;
    const { limits, run } = spec.config;
    const fault =
      this.#lane.findFault(limits) ??
      (now >= run.maxActions ? actionLimitMessage(run.maxActions) : undefined);
    if (fault === undefined) {
      this.#addOffsets(record);
      if (spec.task.object !== "cube") {
        // No frame has a pose then, and the record still holds another world's tracker noise.
        record.camera.objectPose.position.fill(0);
        record.camera.objectPose.orientation.fill(0).fill(1, 3);
      }
      this.#frames.show(now, record.camera);
      if (spec.options.true_state) {
        this.#lane.read(WORLD.cubeVelocity, cubeVelocities);
        this.episode.row.showTrueState(record.objectPoses, cubeVelocities);
      }
      this.#reward += this.episode.observe(record, now);
    } else {
      this.#fail(fault);
    }
  }

  async observeImages(): Promise<void> {
    if (this.#pending) this.#reward += await this.episode.observeImages();
  }

  /** Ends the reset or the step that was begun, if any. */
  conclude(): void {
    if (!this.#pending) return;
    this.episode.conclude(this.#until - this.#ahead, this.#pending === "reset" ? 0 : this.#reward, 0);
    this.#pending = undefined;
  }

  peek(): Peek {
    const { spec, traits } = this.#batch;
    const record = new StepRecord({ config: spec.config, traits });
    const running = this.#run > 0;
    if (running) {
      this.#measure(record);
      this.#addOffsets(record);
      this.#frames.show(this.#now, record.camera);
      this.#lane.read(WORLD.desiredTorque, record.desired.torque);
      this.#lane.read(WORLD.torque, record.applied.torque);
    }
    this.#lane.read(WORLD.desiredPosition, record.desired.position);
    const { outcome, goalMarks: goal } = this.episode;
    return { traits, latestCycle: record.data, run: this.#run, running, outcome, goal };
  }

  save(): WorldState {
    const frames = this.#frames.save(this.#now, 0);
    return { environment: this.episode.save(), driver: [this.#lane.save(), [this.#now], ...frames] };
  }

  async restore({ environment, driver: [lane, [now], ...frames] }: WorldState): Promise<void> {
    await this.episode.restore(environment);
    this.#prepare();
    this.#lane.restore(lane);
    this.#frames.restore(now, 0, frames);
    this.#sendAction();
    this.#run++;
    this.#now = now;
    this.#until = now;
  }

  #fail(fault: string): void {
    if (this.#pending === "reset")
      throw new RobotError(`the episode stopped before its first observation: ${fault}`);
    this.episode.fail(fault);
    this.#until = this.#now;
    this.#pending = undefined;
  }

  #prepare(): void {
    const { start } = this.episode.progress;
    this.#lane.setPhysics(start.physics, start.motorStrength);
    if (start.jointOffsetsRad) this.#lane.write(WORLD.jointOffset, start.jointOffsetsRad);
    this.#frames.reset(start);
  }

  #aim(pending: "reset" | "step", landing: number, target: number): void {
    const first = this.#batch.spec.task.sumsRewards ? this.episode.progress.reached + 1 : target;
    this.#pending = pending;
    this.#landing = landing;
    this.#firstObserved = first + this.#ahead;
    this.#until = target + this.#ahead;
    this.#reward = 0;
  }

  #sendAction(): void {
    const { spec, record } = this.#batch;
    toRobotAction(spec.options.action_type, this.episode.progress, record.desired);
    this.#lane.write(WORLD.desiredTorque, record.desired.torque);
    this.#lane.write(WORLD.desiredPosition, record.desired.position);
  }

  #addOffsets({ robot }: StepRecord): void {
    const offsetsRad = this.episode.progress.start.jointOffsetsRad;
    for (let j = 0; offsetsRad && j < offsetsRad.length; j++) robot.position[j] += offsetsRad[j];
  }

  /** With the true joint positions. */
  #measure(out: StepRecord): void {
    out.t = this.#now;
    out.timestampMs = (this.#now * this.#batch.spec.config.timing.periodUs) / 1000;
    this.#lane.observe(out.robot);
    if (out.objectPoses.length > 0) this.#lane.read(WORLD.cubePose, out.objectPoses);
  }
}
