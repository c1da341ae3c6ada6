import type { CallOptions, RobotInfo, TriFingerPlatformFrontend } from "../client/index.js";
import { RobotError, UnsupportedError } from "../common/errors.js";
import { CUBE, widthOf } from "../robot/objects.js";
import { ROBOT_JOINTS } from "../robot/observation.js";
import { sceneFor } from "../robot/scene.js";
import { clearances } from "./clearance.js";
import { approach, excitation, SWEEPS, type Sweep } from "./excitation.js";

const BATCH_S = 0.05;
/** How many batches are queued ahead, so that a busy client leaves no pause in the motion. */
const LEAD_BATCHES = 5;
/** Gravity and the torque limit keep a joint less than this far behind. More means an obstacle, or a motor that has failed. */
const MOST_LAG_RAD = 0.2;
/** A joint is jammed if it moves less than this between looks, at nearly full torque, so many times in a row. */
const JAM = { movedRad: 0.003, torqueShare: 0.95, looks: 3 };

export interface ExciteOptions extends CallOptions {
  readonly durationS: number;
  readonly onProgress?: (fraction: number) => void;
}

/**
 * Runs the exciting motion as an ordinary client, with position targets and the robot's own gains.
 * If it throws, the caller must drop the queued actions, after which the robot holds its position.
 */
export async function excite(robot: TriFingerPlatformFrontend, options: ExciteOptions): Promise<void> {
  const { durationS, onProgress, signal } = options;
  const { initialPositionRad, periodS, jointNames, maxTorqueNm } = robot.info;
  const sweeps = checkRig(robot.info);

  let lastRad = initialPositionRad;
  let stillLooks = jointNames.map(() => 0);
  const checkStep = async (t: number): Promise<void> => {
    const { observation, desiredAction, appliedAction } = await robot.getStep(t, { signal });
    const { position } = observation;
    stillLooks = stillLooks.map((looks, j) => {
      const pushes = Math.abs(appliedAction.torque[j]) >= JAM.torqueShare * maxTorqueNm;
      return pushes && Math.abs(position[j] - lastRad[j]) < JAM.movedRad ? looks + 1 : 0;
    });
    lastRad = position;
    const lagsRad = position.map((angleRad, j) => Math.abs(angleRad - desiredAction.position[j]));
    const j = lagsRad.findIndex((lagRad, joint) => lagRad > MOST_LAG_RAD || stillLooks[joint] >= JAM.looks);
    onProgress?.(Math.min(1, (t * periodS) / durationS));
    if (j < 0) return;
    throw new RobotError(
      `${jointNames[j]} fell ${lagsRad[j].toFixed(2)} rad behind, so the motion was stopped; clear its way, or check its motor and max_current_A`,
    );
  };

  const batchEnds: number[] = [];
  for (const batch of inBatches(
    excitation(sweeps, initialPositionRad, durationS, periodS),
    Math.ceil(BATCH_S / periodS),
  )) {
    const steps = await robot.appendDesiredActions(
      batch.map((position) => ({ position })),
      { signal },
    );
    batchEnds.push(steps[steps.length - 1]);
    for (const t of batchEnds.splice(0, batchEnds.length - LEAD_BATCHES)) await checkStep(t);
  }
  for (const t of batchEnds) await checkStep(t);
}

/** The motion is safe only on the robot that it was made for. Returns that robot's sweeps. */
export function checkRig(info: RobotInfo, purpose = "excite"): readonly Sweep[] {
  const { jointCount, jointNames, initialPositionRad, softLowerRad, softUpperRad } = info;
  const scene = sceneFor(info, "none", purpose);
  const sweeps = SWEEPS[scene.robot.name];
  const refuse = (reason: string): never => {
    throw new UnsupportedError(
      `this motion is made for a ${scene.robot.title}, and ${reason}; nothing was moved`,
    );
  };
  if (jointCount !== ROBOT_JOINTS) refuse(`this rig has ${jointCount} joint(s), not ${ROBOT_JOINTS}`);
  for (const [j, name] of jointNames.entries()) {
    const { lowRad, highRad } = sweeps[j % sweeps.length];
    if (lowRad < softLowerRad[j] || highRad > softUpperRad[j])
      refuse(`the soft limits of ${name} leave out some of ${lowRad} to ${highRad} rad`);
  }
  const way = [...approach(sweeps, initialPositionRad, BATCH_S)];
  const gapsM = way
    .flatMap((jointsRad) => clearances(scene, jointsRad))
    .flatMap((finger) => [finger.tableM, finger.barrierM, finger.otherFingersM]);
  if (Math.min(...gapsM) <= 0) refuse("from this initial_position_rad its fingers would collide");
  const lowestM = Math.min(...cornersOf(sweeps).map((jointsRad) => clearances(scene, jointsRad)[0].tableM));
  if (lowestM < widthOf(CUBE))
    refuse(`with a base_height_m of ${info.baseHeightM} its fingers would hit a cube`);
  return sweeps;
}

/** Each way of putting a finger's joints at the ends of their ranges, for all fingers alike. */
const cornersOf = (sweeps: readonly Sweep[]): number[][] =>
  Array.from({ length: 2 ** sweeps.length }, (_, bits) =>
    Array.from(
      { length: ROBOT_JOINTS },
      (_, j) => sweeps[j % sweeps.length][(bits >> (j % sweeps.length)) & 1 ? "highRad" : "lowRad"],
    ),
  );

function* inBatches<Item>(items: Iterable<Item>, size: number): Generator<Item[]> {
  const batch: Item[] = [];
  for (const item of items) if (batch.push(item) === size) yield batch.splice(0);
  if (batch.length > 0) yield batch;
}
