import fc from "fast-check";
import { expect, onTestFinished, test, vi } from "vitest";
import { cameraFault } from "../../src/backend/published-frames.js";
import { manualLoop, scriptedDriver } from "../support/loop.js";

const poseAt = (x) => ({ position: [x, 0, 0], orientation: [0, 0, 0, 1], confidence: 1 });

/** A robot with no cameras of its own, in a run that has done step 0. */
async function running(before) {
  const loop = manualLoop(scriptedDriver({ hardware: true }));
  const { published } = loop.steps;
  const robot = {
    ...loop,
    published,
    controller: loop.client("a"),
    nowMs: 0,
    async tick(cycles) {
      robot.nowMs += cycles;
      await loop.tick(cycles);
    },
    publish: (publication) => published.publish(publication, robot.nowMs),
    cameraAt(t) {
      const { timestampMs, publishedId, confidence, objectPose } = loop.steps.read(t).camera;
      return { timestampMs, publishedId, confidence, x: objectPose.position[0] };
    },
    faultAt: (t) => cameraFault(loop.steps.read(t)),
  };
  before?.(robot);
  await robot.controller.append({});
  await robot.tick(1);
  return robot;
}

test("a frame counts once it has arrived and been captured", async () => {
  const robot = await running();
  await robot.tick(9);
  expect(robot.published.tracksObject).toBe(false);
  robot.publish({ timestampMs: 2, objectPose: poseAt(1) });
  robot.publish({ timestampMs: 15, objectPose: poseAt(2) });
  await robot.tick(10);
  expect(robot.faultAt(9)).toMatch(/step 9 has no camera frame.*start a publisher/);
  expect([10, 14, 15].map(robot.cameraAt)).toMatchObject([
    { x: 1, timestampMs: 2 },
    { x: 1 },
    { x: 2, timestampMs: 15 },
  ]);
  expect(robot.published.tracksObject).toBe(true);
});

test("a run starts with the frame from before it, and a lost object keeps its pose", async () => {
  const robot = await running(({ publish }) => publish({ objectPose: poseAt(1) }));
  robot.publish({ images: Uint8Array.of(7) });
  await robot.tick(1);
  expect([0, 1].map(robot.cameraAt)).toMatchObject([
    { x: 1, confidence: 1 },
    { x: 1, confidence: 0 },
  ]);
  expect(() => robot.published.imagesOf(robot.cameraAt(0).publishedId)).toThrow("no images");
  expect(robot.published.imagesOf(robot.cameraAt(1).publishedId)).toEqual(Uint8Array.of(7));
});

test("no step's frame ever changes, whatever is published later", async () => {
  const event = fc.record({
    cycles: fc.constantFrom(0, 0, 1, 30, 400),
    leadMs: fc.integer({ min: -150, max: 100 }),
  });
  const property = fc.asyncProperty(fc.array(event, { minLength: 10, maxLength: 20 }), async (events) => {
    const robot = await running();
    const answers = new Map();
    let timestampMs = -Infinity;
    for (const [i, { cycles, leadMs }] of events.entries()) {
      timestampMs = Math.max(timestampMs, robot.nowMs + leadMs);
      robot.publish({ timestampMs, objectPose: poseAt(i) });
      await robot.tick(cycles);
      for (let t = robot.link.series.oldest; t < robot.link.series.completed; t++) {
        const { publishedId, timestampMs: capturedMs } = robot.cameraAt(t);
        if (capturedMs > t || publishedId !== (answers.get(t) ?? publishedId)) return false;
        answers.set(t, publishedId);
      }
    }
  });
  await fc.assert(property, { seed: 1, numRuns: 10 });
});

test("a stall is reported once, and is an error for its steps only", async () => {
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
  onTestFinished(() => vi.useRealTimers());
  const robot = await running(({ publish }) => publish({ objectPose: poseAt(1) }));
  const codes = () => robot.diagnostics.map(({ code }) => code).filter((code) => code.startsWith("camera"));
  vi.advanceTimersByTime(999);
  expect(codes()).toEqual([]);
  vi.advanceTimersByTime(1);
  expect(codes()).toEqual(["camera_stalled"]);
  await robot.tick(1010);
  expect(robot.faultAt(1000)).toBeUndefined();
  expect(robot.faultAt(1001)).toMatch(
    "the cameras have stalled: the newest frame at step 1001 is 1001 ms old",
  );
  robot.publish({ objectPose: poseAt(2) });
  await robot.tick(1);
  expect([1010, 1011].map((t) => robot.faultAt(t) !== undefined)).toEqual([true, false]);
  expect(codes()).toEqual(["camera_stalled", "camera_resumed"]);
});

test("images are let go, but not those of steps that can still be read", async () => {
  const robot = await running(({ publish }) => publish({ images: Uint8Array.of(1) }));
  const { publishedId } = robot.cameraAt(0);
  for (let i = 0; i < 200; i++) robot.publish({ images: Uint8Array.of(2) });
  expect(robot.published.imagesOf(publishedId)).toEqual(Uint8Array.of(1));
  expect(() => robot.published.imagesOf(publishedId + 73)).toThrow("images are gone");
  expect(robot.published.imagesOf(publishedId + 74)).toEqual(Uint8Array.of(2));
});

test("a frame from the future, or out of order, is refused", async () => {
  const robot = await running();
  robot.publish({ timestampMs: 0, objectPose: poseAt(1) });
  expect(() => robot.publish({ timestampMs: 501, objectPose: poseAt(2) })).toThrow("500 ms in the future");
  expect(() => robot.publish({ timestampMs: -5, objectPose: poseAt(2) })).toThrow("5 ms older");
  await robot.tick(600);
  expect(robot.cameraAt(600).x).toBe(1);
});
