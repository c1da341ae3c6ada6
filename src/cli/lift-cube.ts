import type { ObjectPose, Step, TriFingerPlatformWithObjectFrontend } from "../client/index.js";
import { UnsupportedError } from "../common/errors.js";
import type { RobotModel } from "../robot/models/model.js";
import { CUBE } from "../robot/objects.js";
import { restingHeightM } from "../robot/placement.js";
import { planarArm } from "../robot/planar-arm.js";
import type { PlainPose } from "../robot/pose.js";
import { axesOf } from "../robot/rotation.js";
import { sceneFor } from "../robot/scene.js";
import { isCentered } from "../skills/centering.js";
import { Fingers, type Point } from "./fingers.js";

type Robot = TriFingerPlatformWithObjectFrontend;

/** What was measured while the cube was held up. */
export interface Hold {
  readonly durationS: number;
  /** Of the cube's lowest corner, above the table. */
  readonly lowestHeightM: number;
  readonly meanTipForce: number[];
  readonly peakTorqueNm: number;
}

const [CUBE_WIDTH_M] = CUBE.sizeM;
const HALF_WIDTH_M = CUBE_WIDTH_M / 2;
const LIFT_M = 0.065;
/** How far off the cube's faces the fingertips pass. */
const CLEARANCE_M = 0.025;
/** How far inside the cube they aim. The position controller turns that into the grip force. */
const SQUEEZE_M = 0.008;
const HOLD_STEPS = 800;

/** Where each finger touches the cube: a point on the face nearest to it, in half widths, and that face's normal. */
const GRASP = [
  { point: [1, 0.3], normal: [1, 0] },
  { point: [0, -1], normal: [0, -1] },
  { point: [-1, 0.3], normal: [-1, 0] },
];

/** Grasps the cube where the cameras see it, lifts it, and puts it back. An ordinary client throughout. */
export async function liftCube(robot: Robot, announce: (stage: string) => void): Promise<Hold> {
  if (robot.info.jointCount !== 9) throw new UnsupportedError("lifting the cube takes three fingers");
  const scene = sceneFor(robot.info, "cube", "lifting the cube");
  const fingers = new Fingers(robot);
  let cube: PlainPose = await fingers.findCube();
  if (!isCentered(scene, cube)) {
    announce("Pushing the cube to the centre");
    cube = await fingers.centerCube(scene);
  }
  const moveTips = (gapM: number, heightM: number, steps: number): Promise<void> =>
    fingers.moveTips(graspPoints(scene.robot, cube, gapM, heightM), steps);

  announce("Reaching");
  await moveTips(CLEARANCE_M, CUBE_WIDTH_M + CLEARANCE_M, 400);
  await moveTips(CLEARANCE_M, HALF_WIDTH_M, 500);
  announce("Grasping");
  await moveTips(-SQUEEZE_M, HALF_WIDTH_M, 600);
  announce("Lifting");
  await moveTips(-SQUEEZE_M, HALF_WIDTH_M + LIFT_M, 1000);
  // The cameras lag by up to 0.2 s.
  await moveTips(-SQUEEZE_M, HALF_WIDTH_M + LIFT_M, 200);
  const held: Step[] = [];
  // In halves, so that a slow client still reads each step before it expires.
  for (const steps of [HOLD_STEPS / 2, HOLD_STEPS / 2]) {
    await moveTips(-SQUEEZE_M, HALF_WIDTH_M + LIFT_M, steps);
    held.push(...(await robot.getSteps(fingers.t - steps + 1, steps)));
  }
  announce("Putting it back");
  await moveTips(-SQUEEZE_M, HALF_WIDTH_M, 800);
  await moveTips(CLEARANCE_M, HALF_WIDTH_M, 300);
  await moveTips(CLEARANCE_M, CUBE_WIDTH_M + CLEARANCE_M, 400);
  return summarize(held, robot.info.periodS);
}

/** Fingertip centres for a cube that lies flat, with `gapM` between each tip and its face. */
function graspPoints(model: RobotModel, cube: PlainPose, gapM: number, heightM: number): Point[] {
  const [xAxis, yAxis] = axesOf(cube.orientation);
  const side = Math.abs(xAxis[2]) < 0.5 ? xAxis : yAxis;
  const heading = Math.atan2(side[1], side[0]);
  const yaw = heading - (Math.PI / 2) * Math.round(heading / (Math.PI / 2));
  // The Edu's tips hang on the other side of their upper joints, where each faces another finger's point.
  const grasp = planarArm(model).planeOffsetM > 0 ? GRASP : [GRASP[2], GRASP[0], GRASP[1]];
  return grasp.map(({ point, normal }) => {
    const [x, y] = point.map((value, i) => value * HALF_WIDTH_M + normal[i] * (model.tipRadiusM + gapM));
    return [
      cube.position[0] + x * Math.cos(yaw) - y * Math.sin(yaw),
      cube.position[1] + x * Math.sin(yaw) + y * Math.cos(yaw),
      heightM,
    ];
  });
}

function lowestCornerM(cube: ObjectPose | undefined): number {
  return cube ? cube.position[2] - restingHeightM(CUBE, cube.orientation) : 0;
}

function summarize(steps: readonly Step[], periodS: number): Hold {
  return {
    durationS: steps.length * periodS,
    lowestHeightM: Math.min(...steps.map((step) => lowestCornerM(step.cameraObservation?.objectPose))),
    meanTipForce: GRASP.map(
      (_, finger) => steps.reduce((sum, step) => sum + step.observation.tipForce[finger], 0) / steps.length,
    ),
    peakTorqueNm: Math.max(...steps.map((step) => Math.max(...step.appliedAction.torque.map(Math.abs)))),
  };
}
