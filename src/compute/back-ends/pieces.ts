/** Cuts generated JavaScript into short functions, because V8 never optimizes one of over 60 kB of bytecode. */

/** About 600 statements, which V8 also compiles sooner than a longer function. */
const PIECE_CHARACTERS = 16_000;

const variablesIn = (code: string, pattern = /\bv(\d+)/g): number[] =>
  Array.from(code.matchAll(pattern), ([, index]) => Number(index));

/** Those that the code uses and does not define. Variables are numbered in order, so they lie below all that it does. */
function freeIn(code: string): number[] {
  const [first = Infinity] = variablesIn(/const v\d+/.exec(code)?.[0] ?? "");
  return [...new Set(variablesIn(code).filter((index) => index < first))];
}

/** Values pass from piece to piece through the array `s`, in which they need no allocation. */
export class Pieces {
  /** Functions of `m` and `at`, as a routine is. */
  readonly declarations: string[] = [];
  /** The length that `s` needs. */
  slots = 0;

  /** The statements of one block, or calls that do the same if they are long. */
  shorten(statements: string[]): string[] {
    const pieces = [""];
    for (const statement of statements) {
      if (pieces[pieces.length - 1].length > PIECE_CHARACTERS) pieces.push("");
      pieces[pieces.length - 1] += `${statement}\n`;
    }
    if (pieces.length === 1) return statements;
    const free = pieces.map(freeIn);
    const calls = pieces.map((piece, i) => {
      const wanted = new Set(free.slice(i + 1).flat());
      const own = variablesIn(piece, /^const v(\d+)/gm).filter((index) => wanted.has(index));
      const loads = free[i].map((index) => `const v${index} = s[${index}];`);
      const name = `piece${this.declarations.length}`;
      this.declarations.push(`function ${name}(m, at) {${loads.join("")}\n${piece}${this.#stores(own)}}`);
      return `${name}(m, at);`;
    });
    return [this.#stores(freeIn(pieces.join(""))), ...calls];
  }

  #stores(indices: readonly number[]): string {
    this.slots = Math.max(this.slots, ...indices.map((index) => index + 1));
    return indices.map((index) => `s[${index}] = v${index};`).join("");
  }
}
