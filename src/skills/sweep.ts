/** Where a fingertip goes to push a lying cube towards the table's centre. Geometry alone. */

import type { ModelName } from "../robot/config.js";
import { barrierAt, type Vector3 } from "../robot/models/model.js";
import { widthOf } from "../robot/objects.js";
import { planarArm } from "../robot/planar-arm.js";
import type { PlainPose } from "../robot/pose.js";
import { axesOf } from "../robot/rotation.js";
import { clamp } from "../robot/safety.js";
import type { Scene } from "../robot/scene.js";

export interface Stroke {
  readonly finger: number;
  /** The corners of its tip's path, which begins and ends above the cube. */
  readonly pathM: readonly Vector3[];
}

/** How near to the table's centre the cube is brought. This leaves 1 cm of the promised 5 for the tracker's error. */
export const CENTERED_M = 0.04;

/** Room for the tracker's error. */
const CLEARANCE_M = 0.012;
const TRAVEL_HEIGHT_M = 0.105;
/** Low enough that the cube slides, and does not tip, on a table with a friction of 1. */
const PUSH_HEIGHT_M = 0.025;
/** A cube that one point pushes turns away sooner or later, so a long way takes several strokes. */
const STROKE_M = { least: 0.02, most: 0.09 };
/** How far below the cube's top a tip aims to drag it, and how far it then goes. */
const DRAG_M = { pressed: 0.012, way: 0.07 };
/** A straighter finger has little force, and its elbow may flip. */
const MOST_STRETCH = 0.95;

/** The middle of the third of the arena that a finger reaches. */
const headingOf = (yawRad: number): number => Math.PI / 2 + yawRad;

/** Above any cube, and aside from the middle of a finger's third. */
interface Perch {
  readonly asideRad: number;
  readonly radiusM: number;
  readonly heightM: number;
}

/** These keep the fingers out of each other's way, and each hides other places. */
const WAITING: readonly Perch[] = [-0.5, 0.4].map((asideRad) => ({ asideRad, radiusM: 0.15, heightM: 0.12 }));
const LOOKING: Readonly<Record<ModelName, readonly Perch[]>> = {
  pro: WAITING,
  // Waiting fingers hide a cube at the wall below one camera from the other two. This one is in a neighbour's way.
  edu: [...WAITING, { asideRad: 1.2, radiusM: 0.12, heightM: TRAVEL_HEIGHT_M }],
};

function tipsOn({ robot }: Scene, perches: readonly Perch[], turn: number): Vector3[] {
  const { asideRad, radiusM, heightM } = perches[turn % perches.length];
  return robot.fingerYawsRad.map((yawRad) => {
    const heading = headingOf(yawRad) + asideRad;
    return [radiusM * Math.cos(heading), radiusM * Math.sin(heading), heightM];
  });
}

/** Where the tips wait while one of them pushes. */
export const waitingTipsM = (scene: Scene, turn: number): Vector3[] => tipsOn(scene, WAITING, turn);

/** Where they stay while the cameras look. */
export const lookingTipsM = (scene: Scene, turn: number): Vector3[] =>
  tipsOn(scene, LOOKING[scene.robot.name], turn);

/** Pushes the middle of the face that looks most nearly outwards, until the cube is level with the table's centre. */
export function planStroke(scene: Scene, { position: [x, y], orientation }: PlainPose): Stroke {
  const [xAxis, yAxis] = axesOf(orientation);
  const side = Math.abs(xAxis[2]) < Math.abs(yAxis[2]) ? xAxis : yAxis;
  const sideRad = Math.atan2(side[1], side[0]);
  const faceRad = sideRad + (Math.PI / 2) * Math.round((Math.atan2(y, x) - sideRad) / (Math.PI / 2));
  const [outX, outY] = [Math.cos(faceRad), Math.sin(faceRad)];
  const at = (outM: number, heightM: number): Vector3 =>
    insideBarrier(scene, [x + outM * outX, y + outM * outY, heightM]);

  const widthM = widthOf(scene.objects[0]);
  // From the cube's centre to that of a tip which touches a face.
  const touchingM = widthM / 2 + scene.robot.tipRadiusM;
  const behindM = touchingM + CLEARANCE_M;
  const endM = touchingM - clamp(x * outX + y * outY, STROKE_M.least, STROKE_M.most);
  const start = at(behindM, TRAVEL_HEIGHT_M);
  const finger = nearestFinger(scene, start);
  // No tip can wedge the cube off an upright wall.
  const isWalled = barrierAt(scene.arena, widthM).flare === 0;
  if (isWalled && !canReach(scene, finger, [x + behindM * outX, y + behindM * outY, PUSH_HEIGHT_M]))
    return planDrag(scene, x, y);
  return {
    finger,
    pathM: [
      start,
      // Behind a cube that touches the barrier, the tip slides down the barrier's slope, and so wedges the cube off it.
      at(behindM, widthM),
      at(behindM, PUSH_HEIGHT_M),
      at(endM, PUSH_HEIGHT_M),
      at(endM + CLEARANCE_M, PUSH_HEIGHT_M),
      at(endM + CLEARANCE_M, TRAVEL_HEIGHT_M),
    ],
  };
}

/** Presses on the cube's top, and draws it inwards. On a table that grips more than the tip, the cube rolls that way. */
function planDrag(scene: Scene, x: number, y: number): Stroke {
  const at = (inM: number, heightM: number): Vector3 => {
    const scale = 1 - inM / Math.hypot(x, y);
    return [scale * x, scale * y, heightM];
  };
  const pressedM = scene.objects[0].sizeM[2] + scene.robot.tipRadiusM - DRAG_M.pressed;
  const [fromM, toM] = [CLEARANCE_M, CLEARANCE_M + DRAG_M.way];
  return {
    finger: nearestFinger(scene, at(0, 0)),
    pathM: [at(fromM, TRAVEL_HEIGHT_M), at(fromM, pressedM), at(toM, pressedM), at(toM, TRAVEL_HEIGHT_M)],
  };
}

function nearestFinger({ robot }: Scene, [x, y]: Vector3): number {
  const nearness = robot.fingerYawsRad.map((yawRad) => Math.cos(Math.atan2(y, x) - headingOf(yawRad)));
  return nearness.indexOf(Math.max(...nearness));
}

function canReach({ robot, arena }: Scene, finger: number, [x, y, z]: Vector3): boolean {
  const { baseM, shoulderM, planeOffsetM, middleLengthM, lowerLengthM } = planarArm(robot);
  const heading = headingOf(robot.fingerYawsRad[finger]);
  const fromShoulderM = Math.hypot(
    x - shoulderM * Math.cos(heading),
    y - shoulderM * Math.sin(heading),
    z - baseM[2],
  );
  return (
    fromShoulderM < Math.hypot(MOST_STRETCH * (middleLengthM + lowerLengthM), planeOffsetM) &&
    Math.hypot(x, y) + robot.tipRadiusM + CLEARANCE_M < arena.radiusM
  );
}

/** Moves a tip's centre inwards, if it would press on the barrier. */
function insideBarrier({ robot, arena }: Scene, [x, y, z]: Vector3): Vector3 {
  const { radiusM, flare } = barrierAt(arena, z);
  const scale = Math.min(1, (radiusM - robot.tipRadiusM * Math.hypot(1, flare)) / Math.hypot(x, y));
  return [scale * x, scale * y, z];
}
