/** From the arrays of `set_state` and `apply_force` to what each world is told. */
import { InvalidArgumentError, messageOf } from "../../common/errors.js";
import type { NamedArray } from "../../gen/trifinger/v1/environment.js";
import { MOTION_LENGTH, type Motion } from "../../robot/motion.js";
import { COLUMN_OF, PARAMETERS_LENGTH, valueAt } from "../../robot/parameter-rows.js";
import { GRAVITY_M_S2 } from "../../robot/physics.js";
import { POSE_LENGTH, posesIn } from "../../robot/snapshot.js";
import { motionIn, stateLength, stateShapes } from "../../robot/state.js";
import { resolveOverlaps } from "../../sim/overlaps.js";
import type { EnvSpec } from "../../worlds/spec/env-spec.js";
import type { Table } from "../../worlds/table.js";
import { GivenArray } from "./named-arrays.js";

/** Much faster, and a body could pass through another within one robot step. */
const MAX_JOINT_RAD_S = 30;
const MAX_OBJECT_M_S = 5;
const MAX_OBJECT_RAD_S = 200;
/** Of an object's weight. */
const MAX_PUSH_SHARE = 50;
const MAX_HEIGHT_M = 0.5;
const NORM_TOLERANCE = 0.02;
const DERIVED = ["tip_positions", "tip_forces"];

export const sizeIn = (parameters: Float64Array, world: number): number =>
  valueAt(parameters, world * PARAMETERS_LENGTH, COLUMN_OF.object_size);

/** The table's states must be up to date. `parameters` are the new rows, since an object that grows must give way. */
export function motionsOf(
  spec: EnvSpec,
  table: Table,
  worlds: readonly number[],
  arrays: readonly NamedArray[],
  parameters: Float64Array,
): (Partial<Motion> | undefined)[] {
  const count = spec.scene.objects.length;
  const all = arrays.map((array) => new GivenArray(array, stateShapes(count), worlds.length));
  const given = Object.fromEntries(all.map((array): [string, GivenArray | undefined] => [array.name, array]));
  const derived = DERIVED.find((name) => given[name]);
  // A whole state may be handed back.
  if (derived && !given.joint_positions)
    throw new InvalidArgumentError(
      `${derived} follows from the joints and cannot be set; set joint_positions`,
    );
  const { joint_positions: joints, object_positions: positions, object_orientations: orientations } = given;
  const isPlaced = joints ?? positions ?? orientations;

  function motionOf(k: number): Partial<Motion> | undefined {
    const size = sizeIn(parameters, worlds[k]);
    const hasGrown = size > sizeIn(table.parameters, worlds[k]);
    if (all.length === 0 && !hasGrown) return undefined;
    const row = table.states.subarray(worlds[k] * stateLength(count), (worlds[k] + 1) * stateLength(count));
    const present = motionIn([...row], count);
    const poses = present.poses.map((value, at) => {
      const [object, i] = [Math.floor(at / POSE_LENGTH), at % POSE_LENGTH];
      return (i < 3 ? positions?.at(k, 3 * object + i) : orientations?.at(k, 4 * object + i - 3)) ?? value;
    });
    const jointsRad = joints?.of(k) ?? present.jointsRad;
    const [jointsRadS, velocities] = [given.joint_velocities?.of(k), given.object_velocities?.of(k)];
    if (joints) checkJoints(spec, jointsRad);
    checkSpeeds(jointsRadS ?? [], velocities ?? []);
    const placed = (isPlaced || hasGrown) && settled(spec, jointsRad, poses, size);
    return {
      ...(joints && { jointsRad }),
      ...(jointsRadS && { jointsRadS }),
      ...(placed && { poses: placed }),
      ...(velocities && { velocities }),
    };
  }

  const isShared =
    all.every((array) => array.isShared) &&
    (!isPlaced || (joints && (count === 0 || (positions && orientations))));
  const motions: (Partial<Motion> | undefined)[] = [];
  for (const [k, world] of worlds.entries()) {
    try {
      // Worlds that get the same share one object.
      const isSame =
        isShared &&
        k > 0 &&
        (isPlaced
          ? sizeIn(parameters, worlds[k]) === sizeIn(parameters, worlds[0])
          : parameters === table.parameters);
      motions.push(isSame ? motions[0] : motionOf(k));
    } catch (error) {
      throw error instanceof InvalidArgumentError
        ? new InvalidArgumentError(`in world ${world}, ${messageOf(error)}`)
        : error;
    }
  }
  return motions;
}

function checkJoints({ config: { limits }, scene: { robot } }: EnvSpec, jointsRad: readonly number[]): void {
  for (const [j, angle] of jointsRad.entries()) {
    // A joint presses a little way into its end stop.
    const stopRad = 1.01 * robot.endStopsRad[j % 3];
    const [lower, upper] = [
      Math.max(limits.hardLowerRad[j], -stopRad),
      Math.min(limits.hardUpperRad[j], stopRad),
    ];
    if (angle < lower || angle > upper)
      throw new InvalidArgumentError(
        `joint_positions[${j}] is ${angle}; it must be from ${lower.toFixed(2)} to ${upper.toFixed(2)} rad`,
      );
  }
}

function checkSpeeds(jointsRadS: readonly number[], velocities: readonly number[]): void {
  const check = (name: string, value: number, most: number, unit: string): void => {
    if (Math.abs(value) > most)
      throw new InvalidArgumentError(`${name} holds ${value}; it must be within ±${most} ${unit}`);
  };
  for (const speed of jointsRadS) check("joint_velocities", speed, MAX_JOINT_RAD_S, "rad/s");
  for (const [i, speed] of velocities.entries()) {
    const isLinear = i % MOTION_LENGTH < 3;
    check(
      "object_velocities",
      speed,
      isLinear ? MAX_OBJECT_M_S : MAX_OBJECT_RAD_S,
      isLinear ? "m/s" : "rad/s",
    );
  }
}

function settled(
  { scene }: EnvSpec,
  jointsRad: readonly number[],
  values: readonly number[],
  size: number,
): number[] {
  const poses = posesIn(values).map(({ position, orientation }, i) => {
    const norm = Math.hypot(...orientation);
    if (position[2] > MAX_HEIGHT_M)
      throw new InvalidArgumentError(
        `object_positions[${i}] is ${position[2]} m high; it must be at most ${MAX_HEIGHT_M}`,
      );
    if (Math.abs(norm - 1) > NORM_TOLERANCE)
      throw new InvalidArgumentError(
        `object_orientations[${i}] has length ${norm.toPrecision(4)}; it must be a unit quaternion, [x, y, z, w]`,
      );
    // One that is a unit already, but for rounding, keeps its bits.
    return {
      position,
      orientation: Math.abs(norm - 1) < 1e-6 ? orientation : orientation.map((part) => part / norm),
    };
  });
  return resolveOverlaps(scene, jointsRad, poses, size).flatMap(({ position, orientation }) => [
    ...position,
    ...orientation,
  ]);
}

/** For each world, a force and a torque on each object. */
export function wrenchesOf(
  { scene: { objects } }: EnvSpec,
  worlds: number,
  arrays: readonly NamedArray[],
): number[][] {
  if (objects.length === 0)
    throw new InvalidArgumentError("there is no object to push; use a task that has one");
  const shape = [objects.length, 3];
  const given = arrays.map((array) => new GivenArray(array, { forces: shape, torques: shape }, worlds));
  return Array.from({ length: worlds }, (_, k) => {
    const wrenches = Array<number>(MOTION_LENGTH * objects.length).fill(0);
    for (const array of given) {
      for (const [at, value] of array.of(k).entries()) {
        const [object, isForce] = [Math.floor(at / 3), array.name === "forces"];
        const mostN = MAX_PUSH_SHARE * GRAVITY_M_S2 * objects[object].massKg;
        const most = isForce ? mostN : (mostN * Math.min(...objects[object].sizeM)) / 4;
        if (Math.abs(value) > most)
          throw new InvalidArgumentError(
            `${array.name} holds ${value}; on object ${object} it must be within ±${most.toPrecision(3)} ${isForce ? "N" : "N·m"}`,
          );
        wrenches[MOTION_LENGTH * object + (isForce ? 0 : 3) + (at % 3)] = value;
      }
    }
    return wrenches;
  });
}
