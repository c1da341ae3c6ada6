/** Signed 32-bit integers that wrap around, for counts beyond float32's 16 million, and for hashing. */
import { type Condition, type Real, record } from "./real.js";

/** A number stands for a constant. A cell that holds a word is declared with `Fields.word`. */
export type Word = Real;

export const word = (value: Word): Word => (typeof value === "number" ? record("word", value | 0) : value);

export const wordAdd = (a: Word, b: Word): Word => record("wordAdd", word(a), word(b));
export const wordMul = (a: Word, b: Word): Word => record("wordMul", word(a), word(b));
export const wordXor = (a: Word, b: Word): Word => record("wordXor", word(a), word(b));
export const wordLess = (a: Word, b: Word): Condition => record("wordLess", word(a), word(b));
export const wordToReal = (a: Word): Real => record("wordToReal", word(a));
/** `a - b` as a real number, which is exact if it is small. */
export const wordDifference = (a: Word, b: Word): Real => wordToReal(wordAdd(a, wordMul(b, -1)));

/** MurmurHash3's finalizer: each bit of the result depends on every bit of the key. */
export function scramble(key: Word): Word {
  const fold = (bits: Word, shift: number): Word => wordXor(bits, record("wordShift", word(bits), shift));
  return fold(wordMul(fold(wordMul(fold(key, 16), 0x85ebca6b), 13), 0xc2b2ae35), 16);
}
