import type { Mark } from "../messages.js";
import { byId, create, figure } from "./dom.js";

/** A little more than a mark's width in the style sheet. */
const SPACING_PX = 26;
const LISTED_LABELS = 10;

/** The marks under the scrubber, in a row for each kind. Those that would overlap share one numbered button. */
export class Marks {
  readonly #element = byId("marks");
  readonly #scrubber: HTMLInputElement;
  readonly #goTo: (place: number) => void;
  #marks: readonly Mark[] = [];

  constructor(scrubber: HTMLInputElement, goTo: (place: number) => void) {
    this.#scrubber = scrubber;
    this.#goTo = goTo;
    new ResizeObserver(() => this.show(this.#marks)).observe(this.#element);
  }

  show(marks: readonly Mark[]): void {
    this.#marks = marks;
    const lastPlace = Math.max(Number(this.#scrubber.max), 1);
    const spacing = (SPACING_PX * lastPlace) / this.#element.clientWidth;
    const groups: Mark[][] = [];
    for (const mark of marks) {
      const group = groups.findLast(([{ kind }]) => kind === mark.kind);
      if (group && mark.place - group[0].place < spacing) group.push(mark);
      else groups.push([mark]);
    }
    this.#element.replaceChildren(...groups.map((group) => this.#buttonFor(group, lastPlace)));
  }

  /** Each click goes to the group's next mark, and after the last to the first. */
  #buttonFor(group: readonly Mark[], lastPlace: number): HTMLElement {
    const [{ kind, place }] = group;
    const labels = group.slice(0, LISTED_LABELS).map(({ label }) => label);
    if (group.length > LISTED_LABELS) labels.push(`and ${figure(group.length - LISTED_LABELS)} more`);
    const title = labels.join("\n");
    const button = create("button", kind, ...(group.length > 1 ? [String(group.length)] : []));
    Object.assign(button, { type: "button", title, ariaLabel: title });
    button.style.setProperty("--place", `${(100 * place) / lastPlace}%`);
    button.addEventListener("click", () => {
      const here = group.findIndex((mark) => mark.place === this.#scrubber.valueAsNumber);
      this.#goTo(group[(here + 1) % group.length].place);
    });
    return button;
  }
}
