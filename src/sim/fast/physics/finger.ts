import { nearCosAndSin, type Turn } from "../../../compute/elementary.js";
import { abs, add, and, clamp, div, less, max, mul, type Real, select, sub } from "../../../compute/real.js";
import { type Cell, getAll, setAll } from "../../../compute/statements.js";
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
  unit,
  type Vector,
} from "../../../compute/vector.js";
import { jacobianAt, linkFrames, ofFinger } from "../../../robot/chain.js";
import { type RobotModel, tipSensorRadiusM } from "../../../robot/models/model.js";
import type { Body } from "./contact.js";
import { driveJoint, stretchBelt } from "./drive.js";
import { fingerDynamics, type Segment, segmentsOf } from "./finger-dynamics.js";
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
/** Enough for a sine within 2e-6 between the end stops. */
const SINE_TERMS = 5;
const END_STOP_NM_PER_RAD = 1000;
const END_STOP_NM_S_PER_RAD = 2;
/** A lower joint with less inertia than this cannot take the contacts' springs. Stronger motors press deeper, where those are stiffer. */
const LEAST_KG_M2 = 2.6e-4;
const LEAST_PER_STRENGTH_KG_M2 = 0.5e-4;
/** So while such a finger touches anything, its joints get the inertia that an implicit step would add. It changes no force at rest. */
const BRACE_KG_M2 = 1e-3;

/** A link's outline in its own frame: the hull of its capsules. */
function outlineOf({ links, tipRadiusM }: RobotModel, link: number): Limb {
  const { name, shapes } = links[link];
  const [left, right = left] = shapes.slice(-2);
  const from = scale(plus(left.fromM, right.fromM), 0.5);
  const sidesEnd = scale(plus(left.toM, right.toM), 0.5);
  const to = name === "lower" ? links[link + 1].originM : sidesEnd;
  const lengthM = norm(minus(to, from));
  const halfWidthM = norm(minus(right.fromM, from));
  const narrowingM = sub(halfWidthM, norm(minus(right.toM, sidesEnd)));
  return {
    from,
    along: minus(to, from),
    lengthM,
    side: unit(minus(right.fromM, from)),
    halfWidthM,
    taperM: div(mul(narrowingM, lengthM), norm(minus(sidesEnd, from))),
    radiusM: shapes[0].radiusM,
    endRadiusM: name === "lower" ? tipRadiusM : shapes[0].radiusM,
    rubberFrom: name === "lower" ? div(norm(minus(shapes[0].toM, from)), lengthM) : Infinity,
  };
}

/** Finger `f` at these angles, in the table's frame. */
export function fingerShapes(
  robot: RobotModel,
  f: number,
  anglesRad: Vector,
): { turns: Turn[]; frames: ReturnType<typeof linkFrames>; limbs: Limb[]; tip: Sphere } {
  const turns = anglesRad.map((angle) => nearCosAndSin(angle, SINE_TERMS));
  const frames = linkFrames(robot, f, turns);
  const limbs = turns.map((_, j): Limb => {
    const outline = outlineOf(robot, j);
    const { origin, axes } = frames[j];
    const [from, along, side] = [outline.from, outline.along, outline.side].map((own) => outOf(axes, own));
    return { ...outline, from: plus(origin, from), along, side };
  });
  return {
    turns,
    frames,
    limbs,
    tip: { center: plus(limbs[2].from, limbs[2].along), radiusM: robot.tipRadiusM },
  };
}

/** Where finger `f` is now, in the table's frame. */
export function placeFinger(memory: Memory, f: number): Finger {
  const { robot } = memory.scene;
  const segments = segmentsOf(robot);
  const own = (cells: readonly Cell[]): Cell[] => ofFinger(cells, f);
  const periodS = memory.periodS.get();
  const [position, velocity] = [getAll(own(memory.position)), getAll(own(memory.velocity))];
  const loads = own(memory.jointLoad);
  setAll([...loads, memory.tipForce[f]], [0, 0, 0, 0]);

  const { turns, frames, limbs, tip } = fingerShapes(robot, f, position);

  const [upper, middle, lower] = limbs.map((limb, j): Limb & Body => {
    const outline = outlineOf(robot, j);
    const jacobian = (point: Vector): Axes => jacobianAt(frames.slice(0, j + 1), point);
    return {
      ...limb,
      travelM: mul(
        periodS,
        add(...reachesM(segments.slice(0, j + 1), outline).map((reachM, i) => mul(abs(velocity[i]), reachM))),
      ),
      velocityAt: (point) => outOf(jacobian(point), velocity),
      push(point, force, normalN): void {
        for (const [i, column] of jacobian(point).entries()) loads[i].add(dot(column, force));
        if (j < segments.length - 1) return;
        const offset = minus(point, tip.center);
        memory.tipForce[f].add(select(less(dot(offset, offset), tipSensorRadiusM(robot) ** 2), normalN, 0));
      },
    };
  });

  /** Semi-implicit Euler. Dry friction and the end stops are implicit, so they are stable however stiff. */
  function move(): void {
    const touches = less(0, add(...getAll(loads).map(abs)));
    const driveInertias = velocity.map((v, j) => driveJoint(memory, 3 * f + j, v, periodS));
    const linkMass = memory.parameter("link_mass");
    const links = fingerDynamics(segments, turns, velocity);
    const mass = links.mass.map((row, j) => row.slice(0, j + 1).map((value) => mul(value, linkMass)));
    const strength = memory.parameter("joint_motor_strength", 3 * f + 2);
    const needed = add(LEAST_KG_M2, mul(strength, LEAST_PER_STRENGTH_KG_M2));
    const braced = select(and(touches, less(add(mass[2][2], driveInertias[2]), needed)), BRACE_KG_M2, 0);
    const torques = links.bias.map((bias, j) => {
      const stop = endStop(position[j], velocity[j], robot.endStopsRad[j], periodS);
      const drag = add(
        div(memory.parameter("joint_friction_nm", 3 * f + j), max(abs(velocity[j]), CREEP_RAD_S)),
        stop.damping,
      );
      mass[j][j] = add(mass[j][j], driveInertias[j], mul(drag, periodS), braced);
      const driving = add(loads[j].get(), stop.torque);
      return sub(
        driving,
        add(
          mul(bias, linkMass),
          mul(add(memory.parameter("joint_damping_nm_s", 3 * f + j), drag), velocity[j]),
        ),
      );
    });
    const next = plus(velocity, scale(solve(mass, torques), periodS)).map(flush);
    setAll(own(memory.velocity), next);
    setAll(own(memory.position), plus(position, scale(next, periodS)));
    for (const [j, v] of next.entries()) stretchBelt(memory, 3 * f + j, v, periodS);
  }

  return { upper, middle, lower, tip: { ...lower, ...tip }, move };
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
function reachesM(chain: readonly Segment[], { from, along, halfWidthM }: Limb): Real[] {
  const offsets = [...chain.slice(1).map(({ originM }) => originM), plus(from, along)];
  return offsets.map((_, j) =>
    add(halfWidthM, ...offsets.slice(j).map((offset) => norm(cross(chain[j].axis, offset)))),
  );
}
