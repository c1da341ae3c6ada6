import { describe, expect, test } from "vitest";
import { createFastSimulator } from "../../dist/src/sim/fast/fast-simulator.js";
import examplePlugin from "../../examples/plugin.js";
import { conformanceChecks } from "../../src/sim/index.js";
import { createMujocoSimulator } from "../../src/sim/mujoco/mujoco.js";
import { proScene } from "../support/scenes.js";

const mujoco = ({ config, object, periodS }) =>
  createMujocoSimulator({ jointCount: config.jointCount, scene: proScene(object), periodS });

describe.each([
  ["MuJoCo", mujoco, { object: "cube" }],
  ["the fast simulator", createFastSimulator, { object: "cube" }],
  ["the example plug-in", examplePlugin, {}],
])("%s", (_name, plugin, context) => {
  for (const { name, run } of conformanceChecks(plugin, context)) test(name, run);
});

test.each([
  ["reversed torque", (good) => ({ step: (torque) => good.step(torque.map((value) => -value)) })],
  ["a reset that does nothing", () => ({ reset() {} })],
  [
    "velocity in other units",
    (good) => ({
      observe(out) {
        good.observe(out);
        out.velocity.set(out.velocity.map((value) => value / 2));
      },
    }),
  ],
])("the suite catches %s", async (_name, fault) => {
  const faulty = (context) => {
    const good = examplePlugin(context);
    return { ...good, ...fault(good) };
  };
  const results = await Promise.allSettled(conformanceChecks(faulty).map(({ run }) => run()));
  expect(results.map((result) => result.status)).toContain("rejected");
});
