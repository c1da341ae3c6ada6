import type { ServerState, Setup } from "../messages.js";
import { call, causeOf } from "./api.js";
import { byId, figure, setBanner, setText } from "./dom.js";
import type { Feed } from "./feed.js";

const STOP_PATIENCE_MS = 1000;
const USE_HARDWARE_STOP = "Use the robot's own stop switch.";

/** The buttons, the choice of world, and the welcome for a server that nobody uses. */
export class Controls {
  readonly #feed: Feed;
  readonly #environment = byId<HTMLSelectElement>("environment");
  readonly #world = byId<HTMLInputElement>("world");
  #live: Setup["live"];
  #listed = "";
  /** Whether the user has said what to watch. */
  #userChose = false;

  constructor(feed: Feed) {
    this.#feed = feed;
    // On the press, not the release, which a hurried hand makes somewhere else. A key's click has no detail.
    byId("stop").addEventListener("pointerdown", () => this.#stop());
    byId("stop").addEventListener("click", ({ detail }) => detail === 0 && this.#stop());
    byId("reset").addEventListener("click", () => press("reset", "The robot was not reset"));
    byId("demo").addEventListener("click", () => press("demo", "The demo did not start"));
    byId("refusal").addEventListener("click", () => setBanner("refusal", ""));
    byId("world-choice").addEventListener("change", () => {
      this.#userChose = true;
      this.#choose();
    });
  }

  configure({ live }: Setup): void {
    this.#live = live;
    byId("controls").hidden = byId("stop").hidden = !live;
    if (!live) return;
    byId("world-choice").hidden = !live.lockstep;
    byId("demo").hidden = !live.hasDemo;
    const readOnly = live.mayControl ? "" : "This token is read-only";
    disable("demo", readOnly);
    disable("reset", this.#environment.value ? "Only its client can reset a private world" : readOnly);
    const address = live.address.replace(/^(0\.0\.0\.0|\[::\])(?=:)/, location.hostname);
    const lines = [
      "from trifinger_rpc import Action, TriFingerPlatformFrontend",
      `robot = TriFingerPlatformFrontend("${address}")`,
      "t = robot.append_desired_action(Action())",
    ];
    setText(byId("snippet"), lines.join("\n"));
  }

  show({ clients, demoRunning, environments }: ServerState): void {
    byId("welcome").hidden = !this.#live || clients > 0 || demoRunning;
    const listed = JSON.stringify(environments);
    // Rebuilding the list would close it under the hand of someone who is choosing.
    if (listed === this.#listed) return;
    this.#listed = listed;
    const chosen = this.#environment.value;
    const options = environments.map(({ handle, id, count }) => {
      const option = new Option(`${handle}: ${id}${count > 1 ? ` × ${figure(count)}` : ""}`, String(handle));
      option.dataset.count = String(count);
      option.selected = option.value === chosen;
      return option;
    });
    this.#environment.replaceChildren(new Option("The server's robot", ""), ...options);
    if (this.#environment.value !== chosen) this.#choose();
    else this.#world.hidden = this.#worldCount === 1;
  }

  /** A lockstep server whose own robot has not run, such as a private one, is there for its environments. */
  offerFirstWorld(): void {
    const list = this.#environment;
    if (!this.#live?.lockstep || this.#userChose || list.value || list.length < 2) return;
    list.selectedIndex = 1;
    this.#choose();
  }

  /** Another of the same environment. */
  watchWorld(index: number): void {
    this.#world.valueAsNumber = index;
    this.#choose();
  }

  watchOwnRobot(): void {
    this.#environment.value = "";
    this.#choose();
  }

  get #worldCount(): number {
    return Number(this.#environment.selectedOptions[0]?.dataset.count ?? 1);
  }

  #choose(): void {
    const last = this.#worldCount - 1;
    const index = Math.max(0, Math.min(Math.round(this.#world.valueAsNumber) || 0, last));
    Object.assign(this.#world, { hidden: last === 0, max: last, value: index });
    const handle = this.#environment.value;
    this.#feed.watch(handle && `${handle}.${index}`);
  }

  async #stop(): Promise<void> {
    const overdue = setTimeout(() => {
      setBanner("refusal", `The emergency stop is not confirmed yet. ${USE_HARDWARE_STOP}`);
      // Frees a connection, in case the browser is holding the request back for want of one.
      this.#feed.reconnect();
    }, STOP_PATIENCE_MS);
    await press("stop", "The emergency stop failed", USE_HARDWARE_STOP);
    clearTimeout(overdue);
    // The stop is for the server's robot. A private world that runs on must not look as if it had ignored it.
    this.#userChose = true;
    if (this.#environment.value) this.watchOwnRobot();
  }
}

/** An empty reason enables it. */
function disable(button: string, reason: string): void {
  Object.assign(byId(button), { disabled: reason !== "", title: reason });
}

async function press(path: string, failure: string, advice = ""): Promise<void> {
  try {
    await call(path, { method: "POST" });
    setBanner("refusal", "");
  } catch (error) {
    setBanner("refusal", `${failure}: ${causeOf(error)}. ${advice}`);
  }
}
