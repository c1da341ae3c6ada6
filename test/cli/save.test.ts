import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { lstatSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { checkCanSave, save } from "../../src/cli/save.js";
import { FIXTURE } from "../support/recordings.js";
import { CLI, scratchFile } from "../support/server.js";

const filesBeside = (path) => readdirSync(dirname(path));

const ENDLESS_SAVE = `
  import { save } from "./dist/src/cli/save.js";
  async function* rows() {
    yield "a row\\n";
    console.log("half way");
    await new Promise((resolve) => setTimeout(resolve, 60_000));
  }
  await save(rows(), process.argv[1]);`;

test.each([
  ["SIGINT", []],
  ["SIGTERM", []],
  ["SIGHUP", []],
  ["SIGKILL", [expect.stringMatching(/^run\.csv\.\w+\.partial$/)]],
])("%s half way leaves nothing under the name, and the next try works", async (signal, left) => {
  const path = scratchFile("run.csv");
  const child = spawn(process.execPath, ["--input-type=module", "-e", ENDLESS_SAVE, path]);
  onTestFinished(() => child.kill("SIGKILL"));
  await once(child.stdout, "data");
  child.kill(signal);
  const [said, exit] = await Promise.all([child.stderr.toArray(), once(child, "exit")]);
  expect([exit, filesBeside(path)]).toEqual([[null, signal], left]);
  if (signal !== "SIGKILL") expect(said.join("")).toContain(`${path} was not written: stopped by ${signal}`);
  await save(["whole"], path);
  expect(readFileSync(path, "utf8")).toBe("whole");
});

test.each([
  ["export", "run.csv"],
  ["export", "run.mcap"],
  ["repair", "run.mcap"],
])("log %s leaves no %s if it does not fit", (command, name) => {
  const path = scratchFile(name);
  const line = [process.execPath, CLI, "log", command, FIXTURE, "-o", path];
  const { status, stderr } = spawnSync("sh", ["-c", 'ulimit -f 2 && exec "$@"', "sh", ...line]);
  expect([status, filesBeside(path)]).toEqual([1, []]);
  expect(String(stderr)).toMatch(/^error: .* was not written: .*; make room/);
});

test("a file that appears in the meantime is kept", async () => {
  const path = scratchFile("run.csv");
  function* rows() {
    yield "ours";
    writeFileSync(path, "theirs");
  }
  await expect(save(rows(), path)).rejects.toThrow("already exists");
  expect([readFileSync(path, "utf8"), filesBeside(path)]).toEqual(["theirs", ["run.csv"]]);
});

test("a file is replaced only by a whole one, and through its link", async () => {
  const path = scratchFile("old.png", "old");
  const link = join(dirname(path), "link.png");
  symlinkSync(path, link);
  function* failing() {
    yield "half";
    throw new Error("no more");
  }
  await expect(save(failing(), link, { replace: true })).rejects.toThrow("was not written: no more");
  expect(readFileSync(path, "utf8")).toBe("old");
  await save(["new"], link, { replace: true });
  expect([readFileSync(path, "utf8"), lstatSync(link).isSymbolicLink()]).toEqual(["new", true]);
  expect(filesBeside(path)).toHaveLength(2);
});

test("a name is tried without leaving a file, and may be as long as the system allows", async () => {
  const path = scratchFile("é".repeat(127));
  checkCanSave(path);
  expect(() => checkCanSave(join(path, "a.yml"))).toThrow("a.yml is in a folder that does not exist");
  expect(filesBeside(path)).toEqual([]);
  await save([], path);
  expect(() => checkCanSave(path)).toThrow("already exists");
});
