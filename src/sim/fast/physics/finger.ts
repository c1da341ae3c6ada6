import { type Cell, getAll, setAll } from "../../../compute/program.js";
import { abs, add, clamp, div, less, max, mul, type Real, select, sub } from "../../../compute/real.js";
import {
  type Axes,
  cross,
  dot,
  minus,
  norm,
  outOf,
  plus,
  scale,
  solve,
  turnAbout,
  UP,
  type Vector,
} from "../../../compute/vector.js";
import {
  END_STOPS_RAD,
  FINGER_BASE_M,
  FINGER_LINKS,
  FINGER_YAWS_RAD,
  TIP_ORIGIN_M,
  TIP_RADIUS_M,
  TIP_SENSOR_RADIUS_M,
} from "../../../robot/geometry.js";
import { PRO } from "../../../robot/models/pro.js";
import type { Body } from "./contact.js";
import { driveJoint, stretchBelt } from "./drive.js";
import { cosAndSin, fingerDynamics, segmentsOf } from "./finger-dynamics.js";
import { flush, type Memory } from "./memory.js";
import type { Limb, Sphere } from "./shapes.js";

export interface Finger {
  readonly upper: Limb & Body;
  readonly middle: Limb & Body;
  readonly lower: Limb & Body;
  readonly tip: Sphere & Body;
  /** Advances the joints by one period, under the motors and all that has pushed the links. */
  move(): void;
}

/** Below this speed, dry friction falls linearly to zero. MuJoCo's lets a joint creep about as fast. */
const CREEP_RAD_S = 0.01;
const END_STOP_NM_PER_RAD = 1000;
const END_STOP_NM_S_PER_RAD = 2;

const SEGMENTS = segmentsOf(PRO);

/** A link's outline in its own frame: the hull of its capsules. */
const OUTLINES: readonly Limb[] = SEGMENTS.map((_, j) => {
  const { name, shapes } = FINGER_LINKS[j];
  const [left, right] = shapes.slice(-2);
  const from = scale(plus(left.fromM, right.fromM), 0.5);
  const sidesEnd = scale(plus(left.toM, right.toM), 0.5);
  const to = name === "lower" ? TIP_ORIGIN_M : sidesEnd;
  const lengthM = norm(minus(to, from));
  const halfWidthM = norm(minus(right.fromM, from));
  const narrowingM = sub(halfWidthM, norm(minus(right.toM, sidesEnd)));
  return {
    from,
    along: minus(to, from),
    lengthM,
    side: scale(minus(right.fromM, from), div(1, halfWidthM)),
    halfWidthM,
    taperM: div(mul(narrowingM, lengthM), norm(minus(sidesEnd, from))),
    radiusM: shapes[0].radiusM,
    endRadiusM: name === "lower" ? TIP_RADIUS_M : shapes[0].radiusM,
    rubberFrom: name === "lower" ? div(norm(minus(shapes[0].toM, from)), lengthM) : Infinity,
  };
});

/** Where finger `f` is now, in the table's frame. */
export function placeFinger(memory: Memory, f: number): Finger {
  const own = (cells: readonly Cell[]): Cell[] => cells.slice(3 * f, 3 * f + 3);
  const periodS = memory.periodS[0].get();
  const [position, velocity] = [getAll(own(memory.position)), getAll(own(memory.velocity))];
  const loads = own(memory.jointLoad);
  const turns = position.map(cosAndSin);
  setAll([...loads, memory.tipForce[f]], [0, 0, 0, 0]);

  let axes = turnAbout(UP, Math.cos(FINGER_YAWS_RAD[f]), Math.sin(FINGER_YAWS_RAD[f]));
  let origin: Vector = FINGER_BASE_M;
  const joints = SEGMENTS.map(({ originM, axis }, j) => {
    const parent = axes;
    origin = plus(origin, outOf(parent, originM));
    axes = turnAbout(axis, ...turns[j]).map((turned) => outOf(parent, turned));
    return { origin, axes, axis: outOf(axes, axis) };
  });

  const [upper, middle, lower] = OUTLINES.map((outline, j): Limb & Body => {
    const { origin, axes } = joints[j];
    const [from, along] = [plus(origin, outOf(axes, outline.from)), outOf(axes, outline.along)];
    const jacobian = (point: Vector): Axes =>
      joints.slice(0, j + 1).map((joint) => cross(joint.axis, minus(point, joint.origin)));
    return {
      ...outline,
      from,
      along,
      side: outOf(axes, outline.side),
      travelM: mul(periodS, add(...reachesM(j).map((reachM, i) => mul(abs(velocity[i]), reachM)))),
      velocityAt: (point) => outOf(jacobian(point), velocity),
      push(point, force, normalN): void {
        for (const [i, column] of jacobian(point).entries()) loads[i].add(dot(column, force));
        if (j < OUTLINES.length - 1) return;
        const offset = minus(point, plus(from, along));
        memory.tipForce[f].add(select(less(dot(offset, offset), TIP_SENSOR_RADIUS_M ** 2), normalN, 0));
      },
    };
  });

  /** Semi-implicit Euler. Dry friction and the end stops are implicit, so they are stable however stiff. */
  function move(): void {
    const driveInertias = velocity.map((v, j) => driveJoint(memory, 3 * f + j, v, periodS));
    const linkMass = memory.linkMass[0].get();
    const links = fingerDynamics(SEGMENTS, turns, velocity);
    const mass = links.mass.map((row, j) => row.slice(0, j + 1).map((value) => mul(value, linkMass)));
    const torques = links.bias.map((bias, j) => {
      const get = (cells: readonly Cell[]): Real => own(cells)[j].get();
      const stop = endStop(position[j], velocity[j], END_STOPS_RAD[j], periodS);
      const drag = add(div(get(memory.dryFrictionNm), max(abs(velocity[j]), CREEP_RAD_S)), stop.damping);
      mass[j][j] = add(mass[j][j], driveInertias[j], mul(drag, periodS));
      const driving = add(loads[j].get(), stop.torque);
      return sub(
        driving,
        add(mul(bias, linkMass), mul(add(get(memory.dampingNmSPerRad), drag), velocity[j])),
      );
    });
    const next = plus(velocity, scale(solve(mass, torques), periodS)).map(flush);
    setAll(own(memory.velocity), next);
    setAll(own(memory.position), plus(position, scale(next, periodS)));
    for (const [j, v] of next.entries()) stretchBelt(memory, 3 * f + j, v, periodS);
  }

  const tip = { ...lower, center: plus(lower.from, lower.along), radiusM: TIP_RADIUS_M };
  return { upper, middle, lower, tip, move };
}

/** A spring and a damper that push, and never pull. */
function endStop(q: Real, v: Real, stopRad: number, periodS: Real): { torque: Real; damping: Real } {
  const beyond = sub(q, clamp(q, -stopRad, stopRad));
  const damping = add(END_STOP_NM_S_PER_RAD, mul(END_STOP_NM_PER_RAD, periodS));
  const torque = mul(beyond, -END_STOP_NM_PER_RAD);
  const pushes = less(mul(beyond, sub(torque, mul(damping, v))), 0);
  return { torque: select(pushes, torque, 0), damping: select(pushes, damping, 0) };
}

/** For each joint up to a link's own, the farthest that a point of the link can be from that joint's axis. */
function reachesM(link: number): Real[] {
  const { from, along, halfWidthM } = OUTLINES[link];
  const offsets = [...SEGMENTS.slice(1, link + 1).map(({ originM }) => originM), plus(from, along)];
  return offsets.map((_, j) =>
    add(halfWidthM, ...offsets.slice(j).map((offset) => norm(cross(SEGMENTS[j].axis, offset)))),
  );
}
