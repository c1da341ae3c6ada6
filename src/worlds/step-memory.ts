import { type Layout, lengthOf } from "../../envs/common/spaces.js";
import type { Fields } from "../compute/fields.js";
import type { Machine } from "../compute/machine.js";
import { clamp, toFloat32 } from "../compute/real.js";
import { type Cell, setAll } from "../compute/statements.js";
import type { Vector } from "../compute/vector.js";
import { type Cells, type Command, commandIn } from "../robot/cells.js";
import { Sensors } from "../sim/sensors.js";
import type { EnvSpec } from "./spec/env-spec.js";

/** Of one robot step. */
export interface Score {
  readonly reward: Cell;
  readonly success: Cell;
}

/** One world's cells for the step of a task. */
export interface StepMemory extends Score {
  readonly fields: Fields;
  /** 1 if the next stage is to run for this world. The others in its block stay as they are. */
  readonly due: Cell;
  readonly action: Cells;
  readonly command: Command;
  /** A word: the robot step that is observed. */
  readonly timeIndex: Cell;
  readonly sensors: Sensors;
  readonly desired: Cells;
  readonly shown: Shown;
  /** What one step leaves for the next. A saved state has these, so a change here needs a migration. */
  readonly remembered: Cells;
}

export function stepMemoryOf(fields: Fields, spec: EnvSpec): StepMemory {
  const [command, sensors] = [commandIn(fields), new Sensors(fields, spec.trackedObjects)];
  const { seen, found } = sensors;
  return {
    fields,
    command,
    sensors,
    due: fields.cell("due"),
    action: fields.cells("action", spec.action.size),
    timeIndex: fields.word("timeIndex"),
    desired: fields.cells("desired", spec.rules.scored ? spec.goal.size : 0),
    shown: new Shown(fields, spec.observation),
    reward: fields.cell("reward"),
    success: fields.cell("success"),
    remembered: [
      ...command.torque,
      ...command.position,
      ...seen.position,
      found.frameNumber,
      found.confidence,
      ...seen.poses,
      ...[found.step, ...sensors.velocities, ...seen.velocity, ...seen.tipForce],
    ],
  };
}

/** The part of an observation that the step works out itself. */
export class Shown {
  readonly #fields: Fields;
  readonly #layout: Layout;
  /** Each is some cells in a row, and the column of the observation at which they start. */
  readonly #runs: { first: Cell; length: number; column: number }[] = [];

  constructor(fields: Fields, layout: Layout) {
    this.#fields = fields;
    this.#layout = layout;
  }

  /** Recorded. Sets the box with this key, or all those under it. Returns the values as the agent gets them. */
  set(key: string, values: Vector): Vector {
    const boxes = this.#layout.boxes.filter(
      ({ path, dtype }) => !dtype && `${path.join(".")}.`.startsWith(`${key}.`),
    );
    const length = boxes.reduce((sum, { shape }) => sum + lengthOf(shape), 0);
    if (length !== values.length)
      throw new Error(`the task's term gives ${values.length} values for ${key}, which has ${length}`);
    const [low, high] = [boxes.flatMap((box) => box.low), boxes.flatMap((box) => box.high)];
    const clipped = values.map((value, i) => toFloat32(clamp(value, low[i], high[i])));
    const cells = this.#fields.extend("shown", length);
    setAll(cells, clipped);
    if (length > 0) this.#runs.push({ first: cells[0], length, column: this.#layout.offsetOf(key) });
    return clipped;
  }

  /** Copies a world's values into its row of the observations. */
  publish(machine: Machine, world: number, observations: Float32Array): void {
    const { reals, lanes } = machine;
    const [start, row] = [machine.startOf(world), world * this.#layout.size];
    for (const { first, length, column } of this.#runs) {
      const end = row + column + length;
      for (let to = row + column, from = start + lanes * first.offset; to < end; to++, from += lanes)
        observations[to] = reals[from];
    }
  }
}
