import { add, less, min, mul, type Real, select, sub } from "../../../compute/real.js";
import { when } from "../../../compute/statements.js";
import { type Body, press, type Springs, type Surface } from "./contact.js";
import type { Memory } from "./memory.js";
import type { Contact, LimbContact } from "./shapes.js";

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
    contacts: Contact[],
    surfaceOf: () => Surface,
    sticks?: "sticks",
  ): void {
    const { fields } = this.memory;
    // How far the two can still travel before they could touch, in m.
    const [clearance] = fields.extend("clearance", 1);
    const remainingM = sub(clearance.get(), add(bodies[0].travelM, bodies[1].travelM));
    clearance.set(remainingM);
    when(less(remainingM, MARGIN_M), () => {
      clearance.set(min(...contacts.map(({ distanceM }) => distanceM)));
      const periodS = this.memory.periodS.get();
      for (const contact of contacts)
        press(bodies, contact, surfaceOf, periodS, fields.extend("grip", sticks ? 3 : 0));
    });
  }

  /** Springs as stiff as the nominal cube's would make a lighter one unstable. */
  onObject({ stiffness, damping, shearStiffness, shearDamping }: Springs, friction: Real): Surface {
    const share = min(this.memory.parameter("object_mass"), 1);
    return {
      stiffness: mul(share, stiffness),
      damping: mul(share, damping),
      shearStiffness: mul(share, shearStiffness),
      shearDamping: mul(share, shearDamping),
      friction,
    };
  }

  frictionAt({ rubber }: LimbContact): Real {
    const { parameter } = this.memory;
    return select(less(0, rubber), parameter("tip_cube_friction"), parameter("link_cube_friction"));
  }
}
