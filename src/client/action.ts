import { InvalidArgumentError } from "../common/errors.js";
import type * as wire from "../gen/trifinger/v1/step.js";
import type { ActionInput } from "../robot/action.js";

/** What the joints are asked to do for one step. A plain object with the same fields does as well. */
export class Action implements ActionInput {
  /** N·m per joint. Default: 0. */
  torque?: ArrayLike<number>;
  /** Target in rad per joint. NaN, the default, turns that joint's position controller off. */
  position?: ArrayLike<number>;
  /** N·m/rad per joint. NaN, the default, means the robot's own gain. */
  positionKp?: ArrayLike<number>;
  /** N·m·s/rad per joint. NaN, the default, means the robot's own gain. */
  positionKd?: ArrayLike<number>;

  constructor(fields: Action = {}) {
    Object.assign(this, fields);
  }
}

const FIELDS = ["torque", "position", "positionKp", "positionKd"];

/** Refuses what the encoding would change in silence. Lengths and values are the server's to check. */
export function actionToWire(action: Action): wire.Action {
  if (typeof action !== "object" || action === null || "length" in action) {
    throw new InvalidArgumentError("an action is an object such as { torque: [...] } or { position: [...] }");
  }
  for (const key in action) {
    if (!FIELDS.includes(key))
      throw new InvalidArgumentError(`an action has no "${key}"; use ${FIELDS.join(", ")}`);
  }
  const field = (name: keyof Action): number[] =>
    action[name] === undefined ? [] : toVector(name, action[name]);
  return {
    torque: field("torque"),
    position: field("position"),
    positionKp: field("positionKp"),
    positionKd: field("positionKd"),
  };
}

export function toVector(name: string, values: ArrayLike<number>): number[] {
  if (!values?.length) throw new InvalidArgumentError(`${name} has no values; pass an array of numbers`);
  const vector: number[] = [];
  for (let i = 0; i < values.length; i++) {
    if (typeof values[i] !== "number")
      throw new InvalidArgumentError(`${name}[${i}] is ${values[i]}, not a number`);
    vector.push(values[i]);
  }
  return vector;
}
