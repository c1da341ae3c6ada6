import { expect, test } from "vitest";
import { picturesOf, shrinkCalibration } from "../../src/camera/picture.js";
import { renderFrame } from "../../src/camera/renderer.js";
import { DEFAULT_RIG } from "../../src/camera/rig.js";
import { loadCameraRig } from "../../src/cli/calibration-folder.js";
import { CAMERA_NAMES, splitFrame } from "../../src/robot/image.js";
import { checkAgreement } from "../../src/self-test/agreement.js";
import { checkPicture } from "../../src/self-test/pictures.js";
import { CUBE_COLORS } from "../../src/tracking/cube-colors.js";
import { CubeTracker } from "../../src/tracking/tracker.js";
import { blurred, knocked } from "../support/camera-faults.js";
import { photograph, rawOf } from "../support/photographs.js";
import { referencePath, referenceTest } from "../support/reference.js";
import { CUBE_SCENE, EMPTY_SCENE } from "../support/scenes.js";

const RAISED = [0, 0.75, -2.3, 0, 0.75, -2.3, 0, 0.75, -2.3];
const SETUP = { rig: DEFAULT_RIG, scene: CUBE_SCENE, colors: CUBE_COLORS.v2 };
const drawn = (rig, x, y) =>
  picturesOf(renderFrame(rig, CUBE_SCENE, [...RAISED, x, y, 0.0325, 0, 0, 0.6, 0.8]));
const problems = (findings) => findings.filter(({ ok }) => !ok).map(({ text }) => text);

function realScene() {
  const photographs = CAMERA_NAMES.map((name) => photograph(`pose-v1/${name}`));
  const { rig } = loadCameraRig(referencePath("real-images/pose-v1"), photographs[0]);
  return {
    rig: rig.map((camera) => shrinkCalibration(camera, 2)),
    frame: Buffer.concat(photographs.map((picture) => rawOf(picture, 2))),
  };
}

referenceTest("real cameras pass, and fail once they are dark, burnt out or blurred", () => {
  const judge = (harm) =>
    problems(
      picturesOf(Buffer.concat(splitFrame(realScene().frame).map(harm))).map((picture) =>
        checkPicture("it", picture, 50),
      ),
    );
  const each = (text) => Array(3).fill(expect.stringContaining(text));
  expect(judge((raw) => raw)).toEqual([]);
  expect(judge((raw) => raw.map((level) => level / 3))).toEqual(each("too dark"));
  expect(judge((raw) => raw.map((level) => Math.min(255, 3 * level)))).toEqual(each("too bright"));
  expect(judge((raw) => blurred(raw, 4))).toEqual(each("blurred"));
});

referenceTest("real cameras agree on the cube until one is knocked", () => {
  const { rig, frame } = realScene();
  const judge = (used) =>
    problems(checkAgreement({ ...SETUP, rig: used, colors: CUBE_COLORS.v1 }, picturesOf(frame)));
  expect(judge(rig)).toEqual([]);
  expect(judge(knocked(rig, 0, 0.02))).toEqual([expect.stringMatching(/^camera60 sees the cube/)]);
});

test("a knocked camera is named although the tracker stays confident", () => {
  const pictures = drawn(knocked(DEFAULT_RIG, 1, 0.012), 0, 0);
  expect(new CubeTracker(SETUP).track({ pictures, jointsRad: RAISED }).pose.confidence).toBeGreaterThan(0.75);
  expect(problems(checkAgreement(SETUP, pictures, RAISED))).toEqual([
    expect.stringMatching(/^camera180 sees the cube 1[12]\.\d mm from where the others do/),
  ]);
});

test.each([
  [0, 0.05],
  [1, 0.1],
  [2, 0.02],
])("camera %i, knocked by %f m, does not pass", (camera, distanceM) => {
  const pictures = drawn(knocked(DEFAULT_RIG, camera, distanceM), 0.04, -0.05);
  expect(problems(checkAgreement(SETUP, pictures, RAISED))).toHaveLength(1);
});

test("true calibrations pass wherever the cube lies, and an empty arena does not", () => {
  for (let i = 0; i < 8; i++) {
    const pictures = drawn(DEFAULT_RIG, 0.02 * i * Math.cos(2.4 * i), 0.02 * i * Math.sin(2.4 * i));
    expect(problems(checkAgreement(SETUP, pictures, RAISED))).toEqual([]);
  }
  expect(
    problems(checkAgreement(SETUP, picturesOf(renderFrame(DEFAULT_RIG, EMPTY_SCENE, RAISED)), RAISED)),
  ).toEqual([expect.stringContaining("the cube is not found")]);
});
