import { picturesOf } from "../src/camera/picture.js";
import { DEFAULT_RIG } from "../src/camera/rig.js";
import { REAL_IMAGE_VARIATION, renderVariedFrame } from "../src/camera/variation.js";
import { minus } from "../src/camera/vector.js";
import { Random } from "../src/compute/random.js";
import { ROBOT_JOINTS } from "../src/robot/observation.js";
import { angleBetweenRad, fromRotationVector } from "../src/robot/rotation.js";
import { sceneFor } from "../src/robot/scene.js";
import { TRIFINGER_PRO } from "../src/robot/trifinger-pro.js";
import { CUBE_COLORS } from "../src/tracking/cube-colors.js";
import { CONFIDENT } from "../src/tracking/estimate.js";
import { CubeTracker } from "../src/tracking/tracker.js";
import { policyFile } from "./experts.js";
import { atMost, type Figure, median, percent, python, quantile } from "./support.js";

const SCENE = sceneFor(TRIFINGER_PRO, "cube");
const SETUP = { rig: DEFAULT_RIG, scene: SCENE, colors: CUBE_COLORS.v2 };
const WARM_UP_FRAMES = 20;
const TIMED_FRAMES = 100;
/** The first 10 s of an episode have its grasps, flips and drops. After them the expert mostly holds still. */
const LIFT = { firstSeed: 1000, episodes: 50, frames: 100 };
/** The standard deviation of each joint's error, as after a real robot's homing. */
const JOINT_OFFSET_RAD = 0.024;

/** From a raw frame to its pose, with the cube tumbling through the arena and the fingers waving over it. */
export async function tracking(): Promise<Figure[]> {
  const snapshots = Array.from({ length: WARM_UP_FRAMES + TIMED_FRAMES }, (_, i) => [
    ...TRIFINGER_PRO.initialPositionRad.map((q, j) => q + 0.3 * Math.sin(0.1 * i + j)),
    ...[0.1 * Math.cos(0.1 * i), 0.1 * Math.sin(0.13 * i), 0.07],
    ...fromRotationVector(0.1 * i, 0.07 * i, 1),
  ]);
  const render = (snapshot: number[], i: number): Uint8Array =>
    renderVariedFrame(DEFAULT_RIG, SCENE, snapshot, REAL_IMAGE_VARIATION, Math.floor(i / 10));
  const withCube = snapshots.map(render);
  const without = snapshots.map((snapshot, i) => render(snapshot.slice(0, ROBOT_JOINTS), i));
  const time = (name: string, frames: Uint8Array[], follows: boolean, limitMs: number): Figure => {
    const tracker = new CubeTracker(SETUP);
    const timesMs = frames.map((frame, i) => {
      if (!follows) tracker.forget();
      const startMs = performance.now();
      tracker.track({ pictures: picturesOf(frame), jointsRad: snapshots[i].slice(0, ROBOT_JOINTS) });
      return performance.now() - startMs;
    });
    const [middleMs, slowMs] = [0.5, 0.95].map((share) => quantile(timesMs.slice(WARM_UP_FRAMES), share));
    const value = `${middleMs.toFixed(1)} ms, p95 ${slowMs.toFixed(1)}`;
    return { name, value, target: atMost(slowMs, limitMs, `${limitMs} ms`) };
  };
  return [
    time("a frame, from nothing", withCube, false, 100),
    time("a frame, from nothing, with no cube", without, false, 100),
    time("a frame, following", withCube, true, 15),
  ];
}

export interface Outcome {
  readonly errorM: number;
  readonly errorRad: number;
  readonly confidence: number;
}

/** Accuracy on randomized frames of the published expert's lift episodes. */
export async function trackingLifts(): Promise<Figure[]> {
  const { firstSeed, episodes, frames } = LIFT;
  const counts = [firstSeed, episodes, frames].map(String);
  const snapshots = await python<number[][][]>("lift_snapshots.py", policyFile("lift"), ...counts);
  return accuracyOf(snapshots.flatMap((episode, i) => trackEpisode(episode, firstSeed + i)));
}

export function trackEpisode(snapshots: readonly number[][], seed: number): Outcome[] {
  const tracker = new CubeTracker(SETUP);
  const random = Random.fromSeed(seed);
  const offsetsRad = Array.from({ length: ROBOT_JOINTS }, () => random.normal(JOINT_OFFSET_RAD));
  return snapshots.map((snapshot) => {
    // New colours and light for each frame, which covers more of them than one set per episode.
    const frame = renderVariedFrame(DEFAULT_RIG, SCENE, snapshot, REAL_IMAGE_VARIATION, random.uniform());
    const jointsRad = offsetsRad.map((offsetRad, j) => snapshot[j] + offsetRad);
    const { pose } = tracker.track({ pictures: picturesOf(frame), jointsRad });
    return {
      errorM: Math.hypot(...minus(pose.position, snapshot.slice(ROBOT_JOINTS))),
      errorRad: angleBetweenRad(pose.orientation, snapshot.slice(ROBOT_JOINTS + 3)),
      confidence: pose.confidence,
    };
  });
}

export function accuracyOf(outcomes: readonly Outcome[], mostMm = 2, mostDeg = 2): Figure[] {
  const errorMm = 1000 * median(outcomes.map(({ errorM }) => errorM));
  const errorDeg = (180 / Math.PI) * median(outcomes.map(({ errorRad }) => errorRad));
  const confident = outcomes.filter(({ confidence }) => confidence >= CONFIDENT);
  const wrong = confident.filter(({ errorM, errorRad }) => errorM > 0.01 || errorRad > 0.2).length;
  return [
    {
      name: "median error, position",
      value: `${errorMm.toFixed(2)} mm`,
      target: atMost(errorMm, mostMm, `${mostMm} mm`),
    },
    {
      name: "median error, orientation",
      value: `${errorDeg.toFixed(2)}°`,
      target: atMost(errorDeg, mostDeg, `${mostDeg}°`),
    },
    { name: "confident frames", value: `${confident.length}/${outcomes.length}` },
    {
      name: "of those, off by over 1 cm or 0.2 rad",
      value: `${wrong}, or ${percent(wrong / confident.length)}`,
      target: atMost(wrong / confident.length, 0.01, "1%"),
    },
  ];
}
