import { expect, onTestFinished, test } from "vitest";
import { fingerCapsules } from "../../src/camera/shapes.js";
import { holdingTorques } from "../../src/robot/chain.js";
import { tipPositions } from "../../src/robot/kinematics.js";
import { EDU } from "../../src/robot/models/edu.js";
import { CUBE, DIE } from "../../src/robot/objects.js";
import { sceneFor } from "../../src/robot/scene.js";
import { TRIFINGER_EDU } from "../../src/robot/trifinger-edu.js";
import { TRIFINGER_PRO } from "../../src/robot/trifinger-pro.js";
import { createMujocoSimulator } from "../../src/sim/mujoco/mujoco.js";

const POSE_RAD = [0.3, 1.1, -2, -0.2, 0.7, -2.2, 0.5, 1.3, -1.5];

async function simulate(scene) {
  const simulator = await createMujocoSimulator({ jointCount: 9, scene, periodS: 0.001 });
  onTestFinished(() => simulator.close());
  simulator.reset(POSE_RAD);
  return simulator;
}

test.each([TRIFINGER_PRO, TRIFINGER_EDU, { robotModel: "edu", baseHeightM: 0.25 }])(
  "MuJoCo, the kinematics, gravity and the renderer agree on the $robotModel at $baseHeightM m",
  async (build) => {
    const scene = sceneFor(build, "none");
    const { engine, model, data } = await simulate(scene);
    engine.mj_forward(model, data);
    const [tipsM, heldNm] = [new Float64Array(9), new Float64Array(9)];
    tipPositions(scene.robot, POSE_RAD, tipsM);
    heldNm.set(holdingTorques(scene.robot, POSE_RAD));
    const near = (values) => Array.from(values, (value) => expect.closeTo(value, 9));
    expect([...data.site_xpos]).toEqual(near(tipsM));
    expect([...data.qfrc_bias]).toEqual(near(heldNm));
    const spheres = fingerCapsules(scene.robot, POSE_RAD).filter(
      ({ fromM, toM }) => String(fromM) === String(toM),
    );
    expect(spheres.flatMap(({ fromM }) => fromM)).toEqual(near(tipsM));
  },
);

test("MuJoCo takes any list of boxes, each of which rests on its own height", async () => {
  const objects = [CUBE, { ...DIE, sizeM: [0.02, 0.08, 0.03] }];
  const simulator = await simulate({ ...sceneFor(TRIFINGER_EDU, "none"), objects });
  const heldNm = new Float64Array(9);
  heldNm.set(holdingTorques(EDU, POSE_RAD));
  for (let step = 0; step < 200; step++) simulator.step(heldNm);
  const poses = new Float64Array(14);
  simulator.observeObjects(poses);
  expect([poses[2], poses[9]]).toEqual([0.0325, 0.015].map((m) => expect.closeTo(m, 3)));
});
