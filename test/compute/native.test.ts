/** Whatever goes wrong with the compiler or its cache, a program gives the same result, and its status says why. */
import {
  chmodSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterEach, beforeEach, describe, expect, test, vi } from "vitest";
import { Fields } from "../../dist/src/compute/fields.js";
import { Kernel } from "../../dist/src/compute/machine.js";
import { instructionSets } from "../../dist/src/compute/native/toolchain.js";
import { Program } from "../../dist/src/compute/program.js";
import { mul } from "../../dist/src/compute/real.js";

const [WIDEST] = instructionSets();
let home;
/** Gives each test a program of its own, since the process keeps every library that it has loaded. */
let tests = 0;
const cache = () => join(home, "trifinger-rpc", "kernels");
const cached = () => readdirSync(cache()).map((name) => join(cache(), name));

function tripler() {
  const fields = new Fields();
  const cell = fields.cell("x");
  const program = new Program({ triple: () => cell.set(mul(3, cell.get())), mark: () => cell.set(tests) });
  const kernel = new Kernel(fields, 1);
  kernel.set(0, cell, 1);
  function triple() {
    kernel.run(program, "triple", 0, 1);
    return kernel.get(0, cell);
  }
  return { program, triple };
}

async function statusOf(choice = "native") {
  const { program, triple } = tripler();
  await program.goNative(choice);
  expect(triple()).toBe(3);
  return program.status;
}

function useCompiler(script) {
  writeFileSync(join(home, "compiler"), `#!/bin/sh\n${script}\n`, { mode: 0o700 });
  vi.stubEnv("CC", join(home, "compiler"));
}

const portable = (reason) => ({ name: "wasm", compiling: false, reason: expect.stringContaining(reason) });

// CI's machines have such a processor, and other machines have no native code to test.
describe.runIf(WIDEST || process.env.CI)("native code", () => {
  beforeEach(() => {
    tests++;
    home = mkdtempSync(join(tmpdir(), "kernels-"));
    vi.stubEnv("XDG_CACHE_HOME", home);
  });
  afterEach(() => {
    vi.unstubAllEnvs();
    rmSync(home, { recursive: true, force: true });
  });

  test("takes over from WebAssembly in mid-run, and the next start needs no compiler", async () => {
    const { program, triple } = tripler();
    await program.goNative();
    expect([triple(), program.status.name, program.status.compiling]).toEqual([3, "wasm", true]);
    await program.goNative("native");
    expect([triple(), program.status.name]).toEqual([9, WIDEST]);

    vi.stubEnv("PATH", "");
    const next = tripler().program;
    await next.goNative();
    expect(next.status.name).toBe(WIDEST);
  });

  test("with no compiler, or one that fails, WebAssembly runs, and nothing is left in the cache", async () => {
    useCompiler("echo out of cheese >&2; exit 1");
    expect(await statusOf()).toEqual(portable("out of cheese"));
    vi.stubEnv("CC", "");
    vi.stubEnv("PATH", "");
    expect(await statusOf()).toEqual(portable("no C compiler"));
    expect(cached()).toEqual([]);
  });

  test("a program that makes many scenes starts only a few compilers", async () => {
    useCompiler("exit 1");
    const programs = Array.from({ length: 9 }, () => tripler().program);
    await Promise.all(programs.map((program) => program.goNative()));
    expect(programs[7].status.compiling).toBe(true);
    expect(programs[8].status).toEqual(portable("8 other kernels"));
    await Promise.all(programs.map((program) => program.goNative("native")));
    const { program } = tripler();
    await program.goNative();
    expect(program.status.compiling).toBe(true);
    await program.goNative("native");
  });

  test("a compiler's nonsense is not run", async () => {
    useCompiler('while [ "$1" != -o ]; do shift; done; echo nonsense > "$2"');
    expect(await statusOf()).toEqual(portable(".node"));
  });

  test("many programs that start at once compile once", async () => {
    useCompiler(`echo >> ${home}/calls; exec cc "$@"`);
    const statuses = await Promise.all([1, 2, 3, 4].map(() => statusOf()));
    expect(statuses.map(({ name }) => name)).toEqual(Array(4).fill(WIDEST));
    expect([readFileSync(join(home, "calls"), "utf8"), cached().length]).toEqual(["\n", 1]);
  });

  test("a file that is damaged, open to others or a link is never loaded, and is replaced", async () => {
    await statusOf();
    const [path] = cached();
    const whole = readFileSync(path);
    const spoilers = [
      () => writeFileSync(path, whole.subarray(0, 3000), { mode: 0o500 }),
      () => {
        writeFileSync(path, whole);
        chmodSync(path, 0o666);
      },
      () => {
        writeFileSync(join(home, "elsewhere"), whole);
        symlinkSync(join(home, "elsewhere"), path);
      },
    ];
    for (const spoil of spoilers) {
      rmSync(path);
      spoil();
      vi.stubEnv("CC", "absent");
      expect(await statusOf()).toEqual(portable("CC is absent"));
    }
    vi.stubEnv("CC", "");
    expect((await statusOf()).name).toBe(WIDEST);
  });

  test("a cache that others can write to, or that cannot be made, is not used", async () => {
    mkdirSync(cache(), { recursive: true });
    chmodSync(cache(), 0o777);
    expect(await statusOf()).toEqual(portable("other users can write to"));
    writeFileSync(join(home, "file"), "");
    vi.stubEnv("XDG_CACHE_HOME", join(home, "file"));
    expect(await statusOf()).toEqual(portable("not a directory"));
  });

  test("processors that share a cache each have their own file", async () => {
    for (const set of instructionSets().toReversed()) expect((await statusOf(set)).name).toBe(set);
    expect(cached()).toHaveLength(instructionSets().length);
  });
});
