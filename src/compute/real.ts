/**
 * Arithmetic that is done at once on plain numbers, and recorded on values that are known only at run time. So the
 * zeros and ones of the robot's geometry cost nothing. Repeats are shared, and sums are never reordered.
 */

export type Operator =
  | ("add" | "sub" | "mul" | "div" | "min" | "max" | "neg" | "abs" | "sqrt" | "floor" | "toFloat32")
  | ("less" | "isNumber" | "and" | "or" | "not" | "select" | "keepIf" | "keepUnless")
  | ("wordAdd" | "wordMul" | "wordXor" | "wordLess" | "wordToReal");

let lastId = 0;
/** Ids rise in the order of recording, so everything comes after what it depends on. */
export const nextId = (): number => ++lastId;

/**
 * A value that is known only at run time. A `load` gets its value from a statement of the program. The operand of a
 * `word` is its value, and the second of a `wordShift` is a count of bits.
 */
export interface Expression {
  readonly id: number;
  readonly operator: Operator | "load" | "word" | "wordShift";
  readonly operands: readonly Real[];
}

export type Real = number | Expression;
/** True or false in each world. */
export type Condition = boolean | Expression;

const recorded = new Map<string, Expression>();

/** Routines share no values, so each may start afresh. */
export const forgetExpressions = (): void => recorded.clear();

const nameOf = (operand: Real = 0): string => (typeof operand === "number" ? `${operand}` : `#${operand.id}`);

/** Takes up to three operands. A stop waits while a realtime server records, so the key is made with no lists. */
export function record(operator: Expression["operator"], ...operands: Real[]): Expression {
  const a = nameOf(operands[0]);
  const b = nameOf(operands[1]);
  const isSwapped = (operator === "add" || operator === "mul") && b < a;
  const key = `${operator} ${isSwapped ? b : a} ${isSwapped ? a : b} ${nameOf(operands[2])}`;
  const known = recorded.get(key);
  if (known) return known;
  const expression = { id: nextId(), operator, operands };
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

function addTwo(a: Real, b: Real): Real {
  if (isKnown(a) && isKnown(b)) return a + b;
  if (a === 0 || b === 0) return a === 0 ? b : a;
  const [minusA, minusB] = [negated(a), negated(b)];
  if (minusA && minusB) return neg(record("add", minusA, minusB));
  if (minusB) return record("sub", a, minusB);
  return minusA ? record("sub", b, minusA) : record("add", a, b);
}

function mulTwo(a: Real, b: Real): Real {
  if (isKnown(a) && isKnown(b)) return a * b;
  if (a === 0 || b === 0) return 0;
  if (a === 1 || b === 1) return a === 1 ? b : a;
  if (negated(a) || (isKnown(a) && a < 0)) return neg(mulTwo(neg(a), b));
  if (negated(b) || (isKnown(b) && b < 0)) return neg(mulTwo(a, neg(b)));
  return record("mul", a, b);
}

export const add = (...terms: Real[]): Real => terms.reduce(addTwo, 0);
export const sub = (a: Real, b: Real): Real => (a === b ? 0 : addTwo(a, neg(b)));
export const mul = (...factors: Real[]): Real => factors.reduce(mulTwo, 1);
export const div = (a: Real, b: Real): Real => (isKnown(b) ? mulTwo(a, 1 / b) : record("div", a, b));
export const abs = (a: Real): Real => (isKnown(a) ? Math.abs(a) : record("abs", negated(a) ?? a));
export const sqrt = (a: Real): Real => (isKnown(a) ? Math.sqrt(a) : record("sqrt", a));
export const floor = (a: Real): Real => (isKnown(a) ? Math.floor(a) : record("floor", a));
export const toFloat32 = (a: Real): Real => (isKnown(a) ? Math.fround(a) : record("toFloat32", a));

/** `min`, `max` and `clamp` pass on a NaN in their first argument, and ignore one in any other. */
export const min = (...values: Real[]): Real =>
  values.reduce((a, b) => (isKnown(a) && isKnown(b) ? select(b < a, b, a) : record("min", a, b)));
export const max = (...values: Real[]): Real =>
  values.reduce((a, b) => (isKnown(a) && isKnown(b) ? select(a < b, b, a) : record("max", a, b)));
export const clamp = (value: Real, lower: Real, upper: Real): Real => min(max(value, lower), upper);

const isSettled = (condition: Condition): condition is boolean => typeof condition === "boolean";

export const less = (a: Real, b: Real): Condition =>
  isKnown(a) && isKnown(b) ? a < b : record("less", a, b);
export const isNumber = (a: Real): Condition => (isKnown(a) ? !Number.isNaN(a) : record("isNumber", a));
export const not = (a: Condition): Condition => (isSettled(a) ? !a : record("not", a));
export const and = (...all: Condition[]): Condition =>
  all.reduce((a, b) => (isSettled(a) ? a && b : isSettled(b) ? b && a : record("and", a, b)), true);
export const or = (...any: Condition[]): Condition =>
  any.reduce((a, b) => (isSettled(a) ? a || b : isSettled(b) ? b || a : record("or", a, b)), false);

export function select(condition: Condition, ifTrue: Real, ifFalse: Real): Real {
  if (isSettled(condition) || ifTrue === ifFalse) return condition ? ifTrue : ifFalse;
  if (ifFalse === 0) return record("keepIf", condition, ifTrue);
  return ifTrue === 0
    ? record("keepUnless", condition, ifFalse)
    : record("select", condition, ifTrue, ifFalse);
}

/** 1 or 0, which is how a cell holds a condition. */
export const indicator = (condition: Condition): Real => select(condition, 1, 0);
