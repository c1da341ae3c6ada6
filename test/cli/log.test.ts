import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { csvText } from "../../src/recording/csv.js";
import { FIXTURE, opened } from "../support/recordings.js";
import { scratchFile, trifinger } from "../support/server.js";

test("info lists the runs, and says when a file is truncated or foreign", async () => {
  const [whole, cut, foreign] = await Promise.all([
    trifinger("log", "info", FIXTURE),
    trifinger("log", "info", "--json", scratchFile("cut.mcap", readFileSync(FIXTURE).subarray(0, -100))),
    trifinger("log", "info", "package.json"),
  ]);
  expect(whole).toMatchObject({ code: 0, stderr: "" });
  expect(whole.stdout).toMatch(/^steps +26, in 2 runs$/m);
  expect(whole.stdout).toMatch(/^run 2 +6 steps \(0.006 s\) by .*; failed: emergency stop/m);
  expect(cut).toMatchObject({ code: 0, stderr: expect.stringMatching(/^warning: .* is truncated/) });
  expect(JSON.parse(cut.stdout)).toMatchObject({
    robot: { mode: "lockstep" },
    runs: [{ steps: 20 }, { steps: 6 }],
  });
  expect(foreign).toMatchObject({ code: 1, stderr: expect.stringContaining("is not a TriFinger recording") });
});

test("export keeps every digit and the user's text, and never overwrites", async () => {
  const output = scratchFile("steps.csv");
  const kept = scratchFile("kept.csv", "mine");
  const [written, refused, unknown] = await Promise.all([
    trifinger("log", "export", FIXTURE, "--run", "2", "-o", output),
    trifinger("log", "export", FIXTURE, "-o", kept),
    trifinger("log", "export", FIXTURE, "--run", "3"),
  ]);
  expect(written).toMatchObject({ code: 0, stdout: "" });
  const [header, ...rows] = readFileSync(output, "utf8").trim().split("\n");
  const column = (name) => rows.map((row) => Number(row.split(",")[header.split(",").indexOf(name)]));
  const steps = await (await opened(FIXTURE)).readSteps(2, 0, 6);
  expect(column("t")).toEqual([0, 1, 2, 3, 4, 5]);
  expect(column("velocity_finger120_middle")).toEqual(steps.map((step) => step.observation.velocity[4]));
  expect(column("applied_torque_finger240_lower")).toEqual(steps.map((step) => step.appliedAction.torque[8]));
  expect(column("true_object0_z")).toEqual(steps.map((step) => step.objectPoses[2]));
  expect(rows[5]).toMatch(/,2,"emergency stop from \S+ =1\+1, ""quoted"""$/);

  expect(refused).toMatchObject({ code: 1, stderr: expect.stringContaining("already exists") });
  expect(readFileSync(kept, "utf8")).toBe("mine");
  expect(unknown).toMatchObject({
    code: 1,
    stdout: "",
    stderr: expect.stringContaining("its runs are 1 to 2"),
  });
});

test.each([
  ["plain", "plain"],
  ["=SUM(A1)", "'=SUM(A1)"],
  [" @x", "' @x"],
  ["-2+3", "'-2+3"],
  ['+"a",b', `"'+""a"",b"`],
  ["\t=1", `"'\t=1"`],
  ["a;=1\n=2", '"a;=1\n=2"'],
])("the text %j is the cell %j", (text, cell) => expect(csvText(text)).toBe(cell));
