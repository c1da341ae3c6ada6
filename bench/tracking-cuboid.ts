import { picturesOf } from "../src/camera/picture.js";
import { DEFAULT_RIG } from "../src/camera/rig.js";
import { REAL_IMAGE_VARIATION, renderVariedFrame } from "../src/camera/variation.js";
import { minus } from "../src/camera/vector.js";
import { Random } from "../src/compute/random.js";
import { inverseKinematics } from "../src/robot/inverse-kinematics.js";
import { tipPositions } from "../src/robot/kinematics.js";
import { CUBOID } from "../src/robot/objects.js";
import { ROBOT_JOINTS } from "../src/robot/observation.js";
import { restingHeightM } from "../src/robot/placement.js";
import { angleBetweenRad, fromRotationVector, multiply } from "../src/robot/rotation.js";
import { sceneFor } from "../src/robot/scene.js";
import { TRIFINGER_PRO } from "../src/robot/trifinger-pro.js";
import { CUBE_COLORS } from "../src/tracking/cube-colors.js";
import { CubeTracker } from "../src/tracking/tracker.js";
import { type Figure, quantile } from "./support.js";
import { accuracyOf, type Outcome } from "./tracking.js";

const SCENE = sceneFor(TRIFINGER_PRO, "cuboid");
const SCENES = { firstSeed: 10_000, count: 300 };
const PLACES_WITHIN_M = 0.14;
/** How far the fingertips are from the cuboid's centre. */
const TIPS_FROM_M = [0.03, 0.09] as const;
const QUARTER_TURN = Math.PI / 2;

/** Accuracy on randomized frames, each of another scene and found from nothing, with no joint angles. */
export async function trackingCuboid(): Promise<Figure[]> {
  const tracker = new CubeTracker({ rig: DEFAULT_RIG, scene: SCENE, colors: CUBE_COLORS.v2 });
  const timesMs: number[] = [];
  const outcomes = Array.from({ length: SCENES.count }, (_, i): Outcome => {
    const snapshot = cuboidSnapshot(SCENES.firstSeed + i);
    const frame = renderVariedFrame(DEFAULT_RIG, SCENE, snapshot, REAL_IMAGE_VARIATION, SCENES.firstSeed + i);
    tracker.forget();
    const startMs = performance.now();
    const { pose } = tracker.track({ pictures: picturesOf(frame) });
    timesMs.push(performance.now() - startMs);
    return {
      errorM: Math.hypot(...minus(pose.position, snapshot.slice(ROBOT_JOINTS))),
      errorRad: angleBetweenRad(pose.orientation, snapshot.slice(ROBOT_JOINTS + 3)),
      confidence: pose.confidence,
    };
  });
  const [middleMs, slowMs] = [0.5, 0.95].map((share) => quantile(timesMs, share).toFixed(1));
  return [
    ...accuracyOf(outcomes, 3, 5),
    { name: "a frame, from nothing", value: `${middleMs} ms, p95 ${slowMs}` },
  ];
}

/** Of four scenes, the cuboid lies in two, stands in one, and is in the air in one. The fingertips surround it. */
export function cuboidSnapshot(seed: number): number[] {
  const random = Random.fromSeed(seed);
  const yaw = fromRotationVector(0, 0, random.uniform(0, 4 * QUARTER_TURN));
  const lying = fromRotationVector(0, random.integer(0, 3) * QUARTER_TURN, 0);
  const standing = fromRotationVector((2 * random.integer(0, 1) - 1) * QUARTER_TURN, 0, 0);
  const tumbling = fromRotationVector(random.normal(2), random.normal(2), random.normal(2));
  const orientation = multiply(yaw, [lying, lying, standing, tumbling][seed % 4]);
  const [awayM, bearingRad] = [
    PLACES_WITHIN_M * Math.sqrt(random.uniform()),
    random.uniform(0, 4 * QUARTER_TURN),
  ];
  const liftM = seed % 4 === 3 ? random.uniform(0, 0.06) : 0;
  const position = [
    awayM * Math.cos(bearingRad),
    awayM * Math.sin(bearingRad),
    restingHeightM(CUBOID, orientation) + liftM,
  ];

  const { initialPositionRad, limits } = TRIFINGER_PRO;
  const restingM = new Float64Array(9);
  tipPositions(SCENE.robot, initialPositionRad, restingM);
  const tipsM = [0, 3, 6].flatMap((at) => {
    const share = random.uniform(...TIPS_FROM_M) / Math.hypot(restingM[at], restingM[at + 1]);
    return [position[0] + share * restingM[at], position[1] + share * restingM[at + 1], position[2]];
  });
  const { jointPositions } = inverseKinematics(SCENE.robot, tipsM, initialPositionRad, limits);
  return [...jointPositions, ...position, ...orientation];
}
