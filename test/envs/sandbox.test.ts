import { describe, expect, test } from "vitest";
import { parseObjects } from "../../src/config/object-list.js";
import { defaultPoses, reachM, restingHeightM } from "../../src/robot/placement.js";
import { sceneFor } from "../../src/robot/scene.js";
import { nine, single, vector } from "../support/envs.js";

const box = (...size_m) => ({ shape: "box", size_m, mass_kg: 0.05 });
const BALL = { shape: "sphere", radius_m: 0.03, mass_kg: 0.05 };
const PILL = { shape: "capsule", radius_m: 0.015, length_m: 0.09, mass_kg: 0.03 };
const TWO = [box(0.05, 0.05, 0.05), box(0.04, 0.04, 0.04)];
const HOLD = [0, 0.9, -1.7, 0, 0.9, -1.7, 0, 0.9, -1.7];
const near = (values, digits = 3) => values.map((value) => expect.closeTo(value, digits));

describe.each([
  ["mujoco", TWO],
  ["fast", TWO],
])("on %s", (simulator, objects) => {
  test("each object is seen where it was put, and as late as the cameras are", async () => {
    const env = await single("Sandbox", { simulator, objects });
    const objectPoses = objects.map((_, i) => ({ position: [0.12 * i - 0.06, 0.13, 0.06] }));
    const first = await env.reset({ objectPoses });
    expect(Object.keys(first.observation)).toEqual(["action", "object_observation", "robot_observation"]);
    const seen = [first];
    for (let step = 0; step < 25; step++) seen.push(await env.step(HOLD));
    const positions = (step) => [...seen[step].observation.object_observation.positions];
    expect(positions(5)).toEqual(near(objectPoses.flatMap(({ position }) => position)));
    expect(positions(25)).toEqual(
      near(
        objects.flatMap(({ size_m }, i) => [0.12 * i - 0.06, 0.13, size_m[2] / 2]),
        2,
      ),
    );
    expect(seen[25]).toMatchObject({ reward: 0, terminated: false });
    const fallsMS = seen.map(({ observation }) => observation.object_observation.velocities[2]);
    // Between two frames, 100 ms apart, the first object falls its 35 mm.
    expect(Math.min(...fallsMS)).toBeCloseTo(-0.35, 1);
    expect(fallsMS[0]).toBe(0);
  });

  test("observeAll adds what the Sandbox observes to another task, and changes nothing else", async () => {
    const [plain, all] = await Promise.all(
      [false, true].map(async (observeAll) => {
        const env = await single("MoveCube", { simulator, observeAll });
        return (await env.reset({ seed: 1 })).observation;
      }),
    );
    const sandbox = (await (await single("Sandbox", { simulator })).reset({ seed: 1 })).observation;
    expect(all).toEqual({
      ...plain,
      robot_observation: sandbox.robot_observation,
      object_observation: { ...plain.object_observation, ...sandbox.object_observation },
    });
    expect(plain.robot_observation).not.toHaveProperty("fingertip_position");
  });

  test("each object has noise of its own", async () => {
    const randomization = { object_position_noise_m: 0.01 };
    const env = await single("Sandbox", { simulator, objects, randomization });
    const objectPoses = objects.map((_, i) => ({ position: [0.12 * i - 0.06, 0.125, 0.06] }));
    const { positions } = (await env.reset({ seed: 1, objectPoses })).observation.object_observation;
    const errors = objects.map((_, i) => positions[3 * i + 1] - 0.125);
    expect(new Set([0, ...errors]).size).toBe(objects.length + 1);
  });

  test("a world's object_size shows in its images, and it starts on the table", async () => {
    const ball = [{ ...BALL, color: "#0000ff" }];
    const blueIn = (rgb) => rgb.filter((level, i) => i % 3 === 2 && level > rgb[i - 2] + 80).length;
    const looks = [];
    for (const size of [1, 1.4]) {
      const env = await single("Sandbox", {
        simulator,
        objects: ball,
        imageObs: true,
        randomization: { object_size: size },
      });
      const { object_observation, camera_observation } = (await env.reset()).observation;
      expect(object_observation.positions[2]).toBeCloseTo(0.03 * size, 4);
      const [red, , blue] = [3, 4, 5].map((plane) =>
        camera_observation.images.subarray(plane * 270 ** 2).subarray(0, 270 ** 2),
      );
      looks.push([blueIn(await env.render()), blue.filter((level, i) => level > red[i] + 80).length]);
    }
    for (const i of [0, 1])
      expect(looks[1][i] / looks[0][i]).toSatisfy((ratio) => ratio > 1.7 && ratio < 2.4);
  });

  test("any goal is kept with the episode, and points are drawn", async () => {
    const env = await single("Sandbox", { simulator, objects });
    await env.reset({ goal: { anything: ["at", "all"] } });
    const plain = await env.render();
    await env.reset({ goal: { points: [[0, 0.12, 0.01]] } });
    const [marked, state] = [await env.render(), await env.saveState()];
    expect(Buffer.compare(marked, plain)).not.toBe(0);
    await env.reset();
    await env.restoreState(state);
    expect(Buffer.compare(await env.render(), marked)).toBe(0);
    await expect(env.computeReward([{}], [{}])).rejects.toThrow("has no goal");
  });
});

test("a world may have no object", async () => {
  const worlds = await vector("Sandbox", 2, { simulator: "fast", objects: [] });
  await worlds.reset();
  expect((await worlds.step([nine(0), nine(0)])).length).toBe(2);
});

test.each([
  [[BALL]],
  [[box(0.065, 0.065, 0.065), BALL, PILL]],
  [Array(3).fill(box(0.1, 0.1, 0.1))],
  [Array(25).fill({ ...BALL, radius_m: 0.025 })],
])("objects start apart on the table: %#", (list) => {
  const scene = sceneFor({}, parseObjects({ value: { objects: list } }));
  const discs = defaultPoses(scene).map(({ position, orientation }, i) => {
    const object = scene.objects[i];
    expect(position[2]).toBeCloseTo(restingHeightM(object, orientation), 9);
    expect(reachM(object, { position, orientation })).toBeLessThan(scene.arena.radiusM);
    return [position[0], position[1], reachM(object, { position: [0, 0, 0], orientation })];
  });
  for (const [i, [x, y, radiusM]] of discs.entries())
    for (const other of discs.slice(0, i))
      expect(Math.hypot(x - other[0], y - other[1])).toBeGreaterThan(radiusM + other[2]);
});

test.each([
  [
    [{ shape: "cone", mass_kg: 1 }],
    'objects[0].shape is the text "cone"; it must be one of box, sphere, capsule',
  ],
  [[BALL, { ...BALL, radius: 1 }], "objects[1].radius is not a known key; did you mean radius_m?"],
  [[box(0.05, 0.05)], "objects[0].size_m is a list of 2"],
  [[{ ...BALL, mass_kg: 0 }], "objects[0].mass_kg is 0"],
  [[{ ...PILL, length_m: 0.01 }], "objects[0].length_m is 0.01"],
  [[{ ...BALL, color: "red" }], "objects[0].color"],
  [[{ ...BALL, radius_m: 0.001 }], "objects[0] is too small"],
  [[BALL, box(0.02, 0.5, 0.02)], "objects[1] is too large"],
  [[{ ...BALL, mass_kg: 1e-5 }], "objects[0] is too light"],
  [BALL, "it must be a list such as"],
  [Array(26).fill(BALL), "objects has 26 entries; a scene holds at most 25"],
  [Array(9).fill(box(0.1, 0.1, 0.05)), "no room on the table for 9 boxes"],
])("a bad list is refused: %#", async (objects, message) => {
  await expect(single("Sandbox", { objects })).rejects.toThrow(message);
});

test("bad poses are refused", async () => {
  const env = await single("Sandbox", { objects: TWO });
  const good = { position: [0, 0, 0.025] };
  for (const [options, message] of [
    [{ objectPoses: [good] }, "object_poses is a list of 1, and TriFinger/Sandbox-v0 has 2 boxes"],
    [{ objectPose: good }, "use object_poses"],
    [{ objectPoses: [good, { position: [0.25, 0, 0.02] }] }, "object 1 is 75.7 mm outside the barrier"],
    [{ objectPoses: [good, { position: [0.1, 0, -0.02] }] }, /object 1 is .* table/],
    [{ goal: "x".repeat(20_000) }, "goal has 20002 characters"],
  ])
    await expect(env.reset(options)).rejects.toThrow(message);
});
