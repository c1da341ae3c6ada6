/** One period of one world. `npm run bench -- contact-pairs` shows which parts touch in MuJoCo; all of those are here. */
import { mul, type Real } from "../../../compute/real.js";
import { OBJECT_FRICTION } from "../../../robot/physics.js";
import { type Barrier, barrierOf, limbRim, sphereBarrier } from "./arena.js";
import { ARENA, type Surface } from "./contact.js";
import { control } from "./control.js";
import { latchFault } from "./faults.js";
import { type Finger, placeFinger } from "./finger.js";
import type { Memory } from "./memory.js";
import { type FreeBody, placeObject } from "./object.js";
import { Pairs } from "./pairs.js";
import { limbLimb, sphereTable } from "./shapes.js";
import { limbSolid, solidBarrier, solidSolid, solidTable, sphereSolid } from "./solids.js";
import { FINGER, type SpringsAt, underFinger, underObjects } from "./surfaces.js";

/** As the control loop's step: the desired action passes the safety checks, and the result is held to the hard limits. */
export function safeStep(memory: Memory): void {
  control(memory);
  step(memory);
  latchFault(memory);
}

/** Under the torques in `memory.torque`. */
export function step(memory: Memory): void {
  const { robot, arena } = memory.scene;
  const [pairs, barrier] = [new Pairs(memory), barrierOf(arena)];
  const objects = memory.scene.objects.map((_, i) => placeObject(memory, i));
  const fingers = robot.fingerYawsRad.map((_, f) => placeFinger(memory, f));

  for (const object of objects) for (const finger of fingers) fingerMeetsObject(pairs, finger, object);
  for (const [f, finger] of fingers.entries()) {
    fingerMeetsArena(pairs, finger, barrier);
    fingerMeetsFinger(pairs, finger, fingers[(f + 1) % fingers.length]);
  }
  for (const [i, object] of objects.entries()) {
    objectMeetsArena(pairs, object, barrier);
    for (const other of objects.slice(0, i)) objectMeetsObject(pairs, object, other);
  }

  for (const body of [...objects, ...fingers]) body.move();
}

/** Both are worked out only where the shapes touch. */
const surface =
  (springsAt: SpringsAt, friction: () => Real) =>
  (depthM: Real): Surface => ({ ...springsAt(depthM), friction: friction() });

function fingerMeetsObject(pairs: Pairs, { tip, lower, middle, upper }: Finger, object: FreeBody): void {
  const { parameter } = pairs.memory;
  const springs = underFinger(pairs.memory, object);
  const shaft = limbSolid(lower, object);
  const onTip = surface(springs, () => parameter("tip_cube_friction"));
  const onShaft = surface(springs, () => pairs.frictionAt(shaft));
  const onLink = surface(springs, () => parameter("link_cube_friction"));
  pairs.watch([tip, object], sphereSolid(tip, object), onTip, "sticks");
  pairs.watch([lower, object], shaft, onShaft, "sticks");
  for (const limb of [middle, upper]) pairs.watch([limb, object], limbSolid(limb, object), onLink);
}

function fingerMeetsArena(pairs: Pairs, { tip, lower }: Finger, barrier: Barrier): void {
  const { parameter } = pairs.memory;
  const onTable = (): Surface => ({ ...FINGER, friction: parameter("finger_table_friction") });
  const onBarrier = (): Surface => ({ ...FINGER, friction: parameter("finger_barrier_friction") });
  pairs.watch([tip, ARENA], sphereTable(tip), onTable, "sticks");
  pairs.watch([tip, ARENA], sphereBarrier(tip, barrier), onBarrier);
  for (const rim of barrier.rims) pairs.watch([lower, ARENA], limbRim(lower, rim), onBarrier);
}

function fingerMeetsFinger(pairs: Pairs, a: Finger, b: Finger): void {
  const reachable: [Finger["upper"], Finger["upper"]][] = [
    [a.lower, b.lower],
    [a.lower, b.middle],
    [a.middle, b.lower],
    [a.middle, b.middle],
    [a.lower, b.upper],
    [a.upper, b.lower],
  ];
  // The Pro's limits keep these apart.
  if (pairs.memory.scene.robot.name !== "pro") reachable.push([a.middle, b.upper], [a.upper, b.middle]);
  for (const limbs of reachable) {
    const contact = limbLimb(limbs[0], limbs[1]);
    // Without true friction, one finger could wedge itself ever deeper into the crook of another.
    const sticks = limbs.some((limb) => limb === a.upper || limb === b.upper) ? undefined : "sticks";
    pairs.watch(limbs, contact, () => ({ ...FINGER, friction: pairs.frictionAt(contact) }), sticks);
  }
}

function objectMeetsArena(pairs: Pairs, object: FreeBody, barrier: Barrier): void {
  const { parameter } = pairs.memory;
  const springs = underObjects(pairs.memory, object);
  const onTable = surface(springs, () => parameter("cube_table_friction"));
  const onBarrier = surface(springs, () => parameter("cube_barrier_friction"));
  pairs.watch([object, ARENA], solidTable(object), onTable, "sticks");
  pairs.watch([object, ARENA], solidBarrier(object, barrier), onBarrier);
}

function objectMeetsObject(pairs: Pairs, a: FreeBody, b: FreeBody): void {
  const friction = (): Real => mul(OBJECT_FRICTION, pairs.memory.parameter("friction"));
  pairs.watch([a, b], solidSolid(a, b), surface(underObjects(pairs.memory, a, b), friction), "sticks");
}
