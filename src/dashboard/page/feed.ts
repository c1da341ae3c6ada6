import { HEARTBEAT_MS, type Message } from "../messages.js";
import { causeOf, events, Refusal, token } from "./api.js";
import { byId, setBanner, setText } from "./dom.js";

const CHECK_INTERVAL_MS = 250;
const RETRY_MS = 1000;
const STALE_MS = 4 * HEARTBEAT_MS;
/** A pulled cable closes nothing, so a silent stream is given up. */
const SILENCE_MS = 6000;

/** The stream from the server. It reconnects by itself, asks for a token, and says when its data is old. */
export class Feed {
  readonly #onMessage: (message: Message) => void;
  readonly #world: () => string;
  readonly #onFreshOrStale: () => void;
  #fresh = false;
  #stream = new AbortController();
  #heardAtMs = performance.now();
  #freshAtMs: number | undefined;
  #cycles: number | undefined;
  #problem = "";
  /** Undefined while there is no need to. */
  #reconnectAtMs: number | undefined;

  /** `world` gives `HANDLE.INDEX`, or nothing for the server's own robot. */
  constructor(world: () => string, onMessage: (message: Message) => void, onFreshOrStale: () => void) {
    this.#world = world;
    this.#onFreshOrStale = onFreshOrStale;
    this.#onMessage = onMessage;
    byId("sign-in").addEventListener("submit", (event) => {
      event.preventDefault();
      const input = byId<HTMLInputElement>("token");
      token.set(input.value.trim());
      input.value = "";
      this.reconnect();
    });
    // A hidden tab would cost the server for nothing, and hold one of the six connections that a browser allows.
    document.addEventListener("visibilitychange", () => this.reconnect());
    setInterval(() => this.#check(), CHECK_INTERVAL_MS);
    this.reconnect();
  }

  /** Whether the server and its control loop have been heard from lately. */
  get fresh(): boolean {
    return this.#fresh;
  }

  reconnect(): void {
    this.#stream.abort();
    this.#stream = new AbortController();
    this.#reconnectAtMs = undefined;
    if (!document.hidden) void this.#follow(this.#stream.signal);
  }

  async #follow(signal: AbortSignal): Promise<void> {
    this.#heardAtMs = performance.now();
    this.#reconnectAtMs = this.#heardAtMs + SILENCE_MS;
    try {
      for await (const message of events(`stream?world=${this.#world()}`, signal)) this.#receive(message);
      this.#problem = "the server has gone";
    } catch (error) {
      if (signal.aborted) return;
      this.#problem = causeOf(error);
      if (error instanceof Refusal && error.status === 401) return this.#askForToken();
    }
    this.#reconnectAtMs = performance.now() + RETRY_MS;
  }

  #receive(message: Message): void {
    this.#heardAtMs = performance.now();
    this.#reconnectAtMs = this.#heardAtMs + SILENCE_MS;
    if (message.setup) byId("sign-in").hidden = true;
    if (message.server) {
      // The server's two threads can fail apart.
      const cycles = message.server.timing?.cycles;
      const loopStands = cycles !== undefined && cycles === this.#cycles;
      this.#cycles = cycles;
      this.#problem = loopStands ? "the control loop is not running" : "";
      if (!loopStands) this.#freshAtMs = this.#heardAtMs;
      this.#check();
    }
    this.#onMessage(message);
  }

  #askForToken(): void {
    this.#reconnectAtMs = undefined;
    this.#problem = "a token is needed";
    setText(byId("token-label"), token.get() ? "That token is wrong. Token:" : "This server needs a token:");
    byId("sign-in").hidden = false;
    byId("token").focus();
  }

  #check(): void {
    const nowMs = performance.now();
    if (nowMs > (this.#reconnectAtMs ?? Infinity)) this.reconnect();
    const ageMs = nowMs - (this.#freshAtMs ?? -Infinity);
    const stale = ageMs > STALE_MS;
    if (stale === this.#fresh) {
      this.#fresh = !stale;
      this.#onFreshOrStale();
    }
    const seen = Number.isFinite(ageMs);
    document.body.classList.toggle("stale", stale);
    setText(byId("link"), stale ? (seen ? "stale" : "connecting") : "connected", stale ? "warn" : "good");
    const what = seen ? `This data is ${Math.round(ageMs / 1000)} s old` : "There is no data";
    const worthSaying = stale && (seen || (this.#problem !== "" && byId("sign-in").hidden));
    setBanner("stale", worthSaying ? `${what}: ${this.#problem || "the server is silent"}.` : "");
  }
}
