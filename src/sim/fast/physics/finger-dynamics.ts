/** A finger's equations of motion, in closed form. Tests hold them equal to MuJoCo's. */

import type { Turn } from "../../../compute/elementary.js";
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

export const segmentsOf = ({ links }: RobotModel): Segment[] =>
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

export interface Dynamics {
  /** Of the links alone. */
  readonly mass: Axes;
  /** The torques that gravity and the joints' speeds take. */
  readonly bias: Vector;
}

/** The middle link, with the lower link's mass at the joint between them. */
const carrying = (middle: Segment, lower: Segment): Segment => ({
  ...middle,
  massKg: add(middle.massKg, lower.massKg),
  firstMoment: plus(middle.firstMoment, scale(lower.originM, lower.massKg)),
  inertia: shifted(middle.inertia, lower.massKg, lower.originM),
});

/**
 * Lagrange's equations, in the upper link's frame. That link turns about y by q. The middle and lower links both turn
 * about x, by the angles a and b from the upper link, so their kinetic energy is
 *
 *     ½ A q̇² + q̇ (Ba ȧ + Bb ḃ) + ½ (Ma ȧ² + Mb ḃ²) + C ȧ ḃ
 *
 * with Ma and Mb constant. A name that ends in "ByA" or "ByB" is a derivative by that angle.
 */
export function fingerDynamics(
  segments: readonly Segment[],
  turns: readonly Turn[],
  velocity: Vector,
): Dynamics {
  const [first, second, third] = [segments[0], carrying(segments[1], segments[2]), segments[2]];
  const [[cos, sin], a, [lowerCos, lowerSin]] = turns;
  const b: Turn = [
    sub(mul(a[0], lowerCos), mul(a[1], lowerSin)),
    add(mul(a[1], lowerCos), mul(a[0], lowerSin)),
  ];
  const [middle, lower] = [turned(second, a), turned(third, b)];
  const [, elbowY, elbowZ] = aboutX(third.originM, a);
  // How far the middle and the lower joint are from the upper joint's axis, along x.
  const [middleX, lowerX] = [second.originM[0], add(second.originM[0], third.originM[0])];

  const fixedA = add(
    first.inertia[1][1],
    mul(second.massKg, middleX, middleX),
    mul(2, middleX, middle.x),
    mul(2, lowerX, lower.x),
  );
  const A = add(fixedA, middle.yy, lower.yy, mul(2, mul(elbowZ, lower.z)));
  const Ba = sub(middle.xy, add(mul(middleX, middle.y), mul(elbowY, lower.x)));
  const Bb = sub(lower.xy, mul(lowerX, lower.y));
  const C = add(mul(elbowY, lower.y), mul(elbowZ, lower.z));
  const [Ma, Mb] = [second.inertia[0][0], third.inertia[0][0]];

  const halfAByA = sub(mul(elbowY, lower.z), middle.yz);
  const halfAByB = sub(mul(elbowZ, lower.y), lower.yz);
  const BaByA = sub(add(mul(middleX, middle.z), mul(elbowZ, lower.x)), middle.xz);
  const BbByB = sub(mul(lowerX, lower.z), lower.xz);
  const CByA = sub(mul(elbowY, lower.z), mul(elbowZ, lower.y));

  const rates = [velocity[0], velocity[1], add(velocity[1], velocity[2])];
  const [qq, aa, bb] = rates.map((rate) => mul(rate, rate));
  const momentX = add(first.firstMoment[0], mul(second.massKg, middleX), middle.x, lower.x);
  const momentZ = add(first.firstMoment[2], middle.z, lower.z);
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
