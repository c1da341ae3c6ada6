import fc from "fast-check";
import { describe, expect, test } from "vitest";
// From the build, because the compiler runs as a process of its own.
import { atan2, cosAndSin, exp, log } from "../../dist/src/compute/elementary.js";
import { Fields } from "../../dist/src/compute/fields.js";
import { Kernel, PlainMachine } from "../../dist/src/compute/machine.js";
import { instructionSets } from "../../dist/src/compute/native/toolchain.js";
import { Noise } from "../../dist/src/compute/noise.js";
import { Program } from "../../dist/src/compute/program.js";
import * as real from "../../dist/src/compute/real.js";
import { getAll, recordRoutine, repeatWhile, setAll, when } from "../../dist/src/compute/statements.js";
import { scramble, wordAdd, wordDifference, wordLess } from "../../dist/src/compute/word.js";

const {
  add,
  sub,
  mul,
  div,
  neg,
  min,
  max,
  abs,
  sqrt,
  floor,
  less,
  and,
  or,
  not,
  select,
  isNumber,
  indicator,
} = real;
const WORLDS = 37;

/** Each operator, nested branches, a loop that worlds leave at different times, and a shared cell. */
function sampler() {
  const fields = new Fields();
  const [inputs, [shared], key] = [fields.cells("inputs", 2), fields.shared("shared", 1), fields.word("key")];
  const [rounds, branched] = [fields.cell("rounds"), fields.cell("branched")];
  function sample() {
    const [a, b] = getAll(inputs);
    const values = [
      ...[
        add(a, b),
        sub(a, b),
        mul(a, b, 0.1),
        div(a, b),
        neg(a),
        min(a, b),
        max(a, b),
        abs(a),
        sqrt(a),
        floor(a),
      ],
      ...[
        add(mul(a, b), shared.get()),
        select(less(a, b), a, b),
        select(less(a, b), a, 0),
        select(less(a, b), 0, b),
      ],
      ...[indicator(and(isNumber(a), not(less(b, 0)))), indicator(or(less(a, 0), wordLess(key.get(), 5)))],
      ...[
        wordDifference(scramble(key.get()), 7),
        new Noise(key.get(), 1, 2).normal(),
        atan2(a, b),
        ...cosAndSin(a),
      ],
    ];
    setAll(fields.cells("outputs", values.length), values);
    repeatWhile(
      () => less(rounds.get(), min(6, abs(a))),
      () => {
        rounds.add(1);
        key.set(wordAdd(key.get(), 2 ** 30));
        when(less(0, b), () => when(less(2, rounds.get()), () => branched.add(b)));
      },
    );
  }
  const program = new Program({ sample });
  return {
    fields,
    inputs,
    shared,
    key,
    program,
    results: [...fields.find("outputs"), rounds, branched, key],
  };
}

function resultsOn(machine, { inputs, shared, key, program, results }, cases) {
  machine.share([shared], [0.3]);
  for (const [world, [a, b, word]] of cases.entries()) {
    machine.write(world, inputs, [a, b]);
    machine.set(world, key, word);
  }
  machine.run(program, "sample", 0, cases.length);
  return cases.map((_, world) => results.map((cell) => machine.get(world, cell)));
}

test.each(["wasm", ...instructionSets()])(
  "%s gives each world the bits that it gets alone, on plain float32",
  async (name) => {
    const recorded = sampler();
    await recorded.program.goNative(name);
    expect(recorded.program.status.name).toBe(name);
    const value = fc.oneof(
      fc.float({ min: -8, max: 8 }),
      fc.float(),
      fc.constantFrom(0, -0, Number.NaN, Infinity),
    );
    const property = fc.property(
      fc.array(fc.tuple(value, value, fc.integer()), { minLength: WORLDS, maxLength: WORLDS }),
      (cases) => {
        const [kernel, plain] = [
          new Kernel(recorded.fields, WORLDS),
          new PlainMachine(recorded.fields, WORLDS, "float32"),
        ];
        expect(resultsOn(kernel, recorded, cases)).toEqual(resultsOn(plain, recorded, cases));
      },
    );
    fc.assert(property, { seed: 1, numRuns: 20 });
  },
);

test("a long routine, which plain numbers run in pieces, gives the kernel's bits", () => {
  const fields = new Fields();
  const [[a], key, outputs] = [fields.cells("a", 1), fields.word("key"), fields.cells("outputs", 4)];
  function sample() {
    const noise = new Noise(key.get(), 1, 2);
    const walk = (from) => Array.from({ length: 40 }).reduce((sum) => add(sum, noise.normal()), from);
    const [early, isPositive] = [walk(a.get()), less(0, a.get())];
    when(less(-1, a.get()), () => {
      const inner = walk(early);
      repeatWhile(
        () => less(outputs[0].get(), 2),
        () => setAll(outputs, [add(outputs[0].get(), 1), walk(add(inner, outputs[1].get())), 0, 0]),
      );
      outputs[2].set(select(isPositive, walk(inner), early));
    });
    outputs[3].set(select(isPositive, early, walk(early)));
  }
  const program = new Program({ sample });
  const [kernel, plain] = [new Kernel(fields, 3), new PlainMachine(fields, 3, "float32")].map((machine) => {
    for (const [world, value] of [-2, -0.5, 1].entries()) {
      machine.set(world, a, value);
      machine.set(world, key, world);
    }
    machine.run(program, "sample", 0, 3);
    return [0, 1, 2].map((world) => outputs.map((cell) => machine.get(world, cell)));
  });
  expect(String(program.plain("sample", "float32")).length).toBeLessThan(1000);
  expect(plain).toEqual(kernel);
  expect(plain.map(([rounds]) => rounds)).toEqual([0, 2, 2]);
});

test("a branch and a loop do what JavaScript's do", () => {
  const recorded = sampler();
  const results = resultsOn(new PlainMachine(recorded.fields, 3), recorded, [
    [0, 1, 0],
    [4.5, 2, 0],
    [9, -1, 1],
  ]);
  expect(results.map((all) => all.slice(-3))).toEqual([
    [0, 0, 0],
    [5, 6, 2 ** 30],
    [6, 0, 1 - 2 ** 31],
  ]);
});

describe("recording", () => {
  const recordOf = (body) => {
    const cells = new Fields().cells("cells", 2);
    return { cells, statements: recordRoutine(() => body(cells)) };
  };

  test("zeros, ones and settled branches cost nothing, and repeats are shared", () => {
    const { statements } = recordOf(([cell]) => {
      const x = cell.get();
      expect([mul(x, 0), mul(1, x), add(x, 0), neg(neg(x)), sub(x, x), add(1, 2)]).toEqual([
        0,
        x,
        x,
        x,
        0,
        3,
      ]);
      expect(mul(x, 3)).toBe(mul(3, x));
      when(less(2, 1), () => cell.set(1));
    });
    expect(statements.map(({ kind }) => kind)).toEqual(["load"]);
  });

  test("a value cannot leave the branch in which it was loaded", () => {
    const [first, second] = new Fields().cells("cells", 2);
    function leak() {
      let loaded;
      when(less(first.get(), 0), () => {
        loaded = second.get();
      });
      first.set(loaded);
    }
    expect(() => new Program({ leak }).module).toThrow("used outside it");
  });
});

test("the elementary functions agree with JavaScript's", () => {
  const within = (least, most) => fc.double({ min: least, max: most, noNaN: true });
  const property = fc.property(within(-20, 20), within(0.001, 20), within(1e-19, 1), (x, positive, share) => {
    const exact = [
      Math.cos(x),
      Math.sin(x),
      Math.exp(-positive),
      Math.log(share),
      Math.atan2(positive, x),
      Math.atan2(-positive, x),
    ];
    expect([...cosAndSin(x), exp(-positive), log(share), atan2(positive, x), atan2(-positive, x)]).toEqual(
      exact.map((value) => expect.closeTo(value, 10)),
    );
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

test("noise is normal, and independent between worlds, times and draws", () => {
  const fields = new Fields();
  const [seed, out] = [fields.word("seed"), fields.cells("out", 4)];
  function draw() {
    const [noise, later] = [0, 1].map((time) => new Noise(seed.get(), 0, time));
    setAll(out, [noise.normal(), noise.normal(), noise.normal(), later.normal()]);
  }
  const program = new Program({ draw });
  const kernel = new Kernel(fields, 40_000);
  for (let world = 0; world < kernel.count; world++) kernel.set(world, seed, world);
  kernel.run(program, "draw", 0, kernel.count);
  const rows = Array.from({ length: kernel.count }, (_, world) => kernel.read(world, out, []));
  const mean = (of) => rows.reduce((sum, row, i) => sum + of(row, rows.at(i - 1)), 0) / rows.length;
  const moments = [
    ([a]) => a,
    ([a]) => a * a,
    ([a]) => a ** 4 / 3,
    ([a, b]) => a * b,
    ([a, , c]) => a * c,
    ([a, , , d]) => a * d,
    ([a], [b]) => a * b,
  ];
  expect(moments.map(mean)).toEqual([0, 1, 1, 0, 0, 0, 0].map((value) => expect.closeTo(value, 1.3)));
});
