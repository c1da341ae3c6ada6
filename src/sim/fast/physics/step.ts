/** One period of one world. `npm run bench -- contact-pairs` shows which parts touch in MuJoCo; all of those are here. */
import { type Barrier, barrierOf, boxBarrier, boxTable, limbRim, sphereBarrier } from "./arena.js";
import { ARENA, type Springs, type Surface } from "./contact.js";
import { control } from "./control.js";
import { latchFault } from "./faults.js";
import { type Finger, placeFinger } from "./finger.js";
import type { Memory } from "./memory.js";
import { type FreeBody, placeObject } from "./object.js";
import { Pairs } from "./pairs.js";
import { limbBox, limbLimb, sphereBox, sphereTable } from "./shapes.js";

/** At each of the cube's corners. The dampers are near the most that an explicit step of 1 ms can take. */
const CORNER: Springs = { stiffness: 3000, damping: 8, shearStiffness: 2000, shearDamping: 1.5 };
const FINGER: Springs = { stiffness: 5000, damping: 10, shearStiffness: 4000, shearDamping: 4 };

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
  for (const object of objects) objectMeetsArena(pairs, object, barrier);

  for (const body of [...objects, ...fingers]) body.move();
}

function fingerMeetsObject(pairs: Pairs, { tip, lower, middle, upper }: Finger, object: FreeBody): void {
  const { parameter } = pairs.memory;
  const onTip = (): Surface => pairs.onObject(FINGER, parameter("tip_cube_friction"));
  const onLink = (): Surface => pairs.onObject(FINGER, parameter("link_cube_friction"));
  pairs.watch([tip, object], [sphereBox(tip, object)], onTip, "sticks");
  const shaft = limbBox(lower, object);
  pairs.watch([lower, object], [shaft], () => pairs.onObject(FINGER, pairs.frictionAt(shaft)), "sticks");
  for (const limb of [middle, upper]) pairs.watch([limb, object], [limbBox(limb, object)], onLink);
}

function fingerMeetsArena(pairs: Pairs, { tip, lower }: Finger, barrier: Barrier): void {
  const { parameter } = pairs.memory;
  const onTable = (): Surface => ({ ...FINGER, friction: parameter("finger_table_friction") });
  const onBarrier = (): Surface => ({ ...FINGER, friction: parameter("finger_barrier_friction") });
  pairs.watch([tip, ARENA], [sphereTable(tip)], onTable, "sticks");
  pairs.watch([tip, ARENA], [sphereBarrier(tip, barrier)], onBarrier);
  for (const rim of barrier.rims) pairs.watch([lower, ARENA], [limbRim(lower, rim)], onBarrier);
}

function fingerMeetsFinger(pairs: Pairs, a: Finger, b: Finger): void {
  for (const limbs of [
    [a.lower, b.lower],
    [a.lower, b.middle],
    [a.middle, b.lower],
    [a.middle, b.middle],
    [a.lower, b.upper],
    [a.upper, b.lower],
  ] as const) {
    const contact = limbLimb(limbs[0], limbs[1]);
    // Without true friction, one finger could wedge itself ever deeper into the crook of another.
    const sticks = limbs.some((limb) => limb === a.upper || limb === b.upper) ? undefined : "sticks";
    pairs.watch(limbs, [contact], () => ({ ...FINGER, friction: pairs.frictionAt(contact) }), sticks);
  }
}

function objectMeetsArena(pairs: Pairs, object: FreeBody, barrier: Barrier): void {
  const { parameter } = pairs.memory;
  const onTable = (): Surface => pairs.onObject(CORNER, parameter("cube_table_friction"));
  const onBarrier = (): Surface => pairs.onObject(CORNER, parameter("cube_barrier_friction"));
  pairs.watch([object, ARENA], boxTable(object), onTable, "sticks");
  pairs.watch([object, ARENA], boxBarrier(object, barrier), onBarrier);
}
