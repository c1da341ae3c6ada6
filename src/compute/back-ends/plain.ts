/** From a routine to a JavaScript function on plain numbers, for one world at a time. */
import type { Cell, Statement } from "../statements.js";
import { Pieces } from "./pieces.js";
import { type Language, translate } from "./translate.js";

/** The shared cells start the memory, and the world's own start at `at`. */
export type PlainRoutine = (memory: Float64Array, at: number) => void;

const place = ({ isShared, offset }: Cell): string => (isShared ? `m[${offset}]` : `m[at + ${offset}]`);

const JAVASCRIPT: Language<string> = {
  operators: {
    add: (a, b) => `${a} + ${b}`,
    sub: (a, b) => `${a} - ${b}`,
    mul: (a, b) => `${a} * ${b}`,
    div: (a, b) => `${a} / ${b}`,
    min: (a, b) => `${b} < ${a} ? ${b} : ${a}`,
    max: (a, b) => `${a} < ${b} ? ${b} : ${a}`,
    neg: (a) => `-${a}`,
    abs: (a) => `Math.abs(${a})`,
    sqrt: (a) => `Math.sqrt(${a})`,
    floor: (a) => `Math.floor(${a})`,
    toFloat32: (a) => `Math.fround(${a})`,
    less: (a, b) => `${a} < ${b}`,
    isNumber: (a) => `${a} === ${a}`,
    and: (a, b) => `${a} && ${b}`,
    or: (a, b) => `${a} || ${b}`,
    not: (a) => `!${a}`,
    select: (condition, a, b) => `${condition} ? ${a} : ${b}`,
    keepIf: (condition, a) => `${condition} ? ${a} : 0`,
    keepUnless: (condition, a) => `${condition} ? 0 : ${a}`,
    wordAdd: (a, b) => `(${a} + ${b}) | 0`,
    wordMul: (a, b) => `Math.imul(${a}, ${b})`,
    wordXor: (a, b) => `${a} ^ ${b}`,
    wordLess: (a, b) => `${a} < ${b}`,
    wordToReal: (a) => a,
  },
  shift: (word, bits) => `${word} >>> ${bits}`,
  real: (value) => `(${value})`,
  word: (value) => `(${value})`,
  variable: (index) => `v${index}`,
  define: (index, value) => `const v${index} = ${value};`,
  load: place,
  store: (cell, value) => `${place(cell)} = ${value};`,
  // A block stays on one line, so that only a variable of the block around it starts a line.
  branch: (condition, body, repeats) => `if (${condition}) {${body.join("")}${repeats ? "continue;" : ""}}`,
  loop: (body) => `for (;;) {${body.join("")}break;}`,
};

/** Float32 gives the kernels' bits: a float64 result, rounded, is the float32 one. */
export type Precision = "float32" | "float64";

const rounded =
  (code: (...operands: string[]) => string) =>
  (...operands: string[]): string =>
    `Math.fround(${code(...operands)})`;
const ROUNDING = (["add", "sub", "mul", "div", "sqrt", "wordToReal"] as const).map((name) => [
  name,
  rounded(JAVASCRIPT.operators[name]),
]);

const LANGUAGES: Record<Precision, Language<string>> = {
  float64: JAVASCRIPT,
  float32: {
    ...JAVASCRIPT,
    operators: { ...JAVASCRIPT.operators, ...Object.fromEntries(ROUNDING) },
    real: (value) => JAVASCRIPT.real(Math.fround(value)),
    load: (cell) => (cell.isWord ? place(cell) : `Math.fround(${place(cell)})`),
  },
};

/** The text holds nothing but operators and numbers. */
export function toPlain(routine: readonly Statement[], precision: Precision): PlainRoutine {
  const [language, pieces] = [LANGUAGES[precision], new Pieces()];
  const branch: Language<string>["branch"] = (condition, body, repeats) =>
    language.branch(condition, pieces.shorten(body), repeats);
  const body = pieces.shorten(translate(routine, { ...language, branch }));
  const text = `${pieces.declarations.join("\n")}\nreturn (m, at) => {${body.join("\n")}};`;
  return new Function("s", text)(new Float64Array(pieces.slots)) as PlainRoutine;
}
