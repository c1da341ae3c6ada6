import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { powerOn } from "../../bench/power-on.js";
import {
  createEmulatedDriver,
  createMechanism,
  EmulatedCanDriver,
} from "../../src/can/emulator/emulated-driver.js";
import { runFaultCommand } from "../../src/can/emulator/fault-commands.js";
import { endStopsRad, isWeightless } from "../../src/can/emulator/mechanism.js";
import { minimumJerk } from "../../src/can/moves.js";
import { loadRobotConfig } from "../../src/cli/read-file.js";
import { DEFAULT_CONFIGS } from "../../src/robot/default-configs.js";
import { conformanceChecks } from "../../src/sim/index.js";
import { createMujocoSimulator } from "../../src/sim/mujoco/mujoco.js";
import { pluginContext } from "../../src/sim/plugin.js";
import { TestRig } from "../../src/sim/test-rig.js";
import { emulatedRig, rigConfig } from "../support/emulated.js";
import { referencePath, referenceTest } from "../support/reference.js";
import { EMPTY_SCENE } from "../support/scenes.js";
import { INITIAL, scratchFile } from "../support/server.js";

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

describe("a joint that is slow but advancing is waited for", () => {
  // The push takes over 10 s, and the move to the initial position ten times its move_steps.
  test.each(["endstop", "endstop_index"])("%s", async (homingMethod) => {
    const config = rigConfig(2, {
      hardware: { homingMethod, shutdownTrajectory: [] },
      motors: { maxVelocityRadS: 0.2 },
      initialPositionRad: [1, -2.4],
    });
    expect(worst(await zeroErrors(config, [-1, -2.5]))).toBeLessThan(0.01);
  });
});

describe("a false home", () => {
  const FALSE_HOME = /did not reach its end stop.*rest pose.*check_home: false/;

  test.each([1, 4, 8])(
    "from the pose of seed %i is refused, with no more than the search torque",
    async (seed) => {
      const { refusal, peakTorqueNm } = await powerOn("random", seed);
      expect(refusal).toMatch(FALSE_HOME);
      expect(peakTorqueNm).toBeLessThan(0.32);
    },
  );

  test("is not found from a pose that homes well, with the cube in the arena", async () => {
    expect(await powerOn("random", 0)).toMatchObject({
      refusal: undefined,
      zeroErrorRad: expect.closeTo(0, 2),
    });
  });

  test("is not found on a healthy finger with stretchy belts, dry friction and noisy velocities", async () => {
    const [beltNmPerRad, frictionNm, noiseRadS] = [15, 0.03, 0.3];
    const config = rigConfig(3);
    const context = pluginContext(config, "none", () => {});
    const ideal = await createMechanism(context);
    const noise = posesAround(Array(9).fill(0), noiseRadS, 997);
    const [beltNm, velocity] = [new Float64Array(3), new Float64Array(3)];
    let steps = 0;
    const worn = {
      reset: (...start) => ideal.reset(...start),
      close: () => ideal.close(),
      step(torqueNm) {
        for (let j = 0; j < 3; j++) beltNm[j] += 0.2 * (torqueNm[j] - beltNm[j]);
        ideal.step(torqueNm.map((torque, j) => torque - frictionNm * Math.tanh(velocity[j] / 0.05)));
        steps++;
      },
      observe(out) {
        ideal.observe(out);
        velocity.set(out.velocity);
        for (let j = 0; j < 3; j++) {
          // The encoder is on the motor's side of the belt.
          out.position[j] += beltNm[j] / beltNmPerRad;
          out.velocity[j] += noise[steps % noise.length][j];
        }
      },
    };
    const driver = new EmulatedCanDriver(config, worn, context.report);
    const rig = new TestRig(driver, config);
    await rig.ready();
    await rig.play(rig.hold, 1);
    const { position } = rig.frontend.steps.read(1).robot;
    const errors = [...position].map((q, j) => q - driver.emulator.truth.position[j]);
    await rig.close();
    expect(worst(errors)).toBeLessThan(0.01);
  });

  test("is not looked for with check_home off", async () => {
    const { refusal, zeroErrorRad } = await powerOn(
      "random",
      4,
      rigConfig(9, { motors: { checkHome: false } }),
    );
    expect(refusal).not.toMatch(FALSE_HOME);
    expect(zeroErrorRad).toBeGreaterThan(1);
  });
});

/** The TriFingerPro on the emulator, with these fault commands from power-on. */
const harmed = (config, ...commands) =>
  emulatedRig(config, ({ emulator }) => commands.map((command) => runFaultCommand(emulator, command)));

describe("weak motors", () => {
  const weak = (percent) => [0, 1, 2, 3, 4, 5, 6, 7, 8].map((j) => `weak ${j} ${percent}`);

  test("that stall on the way from home still start, with a warning", async () => {
    const { rig, emulator, reports } = await harmed(rigConfig(9), ...weak(70));
    await rig.ready();
    expect([...emulator.truth.position]).toEqual(INITIAL.map((rad) => expect.closeTo(rad, 0.6)));
    expect(reports.find(({ code }) => code === "weak_motor").message).toMatch(
      /finger0_upper.*finger240_upper.*aligned under load/,
    );
  });

  test("that cannot hold the initial position are refused, with alignment named as a cause", async () => {
    const { rig } = await harmed(rigConfig(3), "weak 0 45");
    await expect(rig.ready()).rejects.toThrow(/joint 0 \(upper\).*aligned under load/);
  });
});

test("a joint that is blocked on its way from home stops pushing while the others move, and is refused", async () => {
  const config = rigConfig(9);
  const context = pluginContext(config, "none", () => {});
  const stops = endStopsRad(config).with(2, [-2.71, -2.2]);
  const simulator = await createMujocoSimulator({
    jointCount: 9,
    scene: EMPTY_SCENE,
    periodS: 0.001,
    endStopsRad: stops,
  });
  const driver = new EmulatedCanDriver(config, simulator, context.report);
  const step = simulator.step.bind(simulator);
  let strainedSteps = 0;
  simulator.step = (torqueNm) => {
    if (torqueNm[2] > 0.35) strainedSteps++;
    step(torqueNm);
  };
  const rig = new TestRig(driver, config);
  await expect(rig.ready()).rejects.toThrow("joint 2 (finger0_lower) is blocked");
  await rig.close();
  // Two tries, of a move and the wait after it. The other fingers take 3,000 steps between them.
  expect(strainedSteps).toBeGreaterThan(2000);
  expect(strainedSteps).toBeLessThan(3000);
});

describe("a joint that a cable pulls off its end stop", () => {
  test("is refused under endstop_release", async () => {
    const { rig } = await harmed(rigConfig(3), "pull 2 60");
    await expect(rig.ready()).rejects.toThrow(/joint 2 \(lower\) left its end stop by \d\.\d\d rad.*cable/);
  });

  test("gets its true zero under endstop", async () => {
    const { rig, emulator } = await harmed(
      rigConfig(3, { hardware: { homingMethod: "endstop" } }),
      "pull 2 60",
    );
    await rig.ready();
    const [{ robot }] = await rig.play(rig.hold, 1);
    expect(robot.position[2]).toBeCloseTo(emulator.truth.position[2], 2);
  });
});

test.each([
  [0, false],
  [335, true],
  [365, true],
])(
  "an index that a belt has shifted by %i mrad towards its end stop gets a warning: %s",
  async (shift, warned) => {
    const config = rigConfig(1, { hardware: { homingMethod: "endstop_index", homeOffsetRad: [2.361] } });
    const { rig, reports } = await harmed(config, `jump 0 ${shift}`);
    await rig.ready();
    expect(reports.some(({ code }) => code === "doubtful_index")).toBe(warned);
  },
);

test.each([
  ["pro", DEFAULT_CONFIGS.pro.hardware.homeOffsetRad],
  ["edu", Array(9).fill(0)],
])(
  "the example of the %s is the built-in one, with offsets only if they hold for all",
  (model, homeOffsetRad) => {
    const { hardware, limits, ...rest } = DEFAULT_CONFIGS[model];
    expect(loadRobotConfig(`examples/trifinger-${model}.yml`)).toEqual({
      ...rest,
      hardware: { ...hardware, homeOffsetRad },
      limits: { ...limits, maxTorqueNm: expect.closeTo(limits.maxTorqueNm, 9) },
    });
  },
);

referenceTest(
  "trifingeredu.yml homes with an Edu's weight, from where its fingers drop onto the cube",
  async () => {
    const config = loadRobotConfig(referencePath("robot-configs/trifingeredu.yml"));
    expect([config.robotModel, isWeightless(config)]).toEqual(["edu", false]);
    expect(await powerOn("initial", 0, config)).toMatchObject({
      refusal: undefined,
      zeroErrorRad: expect.closeTo(0, 3),
    });
  },
);

test("three fingers that home the other way start, on links that touch nothing", async () => {
  const each = (...finger) => [...finger, ...finger, ...finger];
  const config = rigConfig(9, {
    hardware: {
      homeOffsetRad: each(1.5, 1.3, 2.8),
      endstopSearchTorquesNm: each(-0.3, -0.3, -0.3),
      shutdownTrajectory: [],
    },
    limits: { softLowerRad: Array(9).fill(-3), hardLowerRad: Array(9).fill(-3) },
    initialPositionRad: each(0, -1, -1.5),
  });
  expect(worst(await zeroErrors(config))).toBeLessThan(0.01);
});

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
