import type { SetBox } from "../../envs/task.js";
import type { StepRecord } from "../backend/step-record.js";
import type { Machine } from "../compute/machine.js";
import type { Reading } from "../robot/cells.js";
import { perObject } from "../sim/sensors.js";
import type { EnvSpec } from "./spec/env-spec.js";
import type { Table } from "./table.js";

/** Runs the part of a task that is ordinary JavaScript, one world at a time, on that world's row of the table. */
export class TaskCallbacks {
  readonly #spec: EnvSpec;
  readonly #table: Table;
  readonly #seen: Reading;
  readonly #firstObject: ReturnType<typeof perObject>[number] | undefined;
  readonly #set: SetBox;
  /** Views of each row, made when first needed. */
  readonly #goals: (readonly [ArrayLike<number>, ArrayLike<number>])[] = [];
  #world = 0;

  constructor(spec: EnvSpec, table: Table, seen: Reading) {
    this.#spec = spec;
    this.#table = table;
    this.#seen = seen;
    [this.#firstObject] = perObject(seen.poses);
    this.#set = (key, values) =>
      spec.observation.write(table.observations, table.bytes, this.#world, key, values);
  }

  /** Good until the next call. */
  setterOf(world: number): SetBox {
    this.#world = world;
    return this.#set;
  }

  /** `record` is a copy, and gets the sensors' errors here. */
  observe(machine: Machine, world: number, record: StepRecord, goal: unknown, timeIndex: number): void {
    const [{ rules }, seen, { robot, camera }] = [this.#spec, this.#seen, record];
    machine.read(world, seen.position, robot.position);
    machine.read(world, seen.velocity, robot.velocity);
    machine.read(world, seen.torque, robot.torque);
    machine.read(world, seen.tipForce, robot.tipForce);
    if (this.#firstObject) {
      machine.read(world, this.#firstObject.position, camera.objectPose.position);
      machine.read(world, this.#firstObject.orientation, camera.objectPose.orientation);
      camera.confidence = machine.get(world, seen.confidence);
    }
    rules.observePose?.(camera.objectPose, goal, this.setterOf(world));
    rules.observe?.(record, goal, timeIndex, this.setterOf(world));
  }

  /** The achieved and the desired goal in a world's row. */
  goalsOf(world: number): readonly [ArrayLike<number>, ArrayLike<number>] {
    this.#goals[world] ??= [this.#view(world, "achieved_goal"), this.#view(world, "desired_goal")];
    return this.#goals[world];
  }

  #view(world: number, key: string): ArrayLike<number> {
    const [{ goal, observation }, { bytes, observations }] = [this.#spec, this.#table];
    const [column, width] =
      goal.byteSize > 0 ? [bytes, observation.byteSize] : [observations, observation.size];
    const start = goal.boxes.length === 0 ? 0 : world * width + observation.offsetOf(key);
    return column.subarray(start, start + goal.size + goal.byteSize);
  }
}
