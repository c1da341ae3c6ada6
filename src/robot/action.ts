/** What the joints are asked to do for one step. Each vector has one value per joint. */
export interface Action {
  /** N·m. */
  readonly torque: Float64Array;
  /** Target in rad. NaN turns that joint's position controller off. */
  readonly position: Float64Array;
  /** N·m/rad. NaN means the configured default. */
  readonly positionKp: Float64Array;
  /** N·m·s/rad. NaN means the configured default. */
  readonly positionKd: Float64Array;
}

/** An action as a client writes it. A vector that is absent or empty takes its default. */
export type ActionInput = { readonly [Field in keyof Action]?: ArrayLike<number> };

/** Zero torque and no targets. */
export function createAction(jointCount: number): Action {
  const vector = (): Float64Array => new Float64Array(jointCount);
  const action = { torque: vector(), position: vector(), positionKp: vector(), positionKd: vector() };
  setAction(action, {});
  return action;
}

/** Overwrites all of `action`. `input` must have passed `checkAction`. */
export function setAction(action: Action, input: ActionInput): void {
  setOrFill(action.torque, input.torque, 0);
  setOrFill(action.position, input.position, Number.NaN);
  setOrFill(action.positionKp, input.positionKp, Number.NaN);
  setOrFill(action.positionKd, input.positionKd, Number.NaN);
}

function setOrFill(out: Float64Array, values: ArrayLike<number> | undefined, fallback: number): void {
  const given = values !== undefined && values.length > 0;
  for (let j = 0; j < out.length; j++) out[j] = given ? values[j] : fallback;
}
