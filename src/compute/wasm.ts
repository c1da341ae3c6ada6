/** From a recorded program to a WebAssembly function, with one world in each lane of `f32x4`. */
import binaryen from "binaryen";

import type { Cell, Statement } from "./program.js";
import type { Expression, Operator, Real } from "./real.js";

type Code = binaryen.ExpressionRef;

const LANES = 4;
const VALUE_BYTES = 4 * LANES;

/** Adds `name(block)`, which takes the address of a block of worlds. The shared record is at address 0. */
export function addFunction(module: binaryen.Module, name: string, program: readonly Statement[]): void {
  const { f32x4, v128, i32, local } = module;
  /** The local of each value that the block being encoded can see. A branch's own are reused after it. */
  let locals = new Map<Expression, number>();
  let localCount = 0;
  const define = (expression: Expression, code: Code): Code => {
    locals.set(expression, 1 + locals.size);
    localCount = Math.max(localCount, locals.size);
    return local.set(locals.size, code);
  };
  const read = (value: Real): Code =>
    typeof value === "number"
      ? v128.const([...new Uint8Array(new Float32Array(LANES).fill(value).buffer)])
      : local.get(locals.get(value) as number, binaryen.v128);
  const baseOf = ({ record }: Cell): Code => (record === "world" ? local.get(0, binaryen.i32) : i32.const(0));

  // Only instructions that give the same bits on every machine. `pmin` and `pmax` are one instruction on x86.
  const instructions: Record<Operator, (...operands: Real[]) => Code> = {
    add: (a, b) => f32x4.add(read(a), read(b)),
    sub: (a, b) => f32x4.sub(read(a), read(b)),
    mul: (a, b) => f32x4.mul(read(a), read(b)),
    div: (a, b) => f32x4.div(read(a), read(b)),
    min: (a, b) => f32x4.pmin(read(a), read(b)),
    max: (a, b) => f32x4.pmax(read(a), read(b)),
    neg: (a) => f32x4.neg(read(a)),
    abs: (a) => f32x4.abs(read(a)),
    sqrt: (a) => f32x4.sqrt(read(a)),
    less: (a, b) => f32x4.lt(read(a), read(b)),
    isNumber: (a) => f32x4.eq(read(a), read(a)),
    and: (a, b) => v128.and(read(a), read(b)),
    or: (a, b) => v128.or(read(a), read(b)),
    not: (a) => v128.not(read(a)),
    select(condition, a, b) {
      if (b === 0) return v128.and(read(condition), read(a));
      return a === 0
        ? v128.andnot(read(b), read(condition))
        : v128.bitselect(read(a), read(b), read(condition));
    },
  };

  function encodeBlock(statements: readonly Statement[]): Code {
    const outer = locals;
    locals = new Map(outer);
    const steps = [...statements, ...neededBy(statements, outer)].sort((a, b) => a.id - b.id);
    const code = steps.map((step) => {
      if ("operator" in step) return define(step, instructions[step.operator as Operator](...step.operands));
      if (step.kind === "branch")
        return module.if(v128.any_true(read(step.condition)), encodeBlock(step.body));
      const place = [VALUE_BYTES * step.cell.offset, VALUE_BYTES, baseOf(step.cell)] as const;
      return step.kind === "store"
        ? v128.store(...place, read(step.value))
        : define(step.into, v128.load(...place));
    });
    locals = outer;
    return module.block(null, code);
  }

  const body = encodeBlock(program);
  module.addFunction(name, binaryen.i32, binaryen.none, Array(localCount).fill(binaryen.v128), body);
  module.addFunctionExport(name, name);
}

/** What a block must compute itself. What only its branches use is left to them, and so costs nothing when skipped. */
function neededBy(statements: readonly Statement[], known: ReadonlyMap<Expression, number>): Set<Expression> {
  const needed = new Set<Expression>();
  const visit = (value: Real): void => {
    if (typeof value === "number" || value.operator === "load" || known.has(value) || needed.has(value))
      return;
    needed.add(value);
    value.operands.forEach(visit);
  };
  for (const statement of statements) {
    if (statement.kind === "store") visit(statement.value);
    if (statement.kind === "branch") visit(statement.condition);
  }
  return needed;
}
