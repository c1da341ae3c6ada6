import { expect, test } from "vitest";
import { picturesOf } from "../../src/camera/picture.js";
import { defaultRig } from "../../src/camera/rig.js";
import { REAL_IMAGE_VARIATION, renderVariedFrame } from "../../src/camera/variation.js";
import { fromRotationVector } from "../../src/robot/rotation.js";
import { sceneFor } from "../../src/robot/scene.js";
import { TRIFINGER_EDU } from "../../src/robot/trifinger-edu.js";
import { CUBE_COLORS } from "../../src/tracking/cube-colors.js";
import { CubeTracker } from "../../src/tracking/tracker.js";
import { expectFound, poseOf } from "../support/photographs.js";

const [rig, scene] = [defaultRig(TRIFINGER_EDU), sceneFor(TRIFINGER_EDU, "cube")];
const jointsRad = TRIFINGER_EDU.initialPositionRad;

function sight(radiusM, seed, order = [0, 1, 2]) {
  const snapshot = [
    ...jointsRad,
    radiusM * Math.cos(seed),
    radiusM * Math.sin(seed),
    0.0325,
    ...fromRotationVector(0, 0, 2 * seed),
  ];
  const pictures = picturesOf(renderVariedFrame(rig, scene, snapshot, REAL_IMAGE_VARIATION, seed));
  const tracker = new CubeTracker({ rig, scene, colors: CUBE_COLORS.v2 });
  return {
    truth: poseOf(snapshot),
    ...tracker.track({ pictures: order.map((i) => pictures[i]), jointsRad }),
  };
}

test("the cube is found all over the Edu's arena, whose three cameras stand alike", () => {
  for (let seed = 0; seed < 12; seed++) {
    const { truth, pose, problems } = sight([0.05, 0.13, 0.195][seed % 3], seed);
    expect(problems).toEqual([]);
    expectFound(pose, truth);
  }
});

test("two of them that are swapped are still noticed", () => {
  expect(sight(0.05, 1, [1, 0, 2]).problems.map(({ code }) => code)).toEqual(["cameras_swapped"]);
});
