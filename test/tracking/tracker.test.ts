import { expect, test } from "vitest";
import { cuboidSnapshot } from "../../bench/tracking-cuboid.js";
import { scatterDice } from "../../envs/common/dice.js";
import { picturesOf } from "../../src/camera/picture.js";
import { renderFrame } from "../../src/camera/renderer.js";
import { DEFAULT_RIG } from "../../src/camera/rig.js";
import { objectSolids } from "../../src/camera/shapes.js";
import { REAL_IMAGE_VARIATION, renderVariedFrame } from "../../src/camera/variation.js";
import { Random } from "../../src/compute/random.js";
import { fromRotationVector } from "../../src/robot/rotation.js";
import { adaptColors } from "../../src/tracking/adapt-colors.js";
import { CUBE_COLORS } from "../../src/tracking/cube-colors.js";
import { JointHistory } from "../../src/tracking/joint-history.js";
import { ProblemLog } from "../../src/tracking/problem-log.js";
import { CubeTracker } from "../../src/tracking/tracker.js";
import { expectFound, poseOf } from "../support/photographs.js";
import { CUBE_SCENE, proScene } from "../support/scenes.js";
import { INITIAL } from "../support/server.js";

const SETUP = { rig: DEFAULT_RIG, scene: CUBE_SCENE, colors: CUBE_COLORS.v2 };

function snapshotFor(seed) {
  const random = Random.fromSeed(seed);
  const around = (reach) => random.uniform(-reach, reach);
  const turn = fromRotationVector(around(3), around(3), around(3));
  return [...INITIAL.map((q) => q + around(0.3)), around(0.1), around(0.1), 0.08 + around(0.02), ...turn];
}
const varied = (snapshot, seed = 0, scene = CUBE_SCENE) =>
  picturesOf(renderVariedFrame(DEFAULT_RIG, scene, snapshot, REAL_IMAGE_VARIATION, seed));
const filled = (picture, level) => ({ ...picture, rgb: picture.rgb.map(() => level) });
const codesOf = ({ problems }) => problems.map(({ code, source }) => (source ? `${code} ${source}` : code));

test("the cube is found wherever it jumps, in any light, with or without the joint angles", () => {
  const tracker = new CubeTracker(SETUP);
  for (let seed = 0; seed < 8; seed++) {
    const snapshot = snapshotFor(seed);
    const jointsRad = seed % 2 ? snapshot.slice(0, 9) : undefined;
    const { pose, filteredPose, problems } = tracker.track({ pictures: varied(snapshot, seed), jointsRad });
    expectFound(pose, poseOf(snapshot));
    expect([filteredPose, problems]).toEqual([pose, []]);
  }
});

test("a lost cube keeps its last pose, which fades in the filter, until it is found again", () => {
  const tracker = new CubeTracker(SETUP);
  const track = (pictures) => tracker.track({ pictures, drawn: true });
  const [empty, cube] = [varied(INITIAL), varied(snapshotFor(1))];
  expect(track(empty).filteredPose.confidence).toBe(0);
  const { pose } = track(cube);
  const lost = Array.from({ length: 10 }, () => track(empty));
  expect(lost[0].pose).toEqual({ ...pose, confidence: 0 });
  expect(lost[2].filteredPose).toEqual({ ...pose, confidence: expect.closeTo(0.729 * pose.confidence) });
  expect(lost.slice(-2).map(codesOf)).toEqual([[], ["cube_lost"]]);
  expectFound(track(varied(snapshotFor(2))).filteredPose, poseOf(snapshotFor(2)));
});

test("dice, a cube that one camera alone sees, and one picture for all three are not believed", () => {
  const dice = scatterDice(Random.fromSeed(0)).flatMap(({ position, orientation }) => [
    ...position,
    ...orientation,
  ]);
  const [empty, cube] = [varied(INITIAL), varied(snapshotFor(3))];
  for (const pictures of [
    varied([...INITIAL, ...dice], 0, proScene("dice")),
    empty.with(0, cube[0]),
    [cube[0], cube[0], cube[0]],
  ]) {
    expect(new CubeTracker(SETUP).track({ pictures }).pose.confidence).toBeLessThan(0.5);
  }
});

test.each(["021", "120", "201"])("cameras that change to the order %s are noticed", (order) => {
  const snapshot = [...INITIAL, 0, 0, 0.0325, ...fromRotationVector(0, 0, 0.5)];
  const [tracker, pictures] = [new CubeTracker(SETUP), varied(snapshot)];
  const swapped = [...order].map((i) => pictures[i]);
  tracker.track({ pictures, drawn: true });
  expect(tracker.track({ pictures: swapped, drawn: true }).pose.confidence).toBeLessThan(0.75);
  tracker.forget();
  const told = tracker.track({ pictures: swapped, drawn: true });
  expect([told.pose.confidence, codesOf(told)]).toEqual([0, ["cameras_swapped"]]);
  expectFound(tracker.track({ pictures, drawn: true }).pose, poseOf(snapshot));
});

test.each([0, 255])("a picture that is all %i is left out", (level) => {
  const pictures = varied(snapshotFor(4));
  const one = new CubeTracker(SETUP).track({ pictures: pictures.with(1, filled(pictures[1], level)) });
  expectFound(one.pose, poseOf(snapshotFor(4)));
  expect(codesOf(one)).toEqual(["camera_blank camera180"]);
  const all = new CubeTracker(SETUP).track({ pictures: pictures.map((picture) => filled(picture, level)) });
  expect([all.pose.confidence, all.problems.length]).toEqual([0, 3]);
});

test("frozen pictures are left out after a second, or as soon as the robot moves", () => {
  const snapshot = snapshotFor(5);
  const [pictures, jointsRad] = [varied(snapshot), snapshot.slice(0, 9)];
  const still = new CubeTracker(SETUP);
  const repeated = Array.from({ length: 11 }, () => still.track({ pictures, jointsRad }));
  expect(repeated.slice(-2).map(({ problems }) => problems.length)).toEqual([0, 3]);
  expect(repeated.slice(-2).map(({ pose }) => pose.confidence > 0)).toEqual([true, false]);

  const moving = new CubeTracker(SETUP);
  moving.track({ pictures });
  moving.track({ pictures, jointsRad });
  const moved = jointsRad.map((q) => q + 0.2);
  expect(moving.track({ pictures, jointsRad: moved }).pose.confidence).toBe(0);
  const next = [...moved, ...snapshotFor(6).slice(9)];
  const one = moving.track({ pictures: varied(next).with(2, pictures[2]), jointsRad: moved });
  expectFound(one.pose, poseOf(next));
  expect(codesOf(one)).toEqual(["camera_frozen camera300"]);
});

test("a cube of other colours is learnt from a few frames", () => {
  // biome-ignore format: a table
  const colors = [[200, 120, 20], [170, 50, 110], [30, 160, 110], [170, 190, 60], [70, 40, 150], [60, 130, 180]];
  const sighting = (seed) => {
    const snapshot = snapshotFor(seed);
    const boxes = [{ ...objectSolids(CUBE_SCENE, snapshot).boxes[0], colors }];
    const frame = renderFrame(DEFAULT_RIG, CUBE_SCENE, snapshot, { boxes, capsules: [] });
    return { pictures: picturesOf(frame), jointsRad: snapshot.slice(0, 9) };
  };
  const adapted = adaptColors(SETUP, [0, 1, 2, 4, 5].map(sighting));
  expect(adapted).toMatchObject({ foundAfter: 5, unseenFaces: [] });
  expect(adapted.foundBefore).toBeLessThan(5);
  for (const [face, hueDeg] of [33, 330, 157, 69, 256, 205].entries()) {
    expect(Math.abs(adapted.colors[face].hueDeg - hueDeg)).toBeLessThan(10);
  }
  expectFound(
    new CubeTracker({ ...SETUP, colors: adapted.colors }).track(sighting(7)).pose,
    poseOf(snapshotFor(7)),
  );
});

test("a problem that flickers is reported once, and so is its end", () => {
  const codes = [];
  const log = new ProblemLog(({ code }) => codes.push(code));
  const problem = { level: "warn", code: "camera_blank", message: "blank" };
  for (let frame = 0; frame < 30; frame++) {
    log.note({ pose: { confidence: 0 }, problems: frame < 10 && frame % 2 ? [problem] : [] });
  }
  expect(codes).toEqual(["camera_blank"]);
  for (let frame = 0; frame < 2; frame++) log.note({ pose: { confidence: 1 }, problems: [] });
  expect(codes).toEqual(["camera_blank", "tracking_resumed"]);
});

test("a frame gets the joint angles of its capture, if they are still known", () => {
  const history = new JointHistory();
  for (let ms = 0; ms <= 2000; ms += 10) history.add(ms, [ms]);
  expect([500, 1905, 2100].map((ms) => history.at(ms))).toEqual([undefined, [1900], [2000]]);
});

test("the cuboid is found lying, standing and in the air, and is not taken for the cube", () => {
  const scene = proScene("cuboid");
  for (let seed = 0; seed < 4; seed++) {
    const pictures = varied(cuboidSnapshot(seed), seed, scene);
    expectFound(new CubeTracker({ ...SETUP, scene }).track({ pictures }).pose, poseOf(cuboidSnapshot(seed)));
    if (seed === 0) expect(new CubeTracker(SETUP).track({ pictures }).pose.confidence).toBeLessThan(0.5);
  }
  const cube = varied(snapshotFor(0));
  expect(new CubeTracker({ ...SETUP, scene }).track({ pictures: cube }).pose.confidence).toBeLessThan(0.75);
});
