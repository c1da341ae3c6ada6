import { axesOf } from "../../../compute/quaternion.js";
import { add, div, mul, sub } from "../../../compute/real.js";
import { getAll, setAll } from "../../../compute/statements.js";
import { cross, dot, minus, norm, plus, scale, UP, unit, type Vector } from "../../../compute/vector.js";
import { GRAVITY_M_S2 } from "../../../robot/physics.js";
import { POSE_LENGTH } from "../../../robot/snapshot.js";
import type { Body } from "./contact.js";
import { flush, type Memory, MOTION_LENGTH } from "./memory.js";
import type { Box } from "./shapes.js";

export interface FreeBody extends Box, Body {
  /** Advances it by one period, under gravity and all that has pushed it. */
  move(): void;
}

/** Where one of the scene's objects is now. It is a cube. */
export function placeObject(memory: Memory, index: number): FreeBody {
  const { sizeM, massKg } = memory.scene.objects[index];
  const halfM = sizeM[0] / 2;
  // The same about every axis, so there is no gyroscopic torque.
  const inertiaPerKg = sizeM[0] ** 2 / 6;
  const periodS = memory.periodS.get();
  const poseCells = memory.objectPoses.slice(POSE_LENGTH * index, POSE_LENGTH * (index + 1));
  const motionCells = memory.objectVelocities.slice(MOTION_LENGTH * index, MOTION_LENGTH * (index + 1));
  // Room to add up the contacts' force, then their torque.
  const loads = memory.fields.shared(`objectLoad${index}`, MOTION_LENGTH);
  const [pose, motion] = [getAll(poseCells), getAll(motionCells)];
  const [center, orientation] = [pose.slice(0, 3), pose.slice(3)];
  const [velocity, spin] = [motion.slice(0, 3), motion.slice(3)];
  setAll(loads, getAll(memory.objectWrenches.slice(MOTION_LENGTH * index, MOTION_LENGTH * (index + 1))));

  return {
    center,
    axes: axesOf(orientation),
    halfM: [halfM, halfM, halfM],
    travelM: mul(periodS, add(norm(velocity), mul(norm(spin), Math.sqrt(3) * halfM))),
    velocityAt: (point) => plus(velocity, cross(spin, minus(point, center))),
    push(point, force): void {
      const wrench = [...force, ...cross(minus(point, center), force)];
      for (const [i, load] of loads.entries()) load.add(wrench[i]);
    },
    move(): void {
      const load = getAll(loads);
      const perKg = div(periodS, mul(memory.parameter("object_mass"), massKg));
      const fall = scale(UP, mul(periodS, -GRAVITY_M_S2));
      const nextVelocity = plus(velocity, plus(scale(load.slice(0, 3), perKg), fall)).map(flush);
      const nextSpin = plus(spin, scale(load.slice(3), div(perKg, inertiaPerKg))).map(flush);
      setAll(motionCells, [...nextVelocity, ...nextSpin]);
      setAll(poseCells, [
        ...plus(center, scale(nextVelocity, periodS)),
        ...turn(orientation, scale(nextSpin, periodS)).map(flush),
      ]);
    },
  };
}

/** A quaternion after a small rotation. */
function turn(orientation: Vector, rotationRad: Vector): Vector {
  const [imaginary, real, half] = [orientation.slice(0, 3), orientation[3], scale(rotationRad, 0.5)];
  return unit([
    ...plus(imaginary, plus(scale(half, real), cross(half, imaginary))),
    sub(real, dot(half, imaginary)),
  ]);
}
