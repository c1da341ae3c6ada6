/** A finger's equations of motion, by Newton and Euler. Every vector is in its own link's frame. */
import { FINGER_LINKS } from "../../../robot/geometry.js";
import { GRAVITY_M_S2, INERTIALS } from "../../masses.js";
import { add, mul, type Real } from "../compiler/real.js";
import {
  type Axes,
  cross,
  dot,
  into,
  outOf,
  plus,
  scale,
  UNTURNED,
  UP,
  type Vector,
  ZERO,
} from "./vector.js";

/** A joint, and all that it carries up to the next. Moments are about the joint. */
export interface Segment {
  readonly originM: Vector;
  readonly axis: Vector;
  readonly massKg: Real;
  readonly firstMoment: Vector;
  readonly inertia: Axes;
}

export const SEGMENTS: readonly Segment[] = FINGER_LINKS.flatMap(({ name, originM, axis }, j) => {
  if (!axis) return [];
  const next = FINGER_LINKS[j + 1];
  const parts = [
    { ...INERTIALS[name], offsetM: ZERO },
    ...(next.axis ? [] : [{ ...INERTIALS[next.name], offsetM: next.originM }]),
  ].map(({ massKg, centerM, offsetM, inertia: [xx, yy, zz, xy, xz, yz] }) => {
    const center = plus(centerM, offsetM);
    const own = [
      [xx, xy, xz],
      [xy, yy, yz],
      [xz, yz, zz],
    ];
    const shifted = UNTURNED.map((base) => scale(cross(center, cross(base, center)), massKg));
    const inertia = own.map((column, i) => plus(scale(column, 1e-6), shifted[i]));
    return { massKg, firstMoment: scale(center, massKg), inertia };
  });
  return {
    originM,
    axis,
    massKg: add(...parts.map((part) => part.massKg)),
    firstMoment: plus(...parts.map((part) => part.firstMoment)),
    inertia: UNTURNED.map((_, i) => plus(...parts.map((part) => part.inertia[i]))),
  };
});

/** The torques that gravity and the joints' speeds take. `turns` are the joints' rotations. */
export const biasTorques = (turns: readonly Axes[], velocity: Vector): Vector =>
  inverseDynamics(turns, velocity, ZERO, scale(UP, GRAVITY_M_S2));

/** Of the links alone. */
export const massMatrix = (turns: readonly Axes[]): Axes =>
  UNTURNED.map((acceleration) => inverseDynamics(turns, ZERO, acceleration, ZERO));

/** The torques that the links take. `lift` is the base's acceleration, which stands for gravity. */
export function inverseDynamics(
  turns: readonly Axes[],
  velocity: Vector,
  acceleration: Vector,
  lift: Vector,
): Vector {
  let [spin, spinRate, linear] = [ZERO, ZERO, lift];
  /** The acceleration of a point of the link, less that of its origin. */
  const swing = (point: Vector): Vector => plus(cross(spinRate, point), cross(spin, cross(spin, point)));

  const wrenches = SEGMENTS.map(({ originM, axis, massKg, firstMoment, inertia }, j) => {
    const [inherited, own] = [into(turns[j], spin), scale(axis, velocity[j])];
    linear = into(turns[j], plus(linear, swing(originM)));
    spinRate = plus(into(turns[j], spinRate), cross(inherited, own), scale(axis, acceleration[j]));
    spin = plus(inherited, own);
    return {
      force: plus(scale(linear, massKg), swing(firstMoment)),
      moment: plus(outOf(inertia, spinRate), cross(spin, outOf(inertia, spin)), cross(firstMoment, linear)),
    };
  });

  for (let j = SEGMENTS.length - 1; j > 0; j--) {
    const [parent, force] = [wrenches[j - 1], outOf(turns[j], wrenches[j].force)];
    parent.force = plus(parent.force, force);
    parent.moment = plus(
      parent.moment,
      outOf(turns[j], wrenches[j].moment),
      cross(SEGMENTS[j].originM, force),
    );
  }
  return wrenches.map(({ moment }, j) => dot(moment, SEGMENTS[j].axis));
}

/** Within 2e-6 between the end stops. From Taylor series of the half angle, because WebAssembly has no sine. */
export function cosAndSin(angleRad: Real): [Real, Real] {
  const square = mul(angleRad, angleRad);
  const series = (powers: readonly number[]): Real =>
    powers.reduceRight<Real>(
      (higher, power, i) => add(mul(higher, square), (-1) ** i / 2 ** power / factorial(power)),
      0,
    );
  const [cos, sin] = [series([0, 2, 4, 6, 8, 10]), mul(angleRad, series([1, 3, 5, 7, 9]))];
  const twiceSin = add(sin, sin);
  return [add(1, mul(-1, twiceSin, sin)), mul(twiceSin, cos)];
}

const factorial = (n: number): number => (n === 0 ? 1 : n * factorial(n - 1));
