import { axesOf } from "../../../compute/quaternion.js";
import { add, div, max, mul, type Real, sub } from "../../../compute/real.js";
import { getAll, setAll } from "../../../compute/statements.js";
import {
  type Axes,
  cross,
  dot,
  into,
  minus,
  norm,
  outOf,
  plus,
  scale,
  UP,
  unit,
  type Vector,
} from "../../../compute/vector.js";
import { MOTION_LENGTH } from "../../../robot/motion.js";
import { areAlike, coreOf, inertiaPerKg } from "../../../robot/objects.js";
import { GRAVITY_M_S2, ROLLING_FRICTION_M } from "../../../robot/physics.js";
import { POSE_LENGTH } from "../../../robot/snapshot.js";
import type { Body } from "./contact.js";
import { flush, type Memory } from "./memory.js";
import type { Solid } from "./solids.js";

export interface FreeBody extends Solid, Body {
  readonly massKg: Real;
  /**
   * Tells it the least mass on which a contact's springs are stable. If its contacts need more than it has, it moves
   * as if it had that much, as under an implicit step. Its weight stays, and so does every force at rest.
   */
  brace(massKg: Real): void;
  /** Advances it by one period, under gravity and all that has pushed it. */
  move(): void;
}

/** How many times more easily a contact can move an object's surface than its centre. */
const LEVERAGE = { box: 6, capsule: 4, sphere: 2 };
/** Below this spin, rolling friction falls linearly to zero. */
const CREEP_RAD_S = 0.01;

/** The cube on its own needs no bracing, and has springs of its own. Saved states and trained policies rely on those. */
export const isLoneCube = ({ scene }: Memory): boolean => areAlike(scene.objects, "cube");

/** Where one of the scene's objects is now. */
export function placeObject(memory: Memory, index: number): FreeBody {
  const object = memory.scene.objects[index];
  const { shape } = object;
  const [core, inertia] = [coreOf(object), inertiaPerKg(object)];
  const [periodS, size] = [memory.periodS.get(), memory.parameter("object_size")];
  const massKg = mul(memory.parameter("object_mass"), object.massKg);
  const poseCells = memory.objectPoses.slice(POSE_LENGTH * index, POSE_LENGTH * (index + 1));
  const motionCells = memory.objectVelocities.slice(MOTION_LENGTH * index, MOTION_LENGTH * (index + 1));
  // Room to add up the contacts' force, then their torque. And the mass that they need, and their normal forces.
  const loads = memory.fields.shared(`objectLoad${index}`, MOTION_LENGTH);
  const [neededKg, pressedN] = memory.fields.shared(`objectContacts${index}`, 2);
  const [pose, motion] = [getAll(poseCells), getAll(motionCells)];
  const [center, orientation] = [pose.slice(0, 3), pose.slice(3)];
  const [velocity, spin] = [motion.slice(0, 3), motion.slice(3)];
  const axes = axesOf(orientation);
  setAll(loads, getAll(memory.objectWrenches.slice(MOTION_LENGTH * index, MOTION_LENGTH * (index + 1))));
  if (!isLoneCube(memory)) setAll([neededKg, pressedN], [0, 0]);

  /** `perKgM2` is the period over the mass, and over the square of the size. */
  function spinAfter(torque: Vector, perKgM2: Real): Vector {
    const gains = inertia.map((own) => div(perKgM2, own));
    const rollingNm = (): Real => mul(ROLLING_FRICTION_M, memory.parameter("friction"), pressedN.get());
    // Implicit, so that it stops a spin and never reverses it.
    const drag = shape === "box" ? 0 : div(rollingNm(), max(norm(spin), CREEP_RAD_S));
    const driven = (rates: Vector, by: Vector): Vector =>
      rates.map((rate, i) => mul(add(rate, mul(by[i], gains[i])), div(1, add(1, mul(drag, gains[i])))));
    if (inertia.every((own) => own === inertia[0])) return driven(spin, torque);
    return inFrame(axes, spin, (own) => tumble(driven(own, into(axes, torque)), inertia, periodS));
  }

  return {
    shape,
    center,
    axes,
    halfM: scale(core.halfM, size),
    radiusM: mul(core.radiusM, size),
    massKg,
    travelM: mul(periodS, add(norm(velocity), mul(norm(spin), mul(size, Math.hypot(...core.halfM))))),
    velocityAt: (point) => plus(velocity, cross(spin, minus(point, center))),
    push(point, force, normalN): void {
      const wrench = [...force, ...cross(minus(point, center), force)];
      for (const [i, load] of loads.entries()) load.add(wrench[i]);
      if (shape !== "box") pressedN.add(normalN);
    },
    brace: (kg) => neededKg.add(kg),
    move(): void {
      const load = getAll(loads);
      const inertKg = isLoneCube(memory) ? massKg : max(massKg, mul(neededKg.get(), LEVERAGE[shape]));
      const perKg = div(periodS, inertKg);
      const fall = scale(UP, mul(periodS, -GRAVITY_M_S2, isLoneCube(memory) ? 1 : div(massKg, inertKg)));
      const nextVelocity = plus(velocity, plus(scale(load.slice(0, 3), perKg), fall)).map(flush);
      const nextSpin = spinAfter(load.slice(3), div(perKg, mul(size, size))).map(flush);
      setAll(motionCells, [...nextVelocity, ...nextSpin]);
      setAll(poseCells, [
        ...plus(center, scale(nextVelocity, periodS)),
        ...turn(orientation, scale(nextSpin, periodS)).map(flush),
      ]);
    },
  };
}

/** Changes a vector in a turned frame. Only the change is turned back, so that rounding does not wear the vector down. */
function inFrame(axes: Axes, vector: Vector, change: (own: Vector) => Vector): Vector {
  const own = into(axes, vector);
  return plus(vector, outOf(axes, minus(change(own), own)));
}

/** Each axis, and its share of a period. */
// biome-ignore format: a table
const LEAPFROG = [[0, 0.5], [1, 0.5], [2, 1], [1, 0.5], [0, 0.5]];

/** Euler's equations for a free body, in its own frame. One axis at a time and symmetrically, so it gains no energy. */
function tumble(spin: Vector, inertia: readonly number[], periodS: Real): Vector {
  return LEAPFROG.reduce<Vector>((rates, [i, share]) => {
    const [j, k] = [(i + 1) % 3, (i + 2) % 3];
    const change = mul((share * (inertia[j] - inertia[k])) / inertia[i], periodS, rates[j], rates[k]);
    return rates.with(i, add(rates[i], change));
  }, spin);
}

/** A quaternion after a small rotation. */
export function turn(orientation: Vector, rotationRad: Vector): Vector {
  const [imaginary, real, half] = [orientation.slice(0, 3), orientation[3], scale(rotationRad, 0.5)];
  return unit([
    ...plus(imaginary, plus(scale(half, real), cross(half, imaginary))),
    sub(real, dot(half, imaginary)),
  ]);
}
