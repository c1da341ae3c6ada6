import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { crc32, deflateSync } from "node:zlib";
import { encode as encodeJpeg } from "jpeg-js";
import { PNG } from "pngjs";
import { expect, test } from "vitest";
import { picturesOf, shrinkCalibration } from "../../src/camera/picture.js";
import { renderFrame } from "../../src/camera/renderer.js";
import { DEFAULT_RIG } from "../../src/camera/rig.js";
import { readColors } from "../../src/cli/track/colors-file.js";
import { loadFrames, readPicture } from "../../src/cli/track/image-files.js";
import { calibrationKeys } from "../../src/config/calibration-file.js";
import { CAMERA_NAMES, splitFrame } from "../../src/robot/image.js";
import { fromRotationVector } from "../../src/robot/rotation.js";
import { expectFound, poseOf } from "../support/photographs.js";
import { CUBE_SCENE, proScene } from "../support/scenes.js";
import { INITIAL, scratchFile, trifinger } from "../support/server.js";

const SNAPSHOT = [...INITIAL, 0.03, -0.05, 0.0325, ...fromRotationVector(0, 0, 0.4)];

function imageOf({ widthPx: width, heightPx: height, rgb }) {
  const data = Buffer.alloc(4 * width * height).map((_, i) =>
    i % 4 === 3 ? 255 : rgb[3 * (i >> 2) + (i % 4)],
  );
  return { width, height, data };
}

/** A folder with two calibrations, and a snapshot as a PNG file, a JPEG file and a raw image. */
function lab(snapshot = SNAPSHOT, scene = CUBE_SCENE) {
  const folder = dirname(scratchFile("any"));
  const write = (name, content) => {
    writeFileSync(join(folder, name), content);
    return join(folder, name);
  };
  for (const camera of DEFAULT_RIG) {
    write(`${camera.name}.yml`, JSON.stringify(calibrationKeys(camera)));
    write(
      `${camera.name}_cropped_and_downsampled.yml`,
      JSON.stringify(calibrationKeys(shrinkCalibration(camera, 2))),
    );
  }
  const frame = renderFrame(DEFAULT_RIG, scene, snapshot);
  const pictures = picturesOf(frame);
  const grey = { colorType: 0, inputColorType: 0, inputHasAlpha: false };
  const images = [
    write("60.png", PNG.sync.write(imageOf(pictures[0]))),
    write("180.jpg", encodeJpeg(imageOf(pictures[1]), 95).data),
    write(
      "300.png",
      PNG.sync.write({ width: 270, height: 270, data: Buffer.from(splitFrame(frame)[2]) }, grey),
    ),
  ];
  return { folder, write, images, pictures, flags: ["--camera-calibration", folder] };
}

test("track finds the cuboid if asked to", async () => {
  const snapshot = SNAPSHOT.with(11, 0.01);
  const { images, flags } = lab(snapshot, proScene("cuboid"));
  const { stdout } = await trifinger("track", "--object", "cuboid", ...flags, ...images);
  expectFound(JSON.parse(stdout), poseOf(snapshot));
});

test("track prints the pose, and draws it", async () => {
  const { folder, images, pictures, flags } = lab();
  expect(Buffer.from(readPicture(images[2]).rgb).equals(pictures[2].rgb)).toBe(true);
  const overlay = join(folder, "overlay.png");
  const { code, stdout, stderr } = await trifinger("track", ...flags, "--overlay", overlay, ...images);
  expect([code, stderr]).toEqual([0, ""]);
  expectFound(JSON.parse(stdout), poseOf(SNAPSHOT));
  const { widthPx, rgb } = readPicture(overlay);
  const white = rgb.filter((red, i) => i % 3 === 0 && red + rgb[i + 1] + rgb[i + 2] === 765);
  expect([widthPx, white.length > 500]).toEqual([810, true]);

  const refused = await trifinger("track", ...flags, "--overlay", images[0], ...images);
  expect([refused.code, readPicture(images[0]).widthPx]).toEqual([1, 270]);
});

test("with no cube, track prints a confidence of 0, and adapt-colors writes nothing", async () => {
  const { folder, images, flags } = lab(INITIAL);
  const { code, stdout, stderr } = await trifinger("track", ...flags, ...images);
  expect([code, JSON.parse(stdout).confidence]).toEqual([0, 0]);
  expect(stderr).toMatch("warning: the cube is not found");
  const output = join(folder, "colors.yml");
  expect((await trifinger("adapt-colors", "-o", output, ...flags, ...images)).stderr).toMatch(
    "found in 0 of 1",
  );
  expect(existsSync(output)).toBe(false);
});

test("adapt-colors writes a file that track and check read", async () => {
  const { folder, write, images, flags } = lab();
  const colors = join(folder, "colors.yml");
  const { code, stderr } = await trifinger("adapt-colors", "-o", colors, ...flags, ...images);
  expect([code, stderr]).toEqual([0, expect.stringMatching(/no frame shows .*-z/)]);
  expect(Math.abs(readColors(colors)[4].hueDeg - 240)).toBeLessThan(5);
  expectFound(
    JSON.parse((await trifinger("track", ...flags, "--colors", colors, ...images)).stdout),
    poseOf(SNAPSHOT),
  );
  expect(JSON.parse((await trifinger("check", colors)).stdout).kind).toBe("cube_colors");
  const wrong = write("wrong.yml", readFileSync(colors, "utf8").replace(/hue_deg: \d+/, "hue_deg: 400"));
  expect(() => readColors(wrong)).toThrow(
    "wrong.yml:2: faces.+x.hue_deg is 400; it must be a hue from 0 to 360",
  );
});

test("a released colours file still finds the cube", async () => {
  const { images, flags } = lab();
  const colors = "test/release/edefbd1/colors.yml";
  const { stdout } = await trifinger("track", ...flags, "--colors", colors, ...images);
  expectFound(JSON.parse(stdout), poseOf(SNAPSHOT));
});

/** A black image of 16-bit RGBA, whose data inflate to `bytes`. */
function interlacedPng(bytes, laterChunks = []) {
  const word = (value) => Buffer.from(value.toString(16).padStart(8, "0"), "hex");
  const header = Buffer.concat([word(270), word(270), Buffer.of(16, 6, 0, 0, 1)]);
  const chunks = [
    ["IHDR", header],
    ...laterChunks,
    ["IDAT", deflateSync(Buffer.alloc(bytes))],
    ["IEND", Buffer.of()],
  ];
  const packed = chunks.flatMap(([type, data]) => {
    const body = Buffer.concat([Buffer.from(type), data]);
    return [word(data.length), body, word(crc32(body))];
  });
  return Buffer.concat([Buffer.from("89504e470d0a1a0a", "hex"), ...packed]);
}

test("an interlaced image is read", () => {
  // Each row of the seven passes starts with a byte of its own.
  const rows = 34 + 34 + 34 + 68 + 67 + 135 + 135;
  const { rgb } = readPicture(scratchFile("a.png", interlacedPng(8 * 270 * 270 + rows)));
  expect([rgb.length, rgb.some(Boolean)]).toEqual([3 * 270 * 270, false]);
});

test("every image's size is checked before any is decoded", () => {
  const { folder, write, images } = lab();
  const undecodable = write("cut.png", readFileSync(images[0]).subarray(0, 2000));
  const small = write("small.jpg", encodeJpeg(new PNG({ width: 64, height: 48 })).data);
  expect(() => loadFrames([undecodable, ...images.slice(1), ...images.with(2, small)], folder)).toThrow(
    `${small}: is 64×48 px`,
  );
});

test("a bad image is refused by its name", () => {
  const { folder, write, images } = lab();
  const png = readFileSync(images[0]);
  const huge = Buffer.from(png).fill(0x7f, 16, 24);
  const cases = [
    [join(folder, "missing.png"), "no such file"],
    [folder, "this is a directory"],
    [write("empty.png", ""), "is empty"],
    [write("text.png", "hello"), "is not an image"],
    [write("cut.png", png.subarray(0, 2000)), "is damaged or cut short"],
    [write("stub.png", png.subarray(0, 10)), "is damaged or cut short"],
    [write("cut.jpg", readFileSync(images[1]).subarray(0, 2000)), "is damaged or cut short"],
    [
      write("bomb.png", interlacedPng(2 ** 22)),
      "is damaged or cut short (it holds more data than its pixels",
    ],
    [
      write("twice.png", interlacedPng(9, [["IHDR", huge.subarray(16, 29)]])),
      "is damaged or cut short (it has a second",
    ],
    [write("huge.png", huge), "has over 25 million pixels"],
    [
      write("small.png", PNG.sync.write(new PNG({ width: 64, height: 48 }))),
      `is 64×48 px, but ${join(folder, `${CAMERA_NAMES[1]}.yml`)} is for 270×270`,
    ],
  ];
  for (const [path, problem] of cases) {
    expect(() => loadFrames(images.with(1, path), folder)).toThrow(`${path}: ${problem}`);
  }
});
