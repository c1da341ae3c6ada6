import type { ServerState } from "../messages.js";
import { byId, figure } from "./dom.js";

const ROBOT_HASH = "#robot";
const WORLD_HASH = /^#world=(\d+)\.(\d+)$/;

/** Which robot the page watches. The choice is in the page's address, so a reload or a link keeps it. */
export class WorldChoice {
  readonly #watch: () => void;
  readonly #list = byId<HTMLSelectElement>("environment");
  readonly #index = byId<HTMLInputElement>("world");
  #environments: ServerState["environments"] = [];

  constructor(watch: () => void) {
    this.#watch = watch;
    byId("world-choice").addEventListener("change", () => this.watchWorld(this.#index.valueAsNumber));
    addEventListener("hashchange", () => this.#go(location.hash));
  }

  /** `HANDLE.INDEX`, or empty for the server's own robot. */
  get world(): string {
    return WORLD_HASH.exec(location.hash)?.slice(1).join(".") ?? "";
  }

  show({ environments }: ServerState): void {
    // Rebuilding the list would close it under the hand of someone who is choosing.
    if (this.#list.length > 0 && JSON.stringify(environments) === JSON.stringify(this.#environments)) return;
    this.#environments = environments;
    const options = environments.map(
      ({ handle, id, count }) =>
        new Option(`${handle}: ${id}${count > 1 ? ` × ${figure(count)}` : ""}`, String(handle)),
    );
    this.#list.replaceChildren(new Option("The server's robot", ""), ...options);
    this.#showChoice();
  }

  /** Does nothing if there is a choice already. */
  offerFirstWorld(): void {
    const [first] = this.#environments;
    if (first && !this.world && location.hash !== ROBOT_HASH) this.#go(`#world=${first.handle}.0`);
  }

  /** One of the environment that the list shows. */
  watchWorld(index: number): void {
    const handle = this.#list.value;
    const nearest = Math.max(0, Math.min(Math.round(index) || 0, this.#lastIndex));
    this.#go(handle ? `#world=${handle}.${nearest}` : ROBOT_HASH);
  }

  /** For a world that has gone. */
  forget(): void {
    this.#go("");
  }

  get #lastIndex(): number {
    return (this.#environments.find(({ handle }) => String(handle) === this.#list.value)?.count ?? 1) - 1;
  }

  #go(hash: string): void {
    history.replaceState(null, "", hash || location.pathname);
    this.#showChoice();
    this.#watch();
  }

  #showChoice(): void {
    const [handle, index = "0"] = this.world.split(".");
    this.#list.value = handle;
    Object.assign(this.#index, { hidden: this.#lastIndex === 0, max: this.#lastIndex, value: index });
  }
}
