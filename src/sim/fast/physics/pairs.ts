import { add, less, type Real, select, sub } from "../../../compute/real.js";
import { when } from "../../../compute/statements.js";
import { type Body, press, type Surface } from "./contact.js";
import type { Memory } from "./memory.js";
import { type Contact, type LimbContact, type Meeting, meetingOf } from "./shapes.js";

/** Covers rounding, and makes a clearance of zero mean "look now". */
const MARGIN_M = 1e-5;

/** Gives each pair of shapes its cells, and looks at a pair only when it may touch. */
export class Pairs {
  readonly memory: Memory;

  constructor(memory: Memory) {
    this.memory = memory;
  }

  /** Shapes that were apart cannot touch until they have travelled that far, and until then they cost nothing. */
  watch(
    bodies: readonly [Body, Body],
    meeting: Meeting | Contact,
    surfaceOf: (depthM: Real) => Surface,
    sticks?: "sticks",
  ): void {
    const { fields } = this.memory;
    const { apartM, contacts } = "contacts" in meeting ? meeting : meetingOf([meeting]);
    // How far the two can still travel before they could touch, in m.
    const [clearance] = fields.extend("clearance", 1);
    const remainingM = sub(clearance.get(), add(bodies[0].travelM, bodies[1].travelM));
    clearance.set(remainingM);
    when(less(remainingM, MARGIN_M), () => {
      clearance.set(apartM);
      const periodS = this.memory.periodS.get();
      for (const contact of contacts)
        press(bodies, contact, surfaceOf, periodS, fields.extend("grip", sticks ? 3 : 0));
    });
  }

  frictionAt({ rubber }: LimbContact): Real {
    const { parameter } = this.memory;
    return select(less(0, rubber), parameter("tip_cube_friction"), parameter("link_cube_friction"));
  }
}
