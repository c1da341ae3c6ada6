/** One period of one world. `npm run bench -- contact-pairs` shows which parts touch in MuJoCo; all of those are here. */
import { FINGER_YAWS_RAD } from "../../../robot/geometry.js";
import { boxBarrier, boxTable, limbRim, RIMS, sphereBarrier } from "./arena.js";
import { ARENA, type Springs, type Surface } from "./contact.js";
import { type Cube, placeCube } from "./cube.js";
import { type Finger, placeFinger } from "./finger.js";
import type { Memory } from "./memory.js";
import { Pairs } from "./pairs.js";
import { limbBox, limbLimb, sphereBox, sphereTable } from "./shapes.js";

/** At each of the cube's corners. The dampers are near the most that an explicit step of 1 ms can take. */
const CORNER: Springs = { stiffness: 3000, damping: 8, shearStiffness: 2000, shearDamping: 1.5 };
const FINGER: Springs = { stiffness: 5000, damping: 10, shearStiffness: 4000, shearDamping: 4 };

export function step(memory: Memory): void {
  const pairs = new Pairs(memory);
  const cube = placeCube(memory);
  const fingers = FINGER_YAWS_RAD.map((_, f) => placeFinger(memory, f));

  // These come first, because a world with no cube switches them off.
  for (const finger of fingers) fingerMeetsCube(pairs, finger, cube);
  for (const [f, finger] of fingers.entries()) {
    fingerMeetsArena(pairs, finger);
    fingerMeetsFinger(pairs, finger, fingers[(f + 1) % fingers.length]);
  }
  cubeMeetsArena(pairs, cube);
  pairs.checkAllUsed();

  for (const body of [cube, ...fingers]) body.move();
}

function fingerMeetsCube(pairs: Pairs, { tip, lower, middle, upper }: Finger, cube: Cube): void {
  const { tipCube, linkCube } = pairs.memory;
  const onTip = (): Surface => pairs.onCube(FINGER, tipCube[0].get());
  pairs.watch([tip, cube], [sphereBox(tip, cube)], onTip, "sticks");
  const shaft = limbBox(lower, cube);
  pairs.watch([lower, cube], [shaft], () => pairs.onCube(FINGER, pairs.frictionAt(shaft)), "sticks");
  for (const limb of [middle, upper]) {
    pairs.watch([limb, cube], [limbBox(limb, cube)], () => pairs.onCube(FINGER, linkCube[0].get()));
  }
}

function fingerMeetsArena(pairs: Pairs, { tip, lower }: Finger): void {
  const { fingerTable, fingerBarrier } = pairs.memory;
  const onBarrier = (): Surface => ({ ...FINGER, friction: fingerBarrier[0].get() });
  pairs.watch(
    [tip, ARENA],
    [sphereTable(tip)],
    () => ({ ...FINGER, friction: fingerTable[0].get() }),
    "sticks",
  );
  pairs.watch([tip, ARENA], [sphereBarrier(tip)], onBarrier);
  for (const rim of RIMS) pairs.watch([lower, ARENA], [limbRim(lower, rim)], onBarrier);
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

function cubeMeetsArena(pairs: Pairs, cube: Cube): void {
  const { cubeTable, cubeBarrier } = pairs.memory;
  pairs.watch([cube, ARENA], boxTable(cube), () => pairs.onCube(CORNER, cubeTable[0].get()), "sticks");
  pairs.watch([cube, ARENA], boxBarrier(cube), () => pairs.onCube(CORNER, cubeBarrier[0].get()));
}
