import { describe, expect, test } from "vitest";
import { sampleCubeOnTable } from "../../envs/common/cube.js";
import { Random } from "../../src/compute/random.js";
import { inverseKinematics } from "../../src/robot/inverse-kinematics.js";
import { PRO } from "../../src/robot/models/pro.js";
import { CUBE } from "../../src/robot/objects.js";
import { defaultPoses } from "../../src/robot/placement.js";
import { TRIFINGER_PRO } from "../../src/robot/trifinger-pro.js";
import { fitToSize, resolveOverlaps } from "../../src/sim/overlaps.js";
import { single } from "../support/envs.js";
import { CUBE_SCENE, proScene } from "../support/scenes.js";
import { at, capsule, near, sphere } from "../support/shapes.js";

const { initialPositionRad: START, limits } = TRIFINGER_PRO;
/** Two tips this deep in a cube at the centre, from opposite sides. */
function pinching(depthM, otherDepthM = depthM) {
  const tips = [0.012, 0.0425 - depthM, 0.05, 0.012, otherDepthM - 0.0425, 0.05, -0.09, 0, 0.08];
  return [...inverseKinematics(PRO, tips, START, limits).jointPositions];
}

test.each([
  ["clear", CUBE_SCENE, START, [at(0, 0, 0.1)]],
  ["resting", CUBE_SCENE, START, [at(0.01, 0, 0.0324)]],
  ["held", CUBE_SCENE, pinching(0.0012), [at(0, 0, 0.05)]],
  ["stacked", proScene([CUBE, CUBE]), START, [at(0, 0, 0.0323), at(0, 0.01, 0.097)]],
  ["dice", proScene("dice"), START, defaultPoses(proScene("dice"))],
])("%s poses come back untouched", (_, scene, joints, poses) => {
  expect(resolveOverlaps(scene, joints, poses)).toEqual(poses);
});

test.each([
  ["the table", [CUBE], START, [at(0.01, 0, 0.028)], [[0.01, 0, 0.0325]]],
  ["the barrier", [sphere(0.02)], START, [at(0, -0.18, 0.02)], [[0, -0.175, 0.02]]],
  ["a finger", [CUBE], pinching(0.005, -0.02), [at(0, 0, 0.05)], [[0, -0.005, 0.05]]],
  [
    "each other",
    [sphere(0.02), capsule(0.01, 0.04)],
    START,
    [at(0, 0, 0.02), at(0.026, 0, 0.02)],
    [
      [-0.002, 0, 0.02],
      [0.028, 0, 0.02],
    ],
  ],
])("objects are moved out of %s, and not turned", (_, objects, joints, poses, expected) => {
  const moved = resolveOverlaps(proScene(objects), joints, poses);
  expect(moved).toEqual(
    expected.map((position) => ({ position: near(position, 3e-4), orientation: [0, 0, 0, 1] })),
  );
});

test("the largest cube's sampled starts are clear of the fingers", () => {
  const random = Random.fromSeed(0);
  for (let trial = 0; trial < 200; trial++) {
    const poses = fitToSize(CUBE_SCENE, START, [sampleCubeOnTable(random)], 1.5);
    expect(resolveOverlaps(CUBE_SCENE, START, poses, 1.5)).toEqual(poses);
    expect(poses[0].position[2]).toBeCloseTo(1.5 * 0.0325, 2);
  }
});

test("a larger size counts", () => {
  expect(resolveOverlaps(CUBE_SCENE, START, [at(0, 0, 0.0325)], 1.2)[0].position[2]).toBeCloseTo(0.039, 5);
});

test.each([
  ["the cube is 32.5 mm inside the table", [CUBE], START, [at(0, 0, 0)]],
  ["outside the barrier", [CUBE], START, [at(0.5, 0, 0.0325)]],
  ["the sphere is at [50, 50, 0.03], far outside the barrier", [sphere(0.03)], START, [at(50, 50, 0.03)]],
  ["inside finger 0", [CUBE], START, [at(0.086, 0.06, 0.079)]],
  ["object 0 is 65 mm inside object 1", [CUBE, CUBE], START, [at(0, 0, 0.04), at(0, 0, 0.04)]],
  ["with no room to give way", [CUBE], pinching(0.008), [at(0, 0, 0.05)]],
])("a large overlap is refused: %s", (message, objects, joints, poses) => {
  expect(() => resolveOverlaps(proScene(objects), joints, poses)).toThrow(message);
});

describe.each(["fast", "mujoco"])("a reset on %s", (simulator) => {
  test("gives no speed to a cube that is slightly in a finger and the table, and refuses one around a tip", async () => {
    const env = await single("CubePush", { simulator, trueState: true });
    const { info } = await env.reset({ jointPositions: pinching(0.006, -0.02), objectPose: at(0, 0, 0.029) });
    expect([...info.trueState.slice(0, 3)]).toEqual(near([0, -0.006, 0.0325], 0.001));
    expect(Math.hypot(...info.trueState.slice(7, 10))).toBeLessThan(0.05);
    await expect(env.reset({ objectPose: at(0.086, 0.06, 0.079) })).rejects.toThrow("inside finger 0");
  });
});
