import { readdirSync } from "node:fs";
import { expect } from "vitest";
import { diceMasks } from "../../envs/common/dice.js";
import { PaintReader } from "../../src/camera/paints.js";
import { picturesOf, shrinkCalibration } from "../../src/camera/picture.js";
import { loadCameraRig } from "../../src/cli/calibration-folder.js";
import { CAMERA_NAMES } from "../../src/robot/image.js";
import { CUBE_COLORS } from "../../src/tracking/cube-colors.js";
import { CubeTracker } from "../../src/tracking/tracker.js";
import { expectFound, maskOf, photograph, rawOf } from "../support/photographs.js";
import { referenceJson, referencePath, referenceTest } from "../support/reference.js";
import { CUBE_SCENE } from "../support/scenes.js";

const FACES = {
  v1: ["red", "yellow", "green", "magenta", "blue", "cyan"],
  v2: ["red", "magenta", "green", "yellow", "blue", "cyan"],
};

function realScene() {
  const pictures = CAMERA_NAMES.map((name) => photograph(`pose-v1/${name}`));
  return { pictures, rig: loadCameraRig(referencePath("real-images/pose-v1"), pictures[0]).rig };
}
const track = (rig, pictures, version = "v1") =>
  new CubeTracker({ rig, scene: CUBE_SCENE, colors: CUBE_COLORS[version] }).track({ pictures });

referenceTest("a real cube is found at both sizes, and at other exposures", () => {
  const { rig, pictures } = realScene();
  const truth = referenceJson("real-images/pose-v1/pose.json");
  const smallRig = rig.map((camera) => shrinkCalibration(camera, 2));
  for (const gain of [0.75, 1, 1.25]) {
    const exposed = pictures.map((one) => ({
      ...one,
      rgb: one.rgb.map((level) => Math.min(255, gain * level)),
    }));
    expectFound(track(rig, exposed).pose, truth, 0.01, 0.2);
    const frame = Buffer.concat(exposed.map((picture) => rawOf(picture, 2)));
    expectFound(track(smallRig, picturesOf(frame)).pose, truth, 0.01, 0.2);
  }
});

referenceTest(
  "real images in another order, of another cube, or with the cube painted out give no pose",
  () => {
    const { rig, pictures } = realScene();
    const rotated = track(rig, [pictures[1], pictures[2], pictures[0]]);
    expect(rotated.pose.confidence).toBe(0);
    expect(rotated.problems[0].message).toMatch("fit as those of camera180, camera300, camera60");
    expect(track(rig, pictures, "v2").pose.confidence).toBeLessThan(0.5);
    // The motors' copper stays in view.
    const empty = pictures.map((one) => ({
      ...one,
      rgb: one.rgb.slice().fill(60, 3 * 540 * 165, 3 * 540 * 355),
    }));
    expect(track(rig, empty).pose.confidence).toBe(0);
  },
);

referenceTest("nine tenths of each real face get its colour", () => {
  const masks = readdirSync(referencePath("real-images/colours")).flatMap((name) => [
    ...name.matchAll(/^((v\d)-\d+)-mask-(\w+)/g),
  ]);
  expect(masks).toHaveLength(18);
  const labelsOf = new Map();
  for (const [name, image, version, color] of masks) {
    const layout = version === "v1" ? "v1" : "v2";
    if (!labelsOf.has(image)) {
      const picture = photograph(`colours/${image}-image`);
      labelsOf.set(image, new PaintReader(picture, CUBE_COLORS[layout]).labels(picture));
    }
    const mask = maskOf(`colours/${name}`);
    const labels = labelsOf.get(image).filter((_, i) => mask[i]);
    const right = labels.filter((label) => FACES[layout][label] === color);
    expect(right.length / labels.length, name).toBeGreaterThanOrEqual(0.9);
  }
});

referenceTest("the real cuboid has the colours of version 2", () => {
  const masks = readdirSync(referencePath("real-images/cuboid")).flatMap((name) => [
    ...name.matchAll(/^(\d+)-mask-(\w+)/g),
  ]);
  expect(masks).toHaveLength(6);
  for (const [name, image, color] of masks) {
    const [picture, mask] = [photograph(`cuboid/${image}-image`), maskOf(`cuboid/${name}`)];
    const labels = new PaintReader(picture, CUBE_COLORS.v2).labels(picture).filter((_, i) => mask[i]);
    // Glare takes all colour from a third of the blue face.
    const painted = labels.filter((label) => label >= 0);
    expect(painted.length / labels.length, name).toBeGreaterThan(0.6);
    expect(painted.filter((label) => FACES.v2[label] === color).length / painted.length).toBeGreaterThan(0.9);
  }
});

referenceTest("real dice are found", () => {
  const mask = maskOf("dice/mask");
  const raw = rawOf(photograph("dice/image"));
  const found = diceMasks(Buffer.concat([raw, raw, raw]));
  const count = (counts) => mask.filter(counts).length;
  expect(count((wanted, i) => wanted && found[i]) / count(Boolean)).toBeGreaterThanOrEqual(0.8);
  expect(count((wanted, i) => !wanted && found[i])).toBeLessThan(100);
});
