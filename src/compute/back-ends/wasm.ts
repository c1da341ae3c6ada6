/**
 * From routines to a WebAssembly module, with one world in each lane of `f32x4`. The bytes are written directly, because
 * this runs whenever a thread starts, and loading a toolkit such as Binaryen would take longer than all the rest.
 */
import type { Cell, Statement } from "../statements.js";
import { CELL_BYTES, type Language, type Routines, translate } from "./translate.js";

export const WASM_LANES = 4;

type Bytes = number | readonly Bytes[];

// The numbers are those of the WebAssembly specification's binary format.
const [I32, V128, FUNCTION, NO_RESULT] = [0x7f, 0x7b, 0x60, 0x40];
const [LOOP, IF, END, BR, LOCAL_GET, LOCAL_SET, I32_CONST] = [0x03, 0x04, 0x0b, 0x0c, 0x20, 0x21, 0x41];
const SECTION = { type: 1, import: 2, function: 3, export: 7, code: 10 };
const MAGIC_AND_VERSION = [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0];

/** LEB128. */
const unsigned = (value: number): Bytes =>
  value < 128 ? value : [128 | (value & 127), unsigned(value >>> 7)];
const list = (items: readonly Bytes[]): Bytes => [unsigned(items.length), items];
const text = (name: string): Bytes => list([...Buffer.from(name)]);
const sized = (content: Bytes): Bytes => list(flatten(content));

function flatten(bytes: Bytes, into: number[] = []): number[] {
  if (typeof bytes === "number") into.push(bytes);
  else for (const part of bytes) flatten(part, into);
  return into;
}

/** A vector instruction, after its operands. */
const simd =
  (opcode: number) =>
  (...operands: Bytes[]): Bytes => [operands, 0xfd, unsigned(opcode)];
const constant = (lanes: Float32Array | Int32Array): Bytes => [simd(0x0c)(), ...new Uint8Array(lanes.buffer)];
const [and, andNot, bitSelect, anyTrue, equal] = [0x4e, 0x4f, 0x52, 0x53, 0x41].map(simd);
const baseOf = ({ isShared }: Cell): Bytes => [isShared ? I32_CONST : LOCAL_GET, 0];
/** The alignment, as a power of two, and the offset. */
const placeOf = ({ offset }: Cell): Bytes => [4, unsigned(CELL_BYTES * offset)];

/** Only instructions that give the same bits on every machine. `pmin` and `pmax` are one instruction on x86. */
const WASM: Language<Bytes> = {
  operators: {
    add: simd(0xe4),
    sub: simd(0xe5),
    mul: simd(0xe6),
    div: simd(0xe7),
    min: simd(0xea),
    max: simd(0xeb),
    neg: simd(0xe1),
    abs: simd(0xe0),
    sqrt: simd(0xe3),
    floor: simd(0x68),
    toFloat32: (a) => a,
    less: simd(0x43),
    isNumber: (a) => equal(a, a),
    and,
    or: simd(0x50),
    not: simd(0x4d),
    select: (condition, a, b) => bitSelect(a, b, condition),
    keepIf: and,
    keepUnless: (condition, a) => andNot(a, condition),
    wordAdd: simd(0xae),
    wordMul: simd(0xb5),
    wordXor: simd(0x51),
    wordLess: simd(0x39),
    wordToReal: simd(0xfa),
  },
  shift: (word, bits) => simd(0xad)(word, [I32_CONST, bits]),
  real: (value) => constant(new Float32Array(WASM_LANES).fill(value)),
  word: (value) => constant(new Int32Array(WASM_LANES).fill(value)),
  // Local 0 is the argument.
  variable: (index) => [LOCAL_GET, unsigned(1 + index)],
  define: (index, value) => [value, LOCAL_SET, unsigned(1 + index)],
  load: (cell) => [simd(0x00)(baseOf(cell)), placeOf(cell)],
  store: (cell, value) => [simd(0x0b)(baseOf(cell), value), placeOf(cell)],
  branch: (condition, body, repeats) => [
    anyTrue(condition),
    IF,
    NO_RESULT,
    body,
    repeats ? [BR, 1] : [],
    END,
  ],
  loop: (body) => [LOOP, NO_RESULT, body, END],
};

function functionBody(routine: readonly Statement[]): Bytes {
  let variables = 0;
  const define: typeof WASM.define = (index, ...rest) => {
    variables = Math.max(variables, index + 1);
    return WASM.define(index, ...rest);
  };
  const code = translate(routine, { ...WASM, define });
  return sized([list([[unsigned(variables), V128]]), code, END]);
}

/** The module imports `kernel.memory`, and exports each routine as a function of the address of four worlds' first cell. */
export function toWasm(routines: Routines): Uint8Array {
  const names = Object.keys(routines);
  const sections: [number, Bytes[]][] = [
    [SECTION.type, [[FUNCTION, list([I32]), list([])]]],
    // A memory of at least no pages.
    [SECTION.import, [[text("kernel"), text("memory"), 0x02, 0x00, 0]]],
    [SECTION.function, names.map(() => 0)],
    [SECTION.export, names.map((name, i) => [text(name), 0x00, unsigned(i)])],
    [SECTION.code, Object.values(routines).map(functionBody)],
  ];
  return Uint8Array.from(
    flatten([MAGIC_AND_VERSION, sections.map(([id, items]) => [id, sized(list(items))])]),
  );
}
