import assert from "node:assert/strict";
import { RobotError } from "../common/errors.js";
import type { Objects } from "../robot/objects.js";
import { TRIFINGER_PRO } from "../robot/trifinger-pro.js";
import { createDriver, type Plugin, type PluginContext, pluginContext } from "./plugin.js";
import { TestRig } from "./test-rig.js";

export interface ConformanceCheck {
  readonly name: string;
  /** Makes a driver of its own, and rejects if that misbehaves. */
  run(): Promise<void>;
}

/**
 * What every simulator and driver must do, for any test runner. The checks move the robot by up to 0.2 rad around
 * its initial position. The setup defaults to the TriFingerPro with no object.
 */
export function conformanceChecks(
  plugin: Plugin,
  setup: { readonly config?: PluginContext["config"]; readonly object?: Objects } = {},
): ConformanceCheck[] {
  const { config = TRIFINGER_PRO, object = "none" } = setup;
  const context = pluginContext(config, object, () => {});
  return Object.entries(CHECKS).map(([name, check]) => ({
    name,
    async run(): Promise<void> {
      const rig = new TestRig(await createDriver("the plug-in", plugin, context), config);
      try {
        await rig.ready();
        await check(rig);
      } finally {
        await rig.close();
      }
    },
  }));
}

const POSITION_TOLERANCE_RAD = 0.1;

const CHECKS: Record<string, (rig: TestRig) => Promise<void>> = {
  async "a run starts at rest, at the initial position"(rig) {
    const [{ robot }] = await rig.play(rig.hold, 1);
    assertNear("position", robot.position, rig.config.initialPositionRad, POSITION_TOLERANCE_RAD);
    assertNear("velocity", robot.velocity, rig.zeros, 0.5);
  },

  async "each joint follows its own position target"(rig) {
    for (let joint = 0; joint < rig.config.jointCount; joint++) {
      const position = rig.config.initialPositionRad.map((q, j) => (j === joint ? q + 0.2 : q));
      const steps = await rig.play({ position }, 400);
      assertNear("position", steps[399].robot.position, position, POSITION_TOLERANCE_RAD);
    }
  },

  async "positive torque turns a joint the positive way, and is measured"(rig) {
    const torqueNm = rig.config.limits.maxTorqueNm;
    for (let joint = 0; joint < rig.config.jointCount; joint++) {
      await rig.play(rig.hold, 300);
      const steps = await rig.play(
        {
          torque: rig.zeros.map((_, j) => (j === joint ? torqueNm : 0)),
          position: rig.config.initialPositionRad.map((q, j) => (j === joint ? Number.NaN : q)),
        },
        25,
      );
      assert(steps[24].robot.position[joint] > steps[0].robot.position[joint], `joint ${joint} did not turn`);
      assertNear(
        "torque",
        [steps[24].robot.torque[joint]],
        [steps[23].applied.torque[joint]],
        0.2 * torqueNm,
      );
    }
  },

  async "velocity is the rate of change of position, in rad/s"(rig) {
    const steps = await rig.play(rig.away, 200);
    const travel = rig.zeros.map((_, j) =>
      steps.reduce((sum, step) => sum + (step.robot.velocity[j] * rig.config.timing.periodUs) / 1e6, 0),
    );
    const expected = rig.zeros.map((_, j) => steps[199].robot.position[j] - steps[0].robot.position[j]);
    assertNear("integrated velocity", travel, expected, 0.03);
  },

  async "tip forces and camera frames are well formed"(rig) {
    let capturedMs = -Infinity;
    for (const { robot, camera, timestampMs } of await rig.play(rig.away, 400)) {
      assert(
        robot.tipForce.every((force) => force >= 0 && force <= 1),
        `tip forces ${robot.tipForce} leave [0, 1]`,
      );
      if (Number.isNaN(camera.timestampMs)) continue;
      assert(camera.timestampMs >= capturedMs, "a camera frame is older than the one before");
      assert(camera.timestampMs <= timestampMs, "a camera frame comes from the future");
      capturedMs = camera.timestampMs;
      if (camera.confidence > 0)
        assertNear("quaternion norm", [Math.hypot(...camera.objectPose.orientation)], [1], 1e-3);
    }
  },

  async "the next run starts again from the initial position"(rig) {
    await rig.play(rig.away, 400);
    await rig.endRun();
    const [first] = await rig.play(rig.hold, 1);
    assert.equal(first.t, 0);
    assertNear("position", first.robot.position, rig.config.initialPositionRad, POSITION_TOLERANCE_RAD);
  },

  async "the robot works again after an emergency stop and a reset"(rig) {
    await rig.play(rig.away, 100);
    await rig.emergencyStop();
    await assert.rejects(rig.play(rig.hold, 1), RobotError);
    await rig.reset();
    const steps = await rig.play(rig.away, 400);
    assertNear("position", steps[399].robot.position, rig.away.position, POSITION_TOLERANCE_RAD);
  },

  async "a simulator repeats a run bit for bit, however often it is observed"(rig) {
    if (rig.traits.hardware || !rig.traits.lockstep) return;
    const inOneBatch = await rig.play(rig.away, 300);
    await rig.endRun();
    for (const expected of inOneBatch) {
      const [step] = await rig.play(rig.away, 1);
      assert.deepEqual(step.data, expected.data, `step ${step.t} differs from the first run's`);
    }
  },
};

function assertNear(
  name: string,
  actual: ArrayLike<number>,
  expected: ArrayLike<number>,
  tolerance: number,
): void {
  for (let i = 0; i < expected.length; i++) {
    assert(
      Math.abs(actual[i] - expected[i]) <= tolerance,
      `${name}[${i}] is ${actual[i]}, not ${expected[i]} ± ${tolerance}`,
    );
  }
}
