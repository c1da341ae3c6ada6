import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { createEmulatedDriver } from "../../src/can/emulator/emulated-driver.js";
import { minimumJerk } from "../../src/can/moves.js";
import { loadRobotConfig } from "../../src/cli/read-file.js";
import { conformanceChecks } from "../../src/sim/index.js";
import { emulatedRig, rigConfig } from "../support/emulated.js";
import { referencePath, referenceTest } from "../support/reference.js";
import { scratchFile } from "../support/server.js";

const ENCODER_COUNT_RAD = (2 * Math.PI) / 9 / 20_000;

/** Measured less true angle, per joint, after homing from `powerOnRad`. */
async function zeroErrors(config, powerOnRad) {
  const { rig, emulator, close } = await emulatedRig(
    config,
    (driver) => powerOnRad && driver.emulator.powerOnAt(powerOnRad),
  );
  await rig.ready();
  await rig.play(rig.hold, 1);
  const errors = [...rig.frontend.steps.read(1).robot.position].map((q, j) => q - emulator.truth.position[j]);
  await close();
  expect(rig.diagnostics.filter(({ level }) => level === "error")).toEqual([]);
  return errors;
}

const worst = (errors) => Math.max(...errors.map(Math.abs));

/** Seeded poses within `spreadRad` of a centre. */
const posesAround = (centreRad, spreadRad, count) =>
  fc
    .sample(fc.noBias(fc.array(fc.integer({ min: -999, max: 999 }), { minLength: 9, maxLength: 9 })), {
      seed: 5,
      numRuns: count,
    })
    .map((draws) => centreRad.map((centre, j) => centre + (spreadRad * draws[j]) / 1000));

describe("homing recovers the true zero from random power-on poses", () => {
  const homeOffsetRad = [-1.6, 1.85];
  const rig = (homingMethod) =>
    rigConfig(2, {
      hardware: { homingMethod, homeOffsetRad, shutdownTrajectory: [] },
      motors: { polarity: [1, -1] },
    });

  test.each([
    ["endstop", [0, 0], 1.5, 0.01],
    ["endstop_release", [0, 0], 1.5, 0.01],
    ["endstop_index", [0, 0], 1.5, 2 * ENCODER_COUNT_RAD],
    // Within one motor revolution before the index.
    ["next_index", [1.6 + 0.35, -1.85 - 0.35], 0.34, 2 * ENCODER_COUNT_RAD],
  ])("%s", async (method, centreRad, spreadRad, toleranceRad) => {
    for (const pose of posesAround(centreRad, spreadRad, 5)) {
      expect(worst(await zeroErrors(rig(method), pose))).toBeLessThan(toleranceRad);
    }
  });

  test("none keeps the power-on zero, and current_position takes the pose as home", async () => {
    for (const pose of posesAround([0, 0], 0.5, 3)) {
      expect(await zeroErrors(rig("none"), pose)).toEqual(pose.map((q) => expect.closeTo(-q, 4)));
      const calibrated = rigConfig(2, {
        hardware: { homingMethod: "current_position", homeOffsetRad: pose.map((q) => -q) },
      });
      expect(worst(await zeroErrors(calibrated, pose))).toBeLessThan(2 * ENCODER_COUNT_RAD);
    }
  });

  test.each([
    ["endstop", 0, 0.01],
    ["endstop_release", 0, 0.01],
    ["endstop_index", 0.35, 2 * ENCODER_COUNT_RAD],
  ])(
    "%s on the whole robot, under gravity, from around its rest pose",
    async (homingMethod, gapRad, toleranceRad) => {
      const offsets = rigConfig(9).hardware.homeOffsetRad.map(
        (offset) => offset - Math.sign(offset) * gapRad,
      );
      const config = rigConfig(9, { hardware: { homingMethod, homeOffsetRad: offsets } });
      for (const pose of posesAround(config.hardware.shutdownTrajectory[1].targetPositionRad, 0.15, 2)) {
        expect(worst(await zeroErrors(config, pose))).toBeLessThan(toleranceRad);
      }
    },
  );
});

for (const name of ["onejoint", "twojoint", "fingerpro", "trifingeredu", "trifingerpro"]) {
  referenceTest(`${name}.yml homes on the emulator`, async () => {
    expect(worst(await zeroErrors(loadRobotConfig(referencePath(`robot-configs/${name}.yml`))))).toBeLessThan(
      0.01,
    );
  });
}

test("the distance travelled from the zero pose gives the home offset", async () => {
  const config = rigConfig(1, { hardware: { homingMethod: "endstop_index", homeOffsetRad: [2.2] } });
  const { rig, driver } = await emulatedRig(config, ({ emulator }) => emulator.powerOnAt([0]));
  await rig.ready();
  expect(driver.homingTravelRad[0]).toBeCloseTo(-2.2, 4);
});

test("moves follow the minimum-jerk profile", () => {
  expect([0, 0.25, 0.5, 1].map(minimumJerk)).toEqual([0, 0.103515625, 0.5, 1]);
});

test("shutdown parks, disables the boards and logs the run's duration", async () => {
  const log = scratchFile("duration.log", "1\t2\n");
  const { rig, emulator, close } = await emulatedRig(
    rigConfig(3, { hardware: { runDurationLogfiles: [log] } }),
  );
  await rig.ready();
  await close();
  for (const [j, rest] of [1.57, 1.8, -2.5].entries())
    expect(Math.abs(emulator.truth.position[j] - rest)).toBeLessThan(0.11);
  expect(emulator.boards.map((board) => board.systemEnabled)).toEqual([false, false]);
  expect(readFileSync(log, "utf8")).toMatch(/^1\t2\n\d{10}\t\d{4,5}\n$/);
});

describe("conformance", () => {
  for (const { name, run } of conformanceChecks(createEmulatedDriver, { object: "cube" })) test(name, run);
});
