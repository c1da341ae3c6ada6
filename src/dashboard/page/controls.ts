import { Phase } from "../../robot/status.js";
import type { ServerState, Setup } from "../messages.js";
import { call, causeOf, Refusal } from "./api.js";
import { byId, setBanner, setText } from "./dom.js";
import type { Feed } from "./feed.js";

const STOP_PATIENCE_MS = 1000;
const USE_HARDWARE_STOP = "Use the robot's own stop switch.";
const WORLDS_GO_ON =
  "The server's robot is stopped, but private worlds are not: they have no hardware. " +
  "To end them, press Ctrl-C in their program.";

/** Whether what a banner says no longer holds. */
type IsOver = (server: ServerState) => boolean;

/** The buttons, what became of a press, and the welcome for a server that nobody uses. */
export class Controls {
  readonly #feed: Feed;
  #live: Setup["live"];
  #isOver: IsOver | undefined;

  constructor(feed: Feed) {
    this.#feed = feed;
    // On the press, not the release, which a hurried hand makes somewhere else. A key's click has no detail.
    byId("stop").addEventListener("pointerdown", () => this.#stop());
    byId("stop").addEventListener("click", ({ detail }) => detail === 0 && this.#stop());
    byId("reset").addEventListener("click", () => this.#press("reset", "The robot was not reset"));
    byId("demo").addEventListener("click", () => this.#press("demo", "The demo did not start"));
    byId("refusal").addEventListener("click", () => this.#say(""));
  }

  configure({ live }: Setup): void {
    this.#live = live;
    byId("controls").hidden = byId("stop").hidden = !live;
    if (!live) return;
    byId("world-choice").hidden = !live.lockstep;
    byId("demo").hidden = !live.hasDemo;
    const address = live.address.replace(/^(0\.0\.0\.0|\[::\])(?=:)/, location.hostname);
    const lines = [
      "from trifinger_rpc import Action, TriFingerPlatformFrontend",
      `robot = TriFingerPlatformFrontend("${address}")`,
      "t = robot.append_desired_action(Action())",
    ];
    setText(byId("snippet"), lines.join("\n"));
  }

  show(server: ServerState, watchesPrivateWorld: boolean): void {
    const { robot, clients, demoRunning, environments } = server;
    const live = this.#live;
    byId("welcome").hidden = !live || clients > 0 || demoRunning;
    const readOnly = live?.mayControl ? "" : "This token is read-only";
    const onlyWorld = watchesPrivateWorld && !robot?.error;
    disable("demo", readOnly);
    disable("reset", onlyWorld ? "Only its client can reset a private world" : readOnly);
    setBanner("unstopped", live?.lockstep && robot?.error && environments.length > 0 ? WORLDS_GO_ON : "");
    if (this.#feed.fresh && this.#isOver?.(server)) this.#say("");
  }

  /** Takes down what only a server that answers can vouch for. */
  forgetServer(): void {
    setBanner("unstopped", "");
    byId("welcome").hidden = true;
  }

  async #stop(): Promise<void> {
    const overdue = setTimeout(() => {
      this.#say(`The emergency stop is not confirmed yet. ${USE_HARDWARE_STOP}`);
      // Frees a connection, in case the browser is holding the request back for want of one.
      this.#feed.reconnect();
    }, STOP_PATIENCE_MS);
    try {
      await call("stop", { method: "POST" });
      this.#say("");
    } catch (error) {
      // That the server answers again is not enough: the robot may be moving still.
      this.#say(`The emergency stop failed: ${causeOf(error)}. ${USE_HARDWARE_STOP}`, standsStill);
    }
    clearTimeout(overdue);
  }

  async #press(path: string, failure: string): Promise<void> {
    try {
      await call(path, { method: "POST" });
      this.#say("");
    } catch (error) {
      this.#say(`${failure}: ${causeOf(error)}.`, error instanceof Refusal ? freeOrChanged() : () => true);
    }
  }

  #say(text: string, isOver?: IsOver): void {
    this.#isOver = isOver;
    setBanner("refusal", text);
  }
}

const standsStill: IsOver = ({ robot }) => robot?.phase === Phase.IDLE || robot?.phase === Phase.FAULT;

/** A refusal holds for as long as the robot is as it was then. */
function freeOrChanged(): IsOver {
  let then: string | undefined;
  return ({ robot, demoRunning }) => {
    const now = JSON.stringify([robot, demoRunning]);
    then ??= now;
    return now !== then || (robot?.phase === Phase.IDLE && !robot.controller && !robot.error && !demoRunning);
  };
}

/** An empty reason enables it. */
function disable(button: string, reason: string): void {
  Object.assign(byId(button), { disabled: reason !== "", title: reason });
}
