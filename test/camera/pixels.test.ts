import { describe, expect, test } from "vitest";
import { project } from "../../src/camera/projection.js";
import { DEFAULT_RIG } from "../../src/camera/rig.js";
import { CameraPublisher } from "../../src/client/index.js";
import { FRAME_PIXELS, IMAGE_PIXELS } from "../../src/robot/image.js";
import { nine, single, vector, wiggle } from "../support/envs.js";
import { ownServer, sharedServer } from "../support/server.js";

const OBJECTS = [
  { shape: "sphere", radius_m: 0.03, mass_kg: 0.05 },
  { shape: "capsule", radius_m: 0.015, length_m: 0.08, mass_kg: 0.05 },
  { shape: "box", size_m: [0.03, 0.08, 0.03], mass_kg: 0.03 },
];
const SMALL = { simulator: "fast", imageObs: true, imageSize: 64 };
const seenIn = ({ observation }) => observation.camera_observation;
const same = (a, b) => Buffer.from(a).equals(Buffer.from(b));

/** Each small pixel is the mean of many points spread over the large ones that it covers. */
function scaledDown(planes, size) {
  const [points, count] = [12, planes.length / IMAGE_PIXELS];
  const large = (small, k) => Math.floor(((small + (k + 0.5) / points) * 270) / size);
  return Float64Array.from({ length: count * size * size }, (_, i) => {
    const [plane, row, column] = [Math.floor(i / size ** 2), Math.floor(i / size) % size, i % size];
    let sum = 0;
    for (let y = 0; y < points; y++)
      for (let x = 0; x < points; x++)
        sum += planes[plane * IMAGE_PIXELS + 270 * large(row, y) + large(column, x)];
    return sum / points ** 2;
  });
}

const meanGap = (a, b) => a.reduce((sum, level, i) => sum + Math.abs(level - b[i]), 0) / a.length;

describe("on a lockstep server", () => {
  const server = sharedServer("--mode", "lockstep", "--workers", "1");
  const open = (task, options) => single(task, { address: server.address, ...options });

  test.each([
    ["CubeLift", 64, { randomization: { object_size: [0.8, 0.8] } }, 2],
    ["Sandbox", 64, { robot: "edu", objects: OBJECTS }, 2],
    ["RearrangeDice", 85, { simulator: "mujoco" }, 2],
    // The two have different noise.
    ["CubeLift", 64, { randomization: { image_variation: true } }, 3.5],
  ])(
    "a small image of %s at %i px is the large one scaled down, case %#",
    async (task, size, options, most) => {
      const seen = [];
      for (const imageSize of [size, 270]) {
        const env = await open(task, {
          ...SMALL,
          actionType: "position",
          stepSize: 100,
          ...options,
          imageSize,
        });
        await env.reset({ seed: 4 });
        await env.step([0.3, 0.7, -1.2, -0.2, 1.1, -2, 0.1, 0.5, -1]);
        seen.push(seenIn(await env.step(nine(0))).images);
      }
      const gap = meanGap(scaledDown(seen[1], size), seen[0]);
      expect(gap).toBeLessThan(most);
    },
  );

  test.each([30, 270])("cameras picks the images of %i px, in its order", async (imageSize) => {
    const imagesOf = async (cameras) =>
      seenIn(await (await open("CubeLift", { ...SMALL, imageSize, cameras })).reset({ seed: 1 })).images;
    const [all, two] = [await imagesOf(undefined), await imagesOf(["camera300", "camera60"])];
    const length = 3 * imageSize ** 2;
    expect(same(two, [...all.subarray(2 * length), ...all.subarray(0, length)])).toBe(true);
  });

  test("depth and mask are those of the scene's geometry", async () => {
    const [size, camera] = [135, DEFAULT_RIG[1]];
    const options = {
      simulator: "fast",
      depthObs: true,
      maskObs: true,
      imageSize: size,
      cameras: ["camera180"],
    };
    const env = await open("Sandbox", { ...options, objects: OBJECTS });
    // biome-ignore format: a table
    const places = [[-0.08, -0.02, 0.03], [-0.03, -0.1, 0.04], [0.02, 0.02, 0.015]];
    const seen = seenIn(await env.reset({ objectPoses: places.map((position) => ({ position })) }));
    const at = (pointM) => {
      const [column, row] = project(camera, pointM).map((px) => Math.floor((px + 0.5) / 2));
      return row * size + column;
    };
    const depthOf = (pointM) =>
      [...pointM, 1].reduce((sum, x, k) => sum + x * camera.worldToCamera[8 + k], 0);
    const table = [-0.1, -0.1, 0];
    expect([table, ...places].map((pointM) => seen.mask[at(pointM)])).toEqual([0, 1, 2, 3]);
    expect(Math.abs(seen.depth[at(table)] - depthOf(table))).toBeLessThan(0.002);
    expect(Math.abs(seen.depth[at(places[0])] - (depthOf(places[0]) - 0.03))).toBeLessThan(0.002);
    expect(seen.images).toBeUndefined();
    expect(seen.depth.every((depthM) => depthM > 0.1 && depthM <= 1)).toBe(true);
  });

  test.each(["fast", "mujoco"])(
    "on %s, fresh images show each step as it is, and come back with a state",
    async (simulator) => {
      const options = { ...SMALL, simulator, imageSize: 24, actionType: "position", stepSize: 20 };
      const [fresh, usual] = [
        await open("MoveCube", { ...options, freshImages: true }),
        await open("MoveCube", options),
      ];
      const shown = [[], []];
      for (const [i, env] of [fresh, usual].entries()) {
        shown[i].push(seenIn(await env.reset({ seed: 2 })).images);
        for (let step = 0; step < 10; step++) shown[i].push(seenIn(await env.step(wiggle(5 * step))).images);
      }
      expect(shown.map((images) => new Set(images.map(String)).size)).toEqual([11, 2]);
      // The frame that was captured at robot step 100 has arrived by step 200.
      expect(same(shown[0][5], shown[1][10])).toBe(true);
      const state = await fresh.saveState();
      await fresh.reset();
      expect(same(seenIn(await fresh.restoreState(state)).images, shown[0][10])).toBe(true);
    },
  );

  test("the limit on worlds follows their images' size, and a world's images do not depend on the others", async () => {
    const options = { address: server.address, ...SMALL, imageSize: 16 };
    const many = await (await vector("CubeLift", 300, options)).reset({ seed: 0 });
    const alone = await (await open("CubeLift", options)).reset({ seed: 299 });
    expect(same(seenIn(many[299]).images, seenIn(alone).images)).toBe(true);
    await expect(vector("CubeLift", 900, { ...options, imageSize: 270 })).rejects.toThrow(
      /holds 809 .* smaller images/,
    );
  });

  test("a state is good for any free camera, and for options that are given at their defaults", async () => {
    const env = await open("CubeLift", { simulator: "fast" });
    await env.reset();
    const state = await env.saveState();
    const options = { simulator: "fast", imageSize: 270, depthObs: false, renderCamera: { fovDeg: 50 } };
    expect(await (await open("CubeLift", options)).restoreState(state)).toEqual(
      await env.restoreState(state),
    );
  });

  test("the free camera has perspective, smooth edges, a shadow and the goal", async () => {
    const above = {
      widthPx: 101,
      heightPx: 75,
      elevationDeg: 90,
      azimuthDeg: -90,
      fovDeg: 20,
      distanceM: 0.2,
    };
    const target = [-0.1, -0.08, 0];
    const renderCamera = { ...above, targetM: target };
    const ball = { shape: "sphere", radius_m: 0.012, mass_kg: 0.05, color: "#ff0000" };
    const env = await open("Sandbox", { simulator: "fast", objects: [ball], renderCamera });
    await env.reset({ objectPoses: [{ position: [-0.1, 0.1, 0.012] }] });
    const bare = await env.render();
    await env.reset({ objectPoses: [{ position: [-0.1, -0.07, 0.012] }] });
    const picture = await env.render();
    expect(picture.length).toBe(3 * 101 * 75);
    const pixels = Array.from({ length: 101 * 75 }, (_, i) => i);
    const redness = (i) => picture[3 * i] - picture[3 * i + 1];
    const red = pixels.filter((i) => redness(i) > 45);
    const focalPx = 37.5 / Math.tan(Math.PI / 18);
    const mean = (of) => red.reduce((sum, i) => sum + of(i), 0) / red.length;
    expect(Math.sqrt(red.length / Math.PI)).toBeCloseTo((focalPx * 0.012) / 0.188, 0);
    expect(mean((i) => i % 101)).toBeCloseTo(50, 0);
    expect(mean((i) => Math.floor(i / 101))).toBeCloseTo(37 - (focalPx * 0.01) / 0.188, 0);
    expect(pixels.filter((i) => redness(i) > 5 && redness(i) < 45).length).toBeGreaterThan(10);
    const shaded = pixels.filter((i) => redness(i) < 5 && picture[3 * i] < 0.75 * bare[3 * i]);
    expect(shaded.length).toBeGreaterThan(40);

    const lift = await open("CubeLift", { simulator: "fast" });
    const pictures = [];
    for (const goal of [true, false]) {
      for (const x of [-0.1, 0.1]) {
        await lift.reset({ seed: 0, goal: { position: [x, 0, 0.08], orientation: [0, 0, 0, 1] } });
        pictures.push(String(await lift.render({ camera: { widthPx: 40, heightPx: 30, goal } })));
      }
    }
    expect(pictures.map((one) => pictures.indexOf(one))).toEqual([0, 1, 2, 2]);
    await expect(lift.render({ camera: { width: 3 } })).rejects.toThrow("camera.width is not a known key");
  });

  test.each([
    [{ imageSize: 512 }, "image_size is 512; it must be a whole number from 8 to 270"],
    [{ cameras: "camera60" }, "it must be a list of one or more of camera60"],
    [{ cameras: [] }, "cameras is a list of 0"],
    [{ cameras: ["camera60", "camera60"] }, "each once"],
    [{ cameras: ["camera90"] }, 'cameras[0] is the text "camera90"'],
    [{ depthObs: true, flattenObs: true }, "cannot hold images"],
    [{ renderCamera: { widthPx: 0 } }, "render_camera.width_px is 0"],
  ])("%j is refused", async (options, message) => {
    await expect(open("CubeLift", options)).rejects.toThrow(message);
  });
});

test("a realtime server shrinks published frames, and refuses what no camera gives", async () => {
  const { address } = await ownServer();
  for (const option of ["depthObs", "maskObs", "freshImages"])
    await expect(single("Reach", { address, [option]: true })).rejects.toThrow("needs a private simulation");
  const options = { address, imageObs: true, cameras: ["camera180"] };
  const small = await single("Reach", { ...options, imageSize: 50 });
  await small.reset();
  expect((await small.render({ camera: { widthPx: 8, heightPx: 8 } })).length).toBe(3 * 64);
  await expect(small.render({ camera: { widthPx: 2000 } })).rejects.toThrow("too many for a realtime server");

  const frame = new Uint8Array(FRAME_PIXELS).map((_, i) => 128 + 100 * Math.sin((i % 270) / 9 + i / 5000));
  const images = [0, 1, 2].map((i) => frame.subarray(i * IMAGE_PIXELS, (i + 1) * IMAGE_PIXELS));
  const publisher = await CameraPublisher.connect(address);
  const seen = [];
  for (const env of [small, await single("Reach", options)]) {
    await env.takeOver();
    await publisher.publish({ images });
    seen.push(seenIn(await env.reset()).images);
  }
  await publisher.close();
  expect(meanGap(scaledDown(seen[1], 50), seen[0])).toBeLessThan(0.5);
  await expect(small.render({ camera: {} })).rejects.toThrow("has published frames");
});
