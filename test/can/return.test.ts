import { expect, onTestFinished, test } from "vitest";
import { createMechanism, EmulatedCanDriver } from "../../src/can/emulator/emulated-driver.js";
import { TRIFINGER_PRO } from "../../src/robot/trifinger-pro.js";
import { pluginContext } from "../../src/sim/plugin.js";
import { TestRig } from "../../src/sim/test-rig.js";

/** Ends of lift episodes, from which the straight way back lands the first fingertip on the cube. */
const GRASPS = [
  {
    jointsRad: [0.877, 1.103, -1.655, 0.531, 0.174, -1.441, -0.078, 0.886, -1.427],
    cube: { position: [-0.096, 0.071, 0.058], orientation: [-0.576, 0.33, 0.583, 0.468] },
  },
  {
    jointsRad: [0.702, 1.306, -1.654, 0.64, 0.192, -1.592, -0.167, 0.688, -1.392],
    cube: { position: [-0.069, 0.107, 0.076], orientation: [-0.21, -0.825, -0.277, 0.447] },
  },
];

async function holding({ jointsRad, cube }) {
  const context = pluginContext(TRIFINGER_PRO, "cube", () => {});
  const simulator = await createMechanism(context);
  const driver = new EmulatedCanDriver(TRIFINGER_PRO, simulator, context.report);
  const rig = new TestRig(driver, TRIFINGER_PRO);
  onTestFinished(() => rig.close());
  await rig.ready();
  await rig.play(rig.hold, 1);
  simulator.reset(jointsRad, cube);
  await rig.play({ position: jointsRad }, 30);
  await rig.endRun();
  return { rig, simulator };
}

test.each(GRASPS)("the next run starts although a fingertip lands on the cube (%#)", async (grasp) => {
  const { rig } = await holding(grasp);
  const [first] = await rig.play(rig.hold, 1);
  const start = TRIFINGER_PRO.initialPositionRad;
  expect([...first.robot.position]).toEqual(start.map((rad) => expect.closeTo(rad, 1)));
});

test("a finger that cannot step over its obstacle either is a fault", async () => {
  const { rig, simulator } = await holding(GRASPS[0]);
  const step = simulator.step.bind(simulator);
  // A hand holds the first joint back.
  simulator.step = (torqueNm) => step(torqueNm.with(0, 0.3));
  await expect(rig.play(rig.hold, 1)).rejects.toThrow("joint 0 (finger0_upper) is blocked");
});
