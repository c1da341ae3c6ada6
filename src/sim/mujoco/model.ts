// The MuJoCo model (MJCF) of the robot. docs/simulation.md gives the reason for each value that is not published.

import { InvalidArgumentError } from "../../common/errors.js";
import type { Arena, Capsule, Link } from "../../robot/models/model.js";
import { tipSensorRadiusM } from "../../robot/models/model.js";
import { coreOf } from "../../robot/objects.js";
import { fingerCount, JOINTS_PER_FINGER, ROBOT_JOINTS } from "../../robot/observation.js";
import {
  FRICTION,
  GRAVITY_M_S2,
  JOINT_DAMPING_NM_S_PER_RAD,
  OBJECT_FRICTION,
  ROLLING_FRICTION_M,
  ROTOR_INERTIA_KG_M2,
} from "../../robot/physics.js";
import { defaultPoses } from "../../robot/placement.js";
import type { Scene } from "../../robot/scene.js";
import { checkObjects } from "../stability.js";

export interface ModelOptions {
  /** 9 is the robot in its arena. 3, 2 and 1 are that many of one finger's last joints, hanging free. */
  readonly jointCount: number;
  /** Objects need the arena. */
  readonly scene: Scene;
  readonly periodS: number;
  /** Each joint's lower and upper end stop, which are infinite if it turns freely. Default: the model's. */
  readonly endStopsRad?: readonly (readonly [number, number])[];
  /** Whether the fingers pass through everything. Default: no. */
  readonly intangible?: boolean;
  /** Whether gravity spares the fingers. Default: no. */
  readonly weightless?: boolean;
  /** Gives fingers and objects an arena each, so that each pair of materials can have its own friction. Default: no. */
  readonly twoArenas?: boolean;
}

const CONTACT_TIME_CONSTANT_S = 0.005;

const BARRIER_SEGMENTS = 24;

// Two shapes collide if the `contype` of one shares a bit with the `conaffinity` of the other.
const FIRST_FINGER_BIT = 0b00001;
const FINGER_BITS = 0b00111;
const ARENA_BIT = 0b01000;
const OBJECT_BIT = 0b10000;
const OBJECT_ARENA_BIT = 0b100000;

/** Each shape's `group`, which MuJoCo's physics ignores, names the pair whose friction the shape sets. */
export const FRICTION_GROUPS = [
  "fingerTable",
  "fingerBarrier",
  "linkCube",
  "tipCube",
  "cubeTable",
  "cubeBarrier",
] as const;
const group = (pair: (typeof FRICTION_GROUPS)[number]): string => `group="${FRICTION_GROUPS.indexOf(pair)}"`;

/** Joints come first in `qpos` and `qvel`, in the robot's order, then the objects. Sensors are the fingertips'. */
export function buildModelXml(options: ModelOptions): string {
  checkOptions(options);
  const { jointCount, scene, periodS, twoArenas } = options;
  const objectMask = `contype="${OBJECT_BIT}" conaffinity="${(twoArenas ? OBJECT_ARENA_BIT : ARENA_BIT) | OBJECT_BIT}"`;
  const inArena = jointCount === ROBOT_JOINTS;
  const yawsRad = scene.robot.fingerYawsRad.slice(0, inArena ? undefined : 1);
  const firstJoint = Math.max(0, JOINTS_PER_FINGER - jointCount);
  const sensors = Array.from({ length: fingerCount(jointCount) }, (_, f) => `<touch site="tip${f}"/>`);
  // `memory` holds one step's contacts and constraints. A grasp needs a tenth of it, and a tight pile of dice 2 MB.
  return `<mujoco model="trifinger">
<compiler angle="radian" eulerseq="XYZ" fusestatic="true"/>
<size memory="${isCrowded(scene) ? "3M" : "256K"}"/>
${settings(periodS)}
${materials()}
<worldbody>
${inArena ? arena(scene.arena, "finger", ARENA_BIT) : ""}
${inArena && twoArenas ? arena(scene.arena, "cube", OBJECT_ARENA_BIT) : ""}
${yawsRad.map((yawRad, f) => finger(f, yawRad, firstJoint, options)).join("\n")}
${objects(scene, objectMask)}
</worldbody>
<contact>${rollingPairs(scene, twoArenas ? "cubeTable" : "fingerTable")}</contact>
<sensor>${sensors.join("")}</sensor>
</mujoco>`;
}

function checkOptions({ jointCount, scene, periodS }: ModelOptions): void {
  if (![1, 2, 3, ROBOT_JOINTS].includes(jointCount)) {
    throw new InvalidArgumentError(
      `the simulator has no rig of ${jointCount} joints; use 1, 2, 3 or 9, or load a simulator of your own`,
    );
  }
  if (scene.objects.length > 0 && jointCount !== ROBOT_JOINTS) {
    throw new InvalidArgumentError(
      `a rig of ${jointCount} joints has no table for objects; use object "none", or the robot of 9 joints`,
    );
  }
  checkObjects(scene.objects);
  if (!(periodS > 0 && Number.isFinite(periodS))) {
    throw new InvalidArgumentError(`periodS is ${periodS}; it must be a positive number of seconds`);
  }
}

/**
 * Only crowded objects may sleep, but with the flag on MuJoCo stops placing the barrier's boxes anew on every step.
 * `impratio` makes friction stiffer than contact, so that a held cube does not creep out of its grasp.
 * The damping is too light to need implicit integration, and there are no springs or actuators.
 */
function settings(periodS: number): string {
  return `<option timestep="${periodS}" gravity="0 0 ${-GRAVITY_M_S2}" cone="elliptic" impratio="10" tolerance="1e-4">
  <flag autoreset="disable" sleep="enable" eulerdamp="disable" spring="disable" actuation="disable"/>
</option>`;
}

/** Of two shapes in contact, the one with the higher priority sets the friction. End stops are nearly rigid. */
function materials(): string {
  return `<default>
  <joint armature="${ROTOR_INERTIA_KG_M2}" damping="${JOINT_DAMPING_NM_S_PER_RAD}"
    solreflimit="0.002 1" solimplimit="0.99 0.999 0.001"/>
  <geom solref="${CONTACT_TIME_CONSTANT_S} 1"/>
  <default class="table"><geom priority="3" friction="${FRICTION.table}" conaffinity="0"/></default>
  <default class="barrier"><geom priority="3" friction="${FRICTION.barrier}" conaffinity="0"/></default>
  <default class="link"><geom priority="1" friction="${FRICTION.link}" ${group("linkCube")}/></default>
  <default class="tip"><geom priority="2" friction="${FRICTION.tip}" ${group("tipCube")}/></default>
</default>`;
}

/** Joints before `firstJoint` are fixed at zero. */
function finger(
  f: number,
  yawRad: number,
  firstJoint: number,
  { scene: { robot }, endStopsRad, weightless, intangible }: ModelOptions,
): string {
  const chain = robot.links.reduceRight((child, link, j) => {
    const name = `${link.name}${f}`;
    const { massKg, centerM, inertia } = link.inertial;
    const isTip = link.name === "tip";
    const mask = intangible ? 'contype="0" conaffinity="0"' : collisionMask(f, link);
    const stops = endStopsRad?.[f * JOINTS_PER_FINGER + j - firstJoint] ?? [
      -robot.endStopsRad[j],
      robot.endStopsRad[j],
    ];
    const range = stops[1] === Infinity ? "" : ` range="${list(stops)}"`;
    const joint =
      link.axis && j >= firstJoint ? `<joint name="${name}" axis="${list(link.axis)}"${range}/>` : "";
    return `<body name="${name}" pos="${list(link.originM)}" gravcomp="${weightless ? 1 : 0}"${j === firstJoint ? ' sleep="never"' : ""}>${joint}
<inertial mass="${massKg}" pos="${list(centerM)}" fullinertia="${inertia.map((i) => `${i}e-6`).join(" ")}"/>
${link.shapes.map((shape) => `<geom class="${isTip ? "tip" : "link"}" ${solid(shape)} ${mask}/>`).join("\n")}
${isTip ? `<site name="${name}" size="${tipSensorRadiusM(robot)}"/>` : child}
</body>`;
  }, "");
  return `<frame pos="${list(robot.fingerBaseM)}" euler="0 0 ${yawRad}">${chain}</frame>`;
}

/** A finger meets the other fingers and the object. Only its lower link and tip can reach the arena. */
function collisionMask(f: number, link: Link): string {
  const own = FIRST_FINGER_BIT << f;
  const arenaBit = link.name === "lower" || link.name === "tip" ? ARENA_BIT : 0;
  return `contype="${own}" conaffinity="${(FINGER_BITS & ~own) | OBJECT_BIT | arenaBit}"`;
}

function solid({ fromM, toM, radiusM }: Capsule): string {
  return fromM.every((x, i) => x === toM[i])
    ? `type="sphere" pos="${list(fromM)}" size="${radiusM}"`
    : `type="capsule" fromto="${list(fromM)} ${list(toM)}" size="${radiusM}"`;
}

/** MuJoCo's shapes are convex, so each band of the barrier is a ring of boxes, tangent to the true surface. */
function arena({ barrierProfile, barrierThicknessM }: Arena, meets: "finger" | "cube", bit: number): string {
  const geoms = [
    `<geom name="${meets}Table" class="table" contype="${bit}" ${group(`${meets}Table`)} type="plane" size="0.35 0.35 0.01"/>`,
  ];
  const halfThicknessM = barrierThicknessM / 2;
  for (let band = 1; band < barrierProfile.length; band++) {
    const [low, high] = [barrierProfile[band - 1], barrierProfile[band]];
    const [flareM, riseM] = [high.radiusM - low.radiusM, high.heightM - low.heightM];
    const leanRad = Math.atan2(flareM, riseM);
    const radiusM = low.radiusM + flareM / 2 + halfThicknessM * Math.cos(leanRad);
    const heightM = low.heightM + riseM / 2 - halfThicknessM * Math.sin(leanRad);
    const halfWidthM = high.radiusM * Math.tan(Math.PI / BARRIER_SEGMENTS);
    const size = list([halfThicknessM, halfWidthM, Math.hypot(flareM, riseM) / 2]);
    for (let segment = 0; segment < BARRIER_SEGMENTS; segment++) {
      const yawRad = (2 * Math.PI * segment) / BARRIER_SEGMENTS;
      const pos = list([radiusM * Math.cos(yawRad), radiusM * Math.sin(yawRad), heightM]);
      geoms.push(
        `<geom class="barrier" contype="${bit}" ${group(`${meets}Barrier`)} type="box" size="${size}" pos="${pos}" euler="0 ${leanRad} ${yawRad}"/>`,
      );
    }
  }
  return geoms.join("\n");
}

/** Several objects fall asleep at rest, and then cost next to nothing. */
export const isCrowded = (scene: Scene): boolean => scene.objects.length > 1;

/** A reset gives them their poses. A round one has friction against rolling and spinning too. */
function objects(scene: Scene, mask: string): string {
  const poses = defaultPoses(scene);
  const bodies = scene.objects.map((object, i) => {
    const { shape, massKg } = object;
    const { halfM, radiusM } = coreOf(object);
    const solid =
      shape === "box"
        ? `type="box" size="${list(halfM)}"`
        : `type="${halfM[2] > 0 ? "capsule" : "sphere"}" size="${radiusM} ${halfM[2]}" condim="6"`;
    return `<body name="object${i}" pos="${list(poses[i].position)}"${isCrowded(scene) ? "" : ' sleep="never"'}><freejoint/>
<geom name="object${i}" ${solid} mass="${massKg}" friction="${OBJECT_FRICTION} ${ROLLING_FRICTION_M} ${ROLLING_FRICTION_M}" ${mask}/>
</body>`;
  });
  return bodies.join("\n");
}

/** The table sets its contacts' friction, and has none against rolling. So each round object has a pair of its own with it. */
function rollingPairs({ objects }: Scene, table: string): string {
  const friction = list([FRICTION.table, FRICTION.table, ...Array(3).fill(ROLLING_FRICTION_M)]);
  const pair = (i: number): string =>
    `<pair geom1="${table}" geom2="object${i}" condim="6" friction="${friction}" solref="${CONTACT_TIME_CONSTANT_S} 1"/>`;
  return objects.map(({ shape }, i) => (shape === "box" ? "" : pair(i))).join("");
}

function list(values: readonly number[]): string {
  return values.join(" ");
}
