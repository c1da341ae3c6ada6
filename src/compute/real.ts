/**
 * Arithmetic that is recorded instead of done. Constants are folded and repeats are shared, so that the zeros and ones
 * of the robot's geometry cost nothing. Sums are never reordered.
 */

export type Operator =
  | "add"
  | "sub"
  | "mul"
  | "div"
  | "min"
  | "max"
  | "neg"
  | "abs"
  | "sqrt"
  | "less"
  | "isNumber"
  | "and"
  | "or"
  | "not"
  | "select";

let lastId = 0;
/** Ids rise in the order of recording, so everything comes after what it depends on. */
export const nextId = (): number => ++lastId;

/** A value that is known only at run time. A `load` gets its value from a statement of the program. */
export interface Expression {
  readonly id: number;
  readonly operator: Operator | "load";
  readonly operands: readonly Real[];
}

export type Real = number | Expression;
/** True or false in each world. */
export type Condition = Expression;

const recorded = new Map<string, Expression>();

function record(operator: Operator, ...operands: Real[]): Expression {
  const names = operands.map((operand) => (typeof operand === "number" ? operand : `#${operand.id}`));
  const key = `${operator} ${operator === "add" || operator === "mul" ? names.sort() : names}`;
  const expression = recorded.get(key) ?? { id: nextId(), operator, operands };
  recorded.set(key, expression);
  return expression;
}

const isKnown = (value: Real): value is number => typeof value === "number";
/** The `x` of `-x`. */
const negated = (value: Real): Real | undefined =>
  !isKnown(value) && value.operator === "neg" ? value.operands[0] : undefined;

export function neg(a: Real): Real {
  return isKnown(a) ? 0 - a : (negated(a) ?? record("neg", a));
}

export function add(...terms: Real[]): Real {
  return terms.reduce((a, b) => {
    if (isKnown(a) && isKnown(b)) return a + b;
    if (a === 0 || b === 0) return a === 0 ? b : a;
    const [minusA, minusB] = [negated(a), negated(b)];
    if (minusA && minusB) return neg(record("add", minusA, minusB));
    if (minusB) return record("sub", a, minusB);
    return minusA ? record("sub", b, minusA) : record("add", a, b);
  }, 0);
}

export const sub = (a: Real, b: Real): Real => (a === b ? 0 : add(a, neg(b)));

export function mul(...factors: Real[]): Real {
  return factors.reduce((a, b) => {
    if (isKnown(a) && isKnown(b)) return a * b;
    if (a === 0 || b === 0) return 0;
    if (a === 1 || b === 1) return a === 1 ? b : a;
    if (negated(a) || (isKnown(a) && a < 0)) return neg(mul(neg(a), b));
    if (negated(b) || (isKnown(b) && b < 0)) return neg(mul(a, neg(b)));
    return record("mul", a, b);
  }, 1);
}

export const div = (a: Real, b: Real): Real => (isKnown(b) ? mul(a, 1 / b) : record("div", a, b));
export const abs = (a: Real): Real => (isKnown(a) ? Math.abs(a) : record("abs", negated(a) ?? a));
export const sqrt = (a: Real): Real => (isKnown(a) ? Math.sqrt(a) : record("sqrt", a));

/** `min`, `max` and `clamp` pass on a NaN in their first argument, and ignore one in any other. */
export const min = (...values: Real[]): Real =>
  values.reduce((a, b) => (isKnown(a) && isKnown(b) ? Math.min(a, b) : record("min", a, b)));
export const max = (...values: Real[]): Real =>
  values.reduce((a, b) => (isKnown(a) && isKnown(b) ? Math.max(a, b) : record("max", a, b)));
export const clamp = (value: Real, lower: Real, upper: Real): Real => min(max(value, lower), upper);

export const less = (a: Real, b: Real): Condition => record("less", a, b);
export const isNumber = (a: Real): Condition => record("isNumber", a);
export const not = (a: Condition): Condition => record("not", a);
export const and = (...all: Condition[]): Condition => all.reduce((a, b) => record("and", a, b));
export const or = (...any: Condition[]): Condition => any.reduce((a, b) => record("or", a, b));

export const select = (condition: Condition, ifTrue: Real, ifFalse: Real): Real =>
  ifTrue === ifFalse ? ifTrue : record("select", condition, ifTrue, ifFalse);
