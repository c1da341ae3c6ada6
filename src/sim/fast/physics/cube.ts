import { getAll, setAll } from "../../../compute/program.js";
import { add, div, mul, sub } from "../../../compute/real.js";
import {
  type Axes,
  cross,
  dot,
  minus,
  norm,
  plus,
  scale,
  UP,
  unit,
  type Vector,
} from "../../../compute/vector.js";
import { CUBE_WIDTH_M } from "../../../robot/geometry.js";
import { CUBE_MASS_KG, GRAVITY_M_S2 } from "../../masses.js";
import type { Body } from "./contact.js";
import { flush, type Memory } from "./memory.js";
import type { Box } from "./shapes.js";

export interface Cube extends Box, Body {
  /** Advances the cube by one period, under gravity and all that has pushed it. */
  move(): void;
}

const HALF_M = CUBE_WIDTH_M / 2;
/** The same about every axis, so a cube has no gyroscopic torque. */
const INERTIA_PER_KG = CUBE_WIDTH_M ** 2 / 6;

export function placeCube(memory: Memory): Cube {
  const periodS = memory.periodS[0].get();
  const [pose, motion] = [getAll(memory.cubePose), getAll(memory.cubeVelocity)];
  const [center, orientation] = [pose.slice(0, 3), pose.slice(3)];
  const [velocity, spin] = [motion.slice(0, 3), motion.slice(3)];
  for (const load of memory.cubeLoad) load.set(0);

  return {
    center,
    axes: axesOf(orientation),
    halfM: [HALF_M, HALF_M, HALF_M],
    travelM: mul(periodS, add(norm(velocity), mul(norm(spin), Math.sqrt(3) * HALF_M))),
    velocityAt: (point) => plus(velocity, cross(spin, minus(point, center))),
    push(point, force): void {
      const wrench = [...force, ...cross(minus(point, center), force)];
      for (const [i, load] of memory.cubeLoad.entries()) load.add(wrench[i]);
    },
    move(): void {
      const load = getAll(memory.cubeLoad);
      const perKg = div(periodS, mul(memory.objectMass[0].get(), CUBE_MASS_KG));
      const fall = scale(UP, mul(periodS, -GRAVITY_M_S2));
      const nextVelocity = plus(velocity, plus(scale(load.slice(0, 3), perKg), fall)).map(flush);
      const nextSpin = plus(spin, scale(load.slice(3), div(perKg, INERTIA_PER_KG))).map(flush);
      setAll(memory.cubeVelocity, [...nextVelocity, ...nextSpin]);
      setAll(memory.cubePose, [
        ...plus(center, scale(nextVelocity, periodS)),
        ...turn(orientation, scale(nextSpin, periodS)).map(flush),
      ]);
    },
  };
}

function axesOf([x, y, z, w]: Vector): Axes {
  const [x2, y2, z2] = [add(x, x), add(y, y), add(z, z)];
  return [
    [sub(1, add(mul(y, y2), mul(z, z2))), add(mul(x, y2), mul(w, z2)), sub(mul(x, z2), mul(w, y2))],
    [sub(mul(x, y2), mul(w, z2)), sub(1, add(mul(x, x2), mul(z, z2))), add(mul(y, z2), mul(w, x2))],
    [add(mul(x, z2), mul(w, y2)), sub(mul(y, z2), mul(w, x2)), sub(1, add(mul(x, x2), mul(y, y2)))],
  ];
}

/** A quaternion after a small rotation. */
function turn(orientation: Vector, rotationRad: Vector): Vector {
  const [imaginary, real, half] = [orientation.slice(0, 3), orientation[3], scale(rotationRad, 0.5)];
  return unit([
    ...plus(imaginary, plus(scale(half, real), cross(half, imaginary))),
    sub(real, dot(half, imaginary)),
  ]);
}
