import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { CLI, connect, ownServer, runNode, scratchFile, trifinger } from "../support/server.js";
import { FINGER_CONFIG } from "../support/user-files.js";

/** With interfaces that no machine has. */
const FINGER = FINGER_CONFIG.replace("[can0, can1]", "[absent0, absent1]");

test("decode names a bad line, and loses no other", async () => {
  const log = scratchFile(
    "a.log",
    Buffer.from("\uFEFF(1.5) can0 010#01\r\n\r\n010#1\x1b\r\n7FF#", "utf16le"),
  );
  expect(await trifinger("can", "decode", log)).toEqual({
    code: 1,
    stdout:
      "1.5  can0  010#01                status: system on, motor 1 off, motor 2 off\n7FF#                  unknown frame\n",
    stderr: `error: ${log}:3: the data must be up to 8 pairs of hex digits: 010#1?\n`,
  });
});

test("decode follows a live pipe, and ends when its reader does", async () => {
  const child = spawn(process.execPath, [CLI, "can", "decode"]);
  onTestFinished(() => child.kill());
  child.stdin.write("000#0000000100000001\n");
  expect(String((await once(child.stdout, "data"))[0])).toContain("command: system on");
  child.stdout.destroy();
  child.stdin.write("010#1F\n");
  expect((await once(child, "exit"))[0]).toBe(0);
});

test("decode names a file that it cannot read", async () => {
  const { code, stderr } = await trifinger("can", "decode", "no.log");
  expect([code, stderr]).toEqual([
    1,
    expect.stringMatching(/^error: cannot read no.log: .*no such file.*\n$/),
  ]);
});

test("the doctor and the emulator name every missing interface", async () => {
  const config = scratchFile("robot.yml", FINGER);
  const doctor = await trifinger("can", "doctor", "--config", config);
  expect(doctor.code).toBe(1);
  expect(doctor.stdout).toMatch(
    /^absent0\n +PROBLEM +there is no such interface.*\nabsent1\n.*\n2 problems\n$/,
  );
  const emulator = await trifinger("can", "emulate", "--config", config);
  expect(emulator.code).toBe(1);
  expect(emulator.stderr).toContain("sudo ip link add absent1 up type vcan");
});

test("calibrate prints a line to paste, and leaves the file alone", async () => {
  const config = scratchFile("robot.yml", FINGER);
  const { code, stdout } = await trifinger(
    "can",
    "calibrate",
    "--config",
    config,
    "--driver",
    "can-emulated",
    "--yes",
  );
  expect(code).toBe(0);
  const offsetsRad = JSON.parse(/^home_offset_rad: (.*)\n$/.exec(stdout)[1]);
  expect(offsetsRad).toEqual([-2.1, -2.4, 2.7].map((rad) => expect.closeTo(rad, 3)));
  expect(readFileSync(config, "utf8")).toBe(FINGER);
});

const PRO = readFileSync("examples/trifinger-pro.yml", "utf8").replace(
  /^home_offset_rad: .*/m,
  "home_offset_rad: [0, 0, 0, 0, 0, 0, 0, 0, 0]",
);
const STRAIGHT_DOWN = PRO.replace("endstop_release", "endstop_index").replace(
  /&initial .*/,
  "&initial [0, 0, 0, 0, 0, 0, 0, 0, 0]",
);

test.each([
  ["a TriFingerPro", PRO, [-2.136, -2.442, 2.71], [0, 0.9, -1.7]],
  // Its indices are 0.349 rad from the model's end stops.
  [
    "a TriFingerEdu",
    readFileSync("examples/trifinger-edu.yml", "utf8"),
    [-1.551, -1.281, 2.951],
    [0, 0.9, -1.7],
  ],
  // Its indices are 0.349 rad from the end stops, and a TriFingerPro's table would be in its way.
  ["a robot that starts straight down", STRAIGHT_DOWN, [-1.787, -2.093, 2.361], [0, 0, 0]],
])("%s goes from zero offsets through calibrate to serve", async (_name, content, trueOffsets, initial) => {
  const emulated = (text) => ["--driver", "can-emulated", "--config", scratchFile("robot.yml", text)];
  const each = (finger, digits) =>
    [...finger, ...finger, ...finger].map((rad) => expect.closeTo(rad, digits));
  const { stdout, stderr } = await trifinger("can", "calibrate", "--yes", ...emulated(content));
  expect(stderr).toMatch(/3 A whatever max_current_A.*free and unloaded/s);
  expect(JSON.parse(stdout.split(": ")[1])).toEqual(each(trueOffsets, 2));

  const calibrated = content.replace(/^home_offset_rad: .*\n/m, stdout);
  const robot = await connect(await ownServer("--mode", "lockstep", ...emulated(calibrated)));
  const { position } = await robot.getRobotObservation(await robot.appendDesiredAction({}));
  expect([...position]).toEqual(each(initial, 1));
});

test.each([
  [FINGER, "pass --yes"],
  [`${FINGER}homing_method: none\n`, "uses no offsets"],
])("calibrate refuses before it opens a bus (%#)", async (content, message) => {
  const { code, stderr } = await trifinger("can", "calibrate", "--config", scratchFile("robot.yml", content));
  expect([code, stderr]).toEqual([1, expect.stringContaining(message)]);
});

test("a socketcan that was built for another Node is named as such", async () => {
  // Node's own words for that.
  const preload = `require("node:module")._load = ((load) => (name, ...rest) => {
    if (name !== "socketcan") return load(name, ...rest);
    throw new Error("The module 'can.node'\\nwas compiled against a different Node.js version using\\nNODE_MODULE_VERSION 1.");
  })(require("node:module")._load);`;
  const serve = ["serve", "--port", "0", "--driver", "can", "--config", scratchFile("finger.yml", FINGER)];
  const { code, stderr } = await runNode(["--require", scratchFile("other.cjs", preload), CLI, ...serve]);
  expect([code, stderr]).toEqual([
    1,
    expect.stringMatching(/built for another version of Node.*npm rebuild/),
  ]);
});
