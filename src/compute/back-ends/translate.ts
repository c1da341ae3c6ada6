/** What the back ends have in common: the order of a routine's operations, and a variable for each value. */
import type { Expression, Operator, Real } from "../real.js";
import type { Cell, Statement } from "../statements.js";

/** In the kernels' memory a cell holds this many worlds side by side: a block. A narrower kernel takes it in parts. */
export const BLOCK_WORLDS = 16;
export const CELL_BYTES = 4 * BLOCK_WORLDS;

export type Routines = Readonly<Record<string, readonly Statement[]>>;

/** How one back end writes each thing. Variables are numbered from 0, and a branch's own are used again after it. */
export interface Language<Code> {
  readonly operators: Readonly<Record<Operator, (...operands: Code[]) => Code>>;
  /** To the right, filling with zeros. */
  shift(word: Code, bits: number): Code;
  real(value: number): Code;
  word(value: number): Code;
  variable(index: number): Code;
  define(index: number, value: Code, isCondition: boolean): Code;
  load(cell: Cell): Code;
  store(cell: Cell, value: Code): Code;
  /** Runs the body if the condition holds in any world. One that `repeats` then starts the loop around it again. */
  branch(condition: Code, body: Code[], repeats: boolean): Code;
  /** Ends unless its branch repeats it. */
  loop(body: Code[]): Code;
}

const CONDITIONS = new Set<Expression["operator"]>(["less", "isNumber", "and", "or", "not", "wordLess"]);

export function translate<Code>(routine: readonly Statement[], language: Language<Code>): Code[] {
  /** The variable of each value that the block being written can see. */
  const variables = new Map<Expression, number>();

  function read(value: Real): Code {
    if (typeof value === "number") return language.real(value);
    if (value.operator === "word") return language.word(value.operands[0] as number);
    const index = variables.get(value);
    if (index === undefined) throw new Error("a value that was loaded inside a branch is used outside it");
    return language.variable(index);
  }

  function define(expression: Expression, code: Code): Code {
    variables.set(expression, variables.size);
    return language.define(variables.size - 1, code, CONDITIONS.has(expression.operator));
  }

  function write(step: Statement | Expression): Code {
    if ("operator" in step) {
      const { operator, operands } = step;
      return operator === "wordShift"
        ? define(step, language.shift(read(operands[0]), operands[1] as number))
        : define(step, language.operators[operator as Operator](...operands.map(read)));
    }
    if (step.kind === "load") return define(step.into, language.load(step.cell));
    if (step.kind === "store") return language.store(step.cell, read(step.value));
    if (step.kind === "loop") return language.loop(block(step.body));
    return language.branch(read(step.condition), block(step.body), step.repeats);
  }

  function block(statements: readonly Statement[]): Code[] {
    const steps = [...statements, ...neededBy(statements, variables)].sort((a, b) => a.id - b.id);
    const code = steps.map(write);
    for (const step of steps) variables.delete("into" in step ? step.into : (step as Expression));
    return code;
  }

  return block(routine);
}

/** What a block must compute itself. What only its branches use is left to them, and so costs nothing when skipped. */
function neededBy(statements: readonly Statement[], known: ReadonlyMap<Expression, number>): Set<Expression> {
  const needed = new Set<Expression>();
  const visit = (value: Real): void => {
    if (typeof value === "number" || value.operator === "load" || value.operator === "word") return;
    if (known.has(value) || needed.has(value)) return;
    needed.add(value);
    value.operands.forEach(visit);
  };
  for (const statement of statements) {
    if (statement.kind === "store") visit(statement.value);
    if (statement.kind === "branch") visit(statement.condition);
  }
  return needed;
}
