import { setTimeout as sleep } from "node:timers/promises";
import { scatterDice } from "../envs/common/dice.js";
import { renderFrame } from "../src/camera/renderer.js";
import { DEFAULT_RIG } from "../src/camera/rig.js";
import { TriFingerPlatformFrontend } from "../src/client/index.js";
import { Random } from "../src/compute/random.js";
import type { ObjectKind } from "../src/robot/objects.js";
import { sceneFor } from "../src/robot/scene.js";
import { TRIFINGER_PRO } from "../src/robot/trifinger-pro.js";
import { atLeast, atMost, type Figure, median, percent, python, withServer } from "./support.js";
import { upstreamPython } from "./upstream-venv.js";

const FRAMES = 200;
const UPSTREAM_FRAMES = 20;
const SECONDS = 20;

export async function cameras(): Promise<Figure[]> {
  return [...(await rendering()), ...(await cameraLoop()), ...(await diceWorld())];
}

async function rendering(): Promise<Figure[]> {
  const dice = scatterDice(Random.fromSeed(0)).flatMap(({ position, orientation }) => [
    ...position,
    ...orientation,
  ]);
  const [cubeMs, diceMs] = [renderMs("cube", [0, 0, 0.0325, 0, 0, 0, 1]), renderMs("dice", dice)];
  const { ms_per_three_images: upstreamMs } = await upstreamPython<{ ms_per_three_images: number }>(
    "upstream.py",
    "render",
    String(UPSTREAM_FRAMES),
  );
  return [
    { name: "three images, cube", value: `${cubeMs.toFixed(1)} ms`, target: atMost(cubeMs, 20, "20 ms") },
    { name: "three images, dice", value: `${diceMs.toFixed(1)} ms`, target: atMost(diceMs, 20, "20 ms") },
    { name: "three images, cube, upstream", value: `${upstreamMs.toFixed(1)} ms` },
    { name: "upstream's time over ours", value: (upstreamMs / cubeMs).toFixed(1) },
  ];
}

/** The median, with the fingers moving around their initial position. */
function renderMs(object: ObjectKind, objectPoses: readonly number[]): number {
  const scene = sceneFor(TRIFINGER_PRO, object);
  const times = Array.from({ length: FRAMES }, (_, frame) => {
    const joints = TRIFINGER_PRO.initialPositionRad.map((q, j) => q + 0.2 * Math.sin(0.1 * frame + j));
    const startMs = performance.now();
    renderFrame(DEFAULT_RIG, scene, [...joints, ...objectPoses]);
    return performance.now() - startMs;
  });
  return median(times);
}

function cameraLoop(): Promise<Figure[]> {
  return withServer([], async ({ address }) => {
    const { fresh_fraction: fresh } = await python<{ fresh_fraction: number }>(
      "python_client.py",
      "camera-loop",
      address,
      String(SECONDS),
    );
    return [
      {
        name: "fresh actions, Python with camera poses",
        value: percent(fresh),
        target: atLeast(fresh, 0.9, "90%"),
      },
    ];
  });
}

/** The fingertips sweep through the dice, so that these cannot all sleep. */
function diceWorld(): Promise<Figure[]> {
  return withServer(["--object", "dice"], async ({ address }) => {
    const robot = await TriFingerPlatformFrontend.connect(address);
    const [centerRad, swingRad] = [
      [0, 0.55, -1.2],
      [0.45, 0.35, 0.25],
    ];
    for (let turn = 0; turn < 50 * SECONDS; turn++) {
      const position = robot.info.jointNames.map(
        (_, j) => centerRad[j % 3] + swingRad[j % 3] * Math.sin(turn / (7 + (j % 3)) + j),
      );
      await robot.appendDesiredAction({ position });
      await sleep(20);
    }
    const { timing } = await robot.getState().finally(() => robot.close());
    if (!timing?.cycle) throw new Error("the server reports no timing");
    const periodsRun = timing.cycles / (timing.cycles + timing.missedPeriods);
    return [
      {
        name: "periods run, pushing dice",
        value: percent(periodsRun),
        target: atLeast(periodsRun, 0.995, "99.5%"),
      },
      { name: "mean cycle, pushing dice", value: `${timing.cycle.avgUs.toFixed(0)} µs` },
    ];
  });
}
