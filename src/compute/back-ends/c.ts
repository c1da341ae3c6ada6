/** From routines to the C source of a Node addon, with one world in each lane of an x86 vector. */
import type { Cell } from "../statements.js";
import { BLOCK_WORLDS, CELL_BYTES, type Language, type Routines, translate } from "./translate.js";

/** The widest first. `needs` is as in /proc/cpuinfo, and also names the compiler's flags. */
export const INSTRUCTION_SETS = {
  avx512: { lanes: 16, needs: ["avx512f", "avx512dq"] },
  avx2: { lanes: 8, needs: ["avx2"] },
} as const;
export type InstructionSet = keyof typeof INSTRUCTION_SETS;

/** Runs the worlds from `from` up to `to`. The first block starts at `firstByte`, after the shared cells. */
export type NativeRoutine = (
  memory: Float32Array,
  firstByte: number,
  blockBytes: number,
  from: number,
  to: number,
) => void;

/** AVX-512 has registers for conditions, where AVX2 has lanes of all ones. */
const DIALECTS: Record<InstructionSet, string> = {
  avx512: `
typedef __mmask16 Mask;
#define X86(name) _mm512_##name
#define COMPARE(a, b, how) _mm512_cmp_ps_mask(a, b, how)
#define WORD_LESS(a, b) _mm512_cmplt_epi32_mask((__m512i)a, (__m512i)b)
#define AND(a, b) _kand_mask16(a, b)
#define OR(a, b) _kor_mask16(a, b)
#define NOT(a) _knot_mask16(a)
#define ANY(a) !_kortestz_mask16_u8(a, a)
#define SELECT(mask, a, b) _mm512_mask_blend_ps(mask, b, a)
#define KEEP_IF(mask, a) _mm512_maskz_mov_ps(mask, a)
#define KEEP_UNLESS(mask, a) KEEP_IF(NOT(mask), a)`,
  avx2: `
typedef Real Mask;
#define X86(name) _mm256_##name
#define COMPARE(a, b, how) _mm256_cmp_ps(a, b, how)
#define WORD_LESS(a, b) (Real)((Signed)a < (Signed)b)
#define AND(a, b) _mm256_and_ps(a, b)
#define OR(a, b) _mm256_or_ps(a, b)
#define NOT(a) (Real)~(Word)a
#define ANY(a) _mm256_movemask_ps(a)
#define SELECT(mask, a, b) _mm256_blendv_ps(b, a, mask)
#define KEEP_IF(mask, a) AND(mask, a)
#define KEEP_UNLESS(mask, a) _mm256_andnot_ps(mask, a)`,
};

const place = ({ isShared, offset }: Cell): string =>
  `*(Cell *)(${isShared ? "shared" : "world"} + ${CELL_BYTES * offset})`;
const call =
  (name: string) =>
  (...operands: string[]): string =>
    `${name}(${operands.join(", ")})`;
const onWords =
  (sign: string) =>
  (a: string, b: string): string =>
    `(Real)((Word)${a} ${sign} (Word)${b})`;
const bits = (value: number): string => `BITS(${value >>> 0}u)`;

/** Each gives the bits that WebAssembly's gives. For that, x86's `min` and `max` take their operands the other way round. */
const C: Language<string> = {
  operators: {
    add: (a, b) => `${a} + ${b}`,
    sub: (a, b) => `${a} - ${b}`,
    mul: (a, b) => `${a} * ${b}`,
    div: (a, b) => `${a} / ${b}`,
    min: (a, b) => `X86(min_ps)(${b}, ${a})`,
    max: (a, b) => `X86(max_ps)(${b}, ${a})`,
    neg: (a) => `-${a}`,
    abs: (a) => onWords("&")(a, bits(0x7fffffff)),
    sqrt: call("X86(sqrt_ps)"),
    floor: call("X86(floor_ps)"),
    toFloat32: (a) => a,
    less: (a, b) => `COMPARE(${a}, ${b}, _CMP_LT_OQ)`,
    isNumber: (a) => `COMPARE(${a}, ${a}, _CMP_EQ_OQ)`,
    and: call("AND"),
    or: call("OR"),
    not: call("NOT"),
    select: call("SELECT"),
    keepIf: call("KEEP_IF"),
    keepUnless: call("KEEP_UNLESS"),
    wordAdd: onWords("+"),
    wordMul: onWords("*"),
    wordXor: onWords("^"),
    wordLess: call("WORD_LESS"),
    wordToReal: (a) => `__builtin_convertvector((Signed)${a}, Real)`,
  },
  shift: (word, count) => `(Real)((Word)${word} >> ${count})`,
  real: (value) => bits(new Int32Array(Float32Array.of(value).buffer)[0]),
  word: bits,
  variable: (index) => `v${index}`,
  define: (index, value, isCondition) => `${isCondition ? "Mask" : "Real"} v${index} = ${value};`,
  load: place,
  store: (cell, value) => `${place(cell)} = ${value};`,
  branch: (condition, body, repeats) =>
    `if (ANY(${condition})) {\n${body.join("\n")}\n${repeats ? "continue; " : ""}}`,
  loop: (body) => `for (;;) {\n${body.join("\n")}\nbreak; }`,
};

/** Node-API is a stable binary interface. Declaring the five functions here saves finding its headers on a user's machine. */
const NODE_API = `
int napi_get_cb_info(void *env, void *info, size_t *count, void **arguments, void **self, void **data);
int napi_get_typedarray_info(void *env, void *array, int *type, size_t *length, void **data, void **buffer, size_t *offset);
int napi_get_value_uint32(void *env, void *value, unsigned *result);
int napi_create_function(void *env, const char *name, size_t length, void *(*call)(void *, void *), void *data, void **result);
int napi_set_named_property(void *env, void *object, const char *name, void *value);

typedef void Routine(char *restrict shared, char *restrict world);

static void *run(void *env, void *info) {
  size_t count = 5;
  void *arguments[5], *routine, *memory;
  unsigned first, block, from, to;
  if (napi_get_cb_info(env, info, &count, arguments, 0, &routine) ||
      napi_get_typedarray_info(env, arguments[0], 0, 0, &memory, 0, 0) ||
      napi_get_value_uint32(env, arguments[1], &first) || napi_get_value_uint32(env, arguments[2], &block) ||
      napi_get_value_uint32(env, arguments[3], &from) || napi_get_value_uint32(env, arguments[4], &to))
    __builtin_trap();
  for (size_t world = from - from % LANES; world < to; world += LANES)
    ((Routine *)routine)(memory, (char *)memory + first + world / ${BLOCK_WORLDS} * block + world % ${BLOCK_WORLDS} * 4);
  return 0;
}

static void publish(void *env, void *exports, const char *name, Routine *routine) {
  void *function;
  if (!napi_create_function(env, name, (size_t)-1, run, routine, &function))
    napi_set_named_property(env, exports, name, function);
}`;

/** The addon exports a `NativeRoutine` for each routine. */
export function toC(routines: Routines, set: InstructionSet): string {
  const names = Object.keys(routines);
  const { lanes } = INSTRUCTION_SETS[set];
  return `#include <immintrin.h>
#define LANES ${lanes}
typedef float Real __attribute__((vector_size(4 * LANES)));
typedef unsigned Word __attribute__((vector_size(4 * LANES)));
typedef int Signed __attribute__((vector_size(4 * LANES)));
typedef Real Cell __attribute__((aligned(4)));
#define BITS(x) ((Real)(Word){${Array(lanes).fill("x")}})
${DIALECTS[set]}
${NODE_API}
${names
  .map(
    (name, i) =>
      `static void routine${i}(char *restrict shared, char *restrict world) {\n${translate(routines[name], C).join("\n")}\n}`,
  )
  .join("\n")}
void *napi_register_module_v1(void *env, void *exports) {
${names.map((name, i) => `  publish(env, exports, "${name}", routine${i});`).join("\n")}
  return exports;
}
`;
}
