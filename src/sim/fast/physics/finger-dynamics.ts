/** A finger's equations of motion, in closed form. Tests hold them equal to MuJoCo's. */

import { add, mul, type Real, sub } from "../../../compute/real.js";
import { type Axes, cross, plus, scale, UNTURNED, type Vector, ZERO } from "../../../compute/vector.js";
import type { RobotModel } from "../../../robot/models/model.js";
import { GRAVITY_M_S2 } from "../../../robot/physics.js";

/** A joint, and all that it carries up to the next. Moments are about the joint. */
export interface Segment {
  readonly originM: Vector;
  readonly axis: Vector;
  readonly massKg: Real;
  readonly firstMoment: Vector;
  readonly inertia: Axes;
}

export const segmentsOf = ({ links }: RobotModel): readonly Segment[] =>
  links.flatMap(({ inertial, originM, axis }, j) => {
    if (!axis) return [];
    const next = links[j + 1];
    const parts = [
      { ...inertial, offsetM: ZERO },
      ...(next.axis ? [] : [{ ...next.inertial, offsetM: next.originM }]),
    ].map(({ massKg, centerM, offsetM, inertia: [xx, yy, zz, xy, xz, yz] }) => {
      const center = plus(centerM, offsetM);
      const own = [
        [xx, xy, xz],
        [xy, yy, yz],
        [xz, yz, zz],
      ];
      const inertia = shifted(
        own.map((column) => scale(column, 1e-6)),
        massKg,
        center,
      );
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

/** An angle's cosine and sine. */
export type Turn = readonly [Real, Real];

export interface Dynamics {
  /** Of the links alone. */
  readonly mass: Axes;
  /** The torques that gravity and the joints' speeds take. */
  readonly bias: Vector;
}

/**
 * Lagrange's equations, in the upper link's frame. That link turns about y by q. The middle and lower links both turn
 * about x, by the angles a and b from the upper link, so their kinetic energy is
 *
 *     ½ A q̇² + q̇ (Ba ȧ + Bb ḃ) + ½ (Ma ȧ² + Mb ḃ²) + C ȧ ḃ
 *
 * with Ma and Mb constant. A name that ends in "ByA" or "ByB" is a derivative by that angle.
 */
export function fingerDynamics(
  [UPPER, MIDDLE_ALONE, LOWER]: readonly Segment[],
  turns: readonly Turn[],
  velocity: Vector,
): Dynamics {
  // The middle link, with the lower link's mass at the joint between them.
  const MIDDLE: Segment = {
    ...MIDDLE_ALONE,
    massKg: add(MIDDLE_ALONE.massKg, LOWER.massKg),
    firstMoment: plus(MIDDLE_ALONE.firstMoment, scale(LOWER.originM, LOWER.massKg)),
    inertia: shifted(MIDDLE_ALONE.inertia, LOWER.massKg, LOWER.originM),
  };
  const [[cos, sin], a, [lowerCos, lowerSin]] = turns;
  const b: Turn = [
    sub(mul(a[0], lowerCos), mul(a[1], lowerSin)),
    add(mul(a[1], lowerCos), mul(a[0], lowerSin)),
  ];
  const [middle, lower] = [turned(MIDDLE, a), turned(LOWER, b)];
  const [, elbowY, elbowZ] = aboutX(LOWER.originM, a);
  // How far the middle and the lower joint are from the upper joint's axis, along x.
  const [middleX, lowerX] = [MIDDLE.originM[0], add(MIDDLE.originM[0], LOWER.originM[0])];

  const fixedA = add(
    UPPER.inertia[1][1],
    mul(MIDDLE.massKg, middleX, middleX),
    mul(2, middleX, middle.x),
    mul(2, lowerX, lower.x),
  );
  const A = add(fixedA, middle.yy, lower.yy, mul(2, mul(elbowZ, lower.z)));
  const Ba = sub(middle.xy, add(mul(middleX, middle.y), mul(elbowY, lower.x)));
  const Bb = sub(lower.xy, mul(lowerX, lower.y));
  const C = add(mul(elbowY, lower.y), mul(elbowZ, lower.z));
  const [Ma, Mb] = [MIDDLE.inertia[0][0], LOWER.inertia[0][0]];

  const halfAByA = sub(mul(elbowY, lower.z), middle.yz);
  const halfAByB = sub(mul(elbowZ, lower.y), lower.yz);
  const BaByA = sub(add(mul(middleX, middle.z), mul(elbowZ, lower.x)), middle.xz);
  const BbByB = sub(mul(lowerX, lower.z), lower.xz);
  const CByA = sub(mul(elbowY, lower.z), mul(elbowZ, lower.y));

  const rates = [velocity[0], velocity[1], add(velocity[1], velocity[2])];
  const [qq, aa, bb] = rates.map((rate) => mul(rate, rate));
  const momentX = add(UPPER.firstMoment[0], mul(MIDDLE.massKg, middleX), middle.x, lower.x);
  const momentZ = add(UPPER.firstMoment[2], middle.z, lower.z);
  const onQ = sub(
    add(
      mul(2, rates[0], add(mul(halfAByA, rates[1]), mul(halfAByB, rates[2]))),
      mul(BaByA, aa),
      mul(BbByB, bb),
    ),
    mul(GRAVITY_M_S2, add(mul(cos, momentX), mul(sin, momentZ))),
  );
  const onA = sub(mul(GRAVITY_M_S2, cos, middle.y), add(mul(CByA, bb), mul(halfAByA, qq)));
  const onB = add(mul(GRAVITY_M_S2, cos, lower.y), sub(mul(CByA, aa), mul(halfAByB, qq)));

  // The middle joint turns both a and b, and the lower joint only b.
  return {
    mass: [
      [A, add(Ba, Bb), Bb],
      [add(Ba, Bb), add(Ma, Mb, C, C), add(Mb, C)],
      [Bb, add(Mb, C), Mb],
    ],
    bias: [onQ, add(onA, onB), onB],
  };
}

const aboutX = ([x, y, z]: Vector, [cos, sin]: Turn): Vector => [
  x,
  sub(mul(y, cos), mul(z, sin)),
  add(mul(y, sin), mul(z, cos)),
];

/** A link's first moment, and the parts of its inertia that change, after a turn about x. */
function turned(
  { firstMoment, inertia }: Segment,
  turn: Turn,
): Record<"x" | "y" | "z" | "xy" | "xz" | "yy" | "yz", Real> {
  const [x, y, z] = aboutX(firstMoment, turn);
  const [, xy, xz] = aboutX(inertia[0], turn);
  // Seen along x, the inertia is a mean, and a part that turns twice as fast as the link.
  const [cos, sin] = turn;
  const twice: Turn = [sub(mul(cos, cos), mul(sin, sin)), mul(add(cos, cos), sin)];
  const [, uneven, yz] = aboutX([0, mul(sub(inertia[1][1], inertia[2][2]), 0.5), inertia[1][2]], twice);
  return { x, y, z, xy, xz, yy: add(mul(add(inertia[1][1], inertia[2][2]), 0.5), uneven), yz };
}

/** An inertia, with that of a mass at a point. */
function shifted(inertia: Axes, massKg: Real, pointM: Vector): Axes {
  return UNTURNED.map((base, i) => plus(inertia[i], scale(cross(pointM, cross(base, pointM)), massKg)));
}

/** Within 2e-6 between the end stops. From Taylor series of the half angle, because WebAssembly has no sine. */
export function cosAndSin(angleRad: Real): Turn {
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
