import { type Cell, when } from "../../../compute/program.js";
import { add, less, min, mul, type Real, select, sub } from "../../../compute/real.js";
import { type Body, press, type Springs, type Surface } from "./contact.js";
import type { Memory } from "./memory.js";
import type { Contact, LimbContact } from "./shapes.js";

/** Covers rounding, and makes a clearance of zero mean "look now". */
const MARGIN_M = 1e-5;

/** Gives each pair of shapes its cells, and looks at a pair only when it may touch. */
export class Pairs {
  readonly memory: Memory;
  readonly #clearances: Cell[];
  readonly #grips: Cell[];

  constructor(memory: Memory) {
    this.memory = memory;
    this.#clearances = [...memory.clearance];
    this.#grips = [...memory.grip];
  }

  /** Shapes that were apart cannot touch until they have travelled that far, and until then they cost nothing. */
  watch(
    bodies: readonly [Body, Body],
    contacts: Contact[],
    surfaceOf: () => Surface,
    sticks?: "sticks",
  ): void {
    const [clearance] = take(this.#clearances, 1);
    const remainingM = sub(clearance.get(), add(bodies[0].travelM, bodies[1].travelM));
    clearance.set(remainingM);
    when(less(remainingM, MARGIN_M), () => {
      clearance.set(min(...contacts.map(({ distanceM }) => distanceM)));
      const periodS = this.memory.periodS[0].get();
      for (const contact of contacts)
        press(bodies, contact, surfaceOf, periodS, take(this.#grips, sticks ? 3 : 0));
    });
  }

  /** Springs as stiff as the nominal cube's would make a lighter one unstable. */
  onCube({ stiffness, damping, shearStiffness, shearDamping }: Springs, friction: Real): Surface {
    const share = min(this.memory.objectMass[0].get(), 1);
    return {
      stiffness: mul(share, stiffness),
      damping: mul(share, damping),
      shearStiffness: mul(share, shearStiffness),
      shearDamping: mul(share, shearDamping),
      friction,
    };
  }

  frictionAt({ rubber }: LimbContact): Real {
    return select(less(0, rubber), this.memory.tipCube[0].get(), this.memory.linkCube[0].get());
  }

  checkAllUsed(): void {
    if (this.#clearances.length + this.#grips.length > 0)
      throw new Error("fields.ts has spare cells for contacts");
  }
}

function take(cells: Cell[], count: number): Cell[] {
  if (cells.length < count) throw new Error("fields.ts has too few cells for contacts");
  return cells.splice(0, count);
}
