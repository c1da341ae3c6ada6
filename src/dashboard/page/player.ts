import type { Frame, Mark, Setup } from "../messages.js";
import { call, causeOf } from "./api.js";
import { byId, create, figure, setBanner, setText } from "./dom.js";

const INTERVAL_MS = 50;
/** No frame is shown, or none that the plots can go on from. */
const NOWHERE = -1;

/** Plays a recording. The scrubber holds the place, and the page shows the frame there as soon as it can. */
export class Player {
  readonly #show: (frame: Frame) => void;
  readonly #onPlayOrPause: () => void;
  readonly #rewind: () => void;
  readonly #scrubber = byId<HTMLInputElement>("scrubber");
  #periodMs = 1;
  #shown = NOWHERE;
  #loading = false;
  #timer: number | undefined;

  constructor(show: (frame: Frame) => void, rewind: () => void, onPlayOrPause: () => void) {
    this.#onPlayOrPause = onPlayOrPause;
    this.#show = show;
    this.#rewind = rewind;
    byId("play").addEventListener("click", () => this.#setPlaying(!this.playing));
    this.#scrubber.addEventListener("input", () => this.#goTo(this.#scrubber.valueAsNumber));
  }

  get playing(): boolean {
    return this.#timer !== undefined;
  }

  configure({ recordedSteps, periodUs, marks = [] }: Setup): void {
    byId("player").hidden = recordedSteps === undefined;
    this.#setPlaying(false);
    if (recordedSteps === undefined) return;
    this.#periodMs = periodUs / 1000;
    this.#scrubber.max = String(recordedSteps - 1);
    byId("marks").replaceChildren();
    for (const mark of marks) byId("marks").append(this.#buttonFor(mark, recordedSteps - 1));
    this.#shown = NOWHERE;
    void this.#load();
  }

  #buttonFor({ kind, place, label }: Mark, lastPlace: number): HTMLElement {
    const button = Object.assign(create("button", kind), { type: "button", title: label, ariaLabel: label });
    button.style.setProperty("--place", `${(100 * place) / Math.max(lastPlace, 1)}%`);
    button.addEventListener("click", () => this.#goTo(place));
    return button;
  }

  #goTo(place: number): void {
    this.#setPlaying(false);
    this.#scrubber.valueAsNumber = place;
    void this.#load();
  }

  #setPlaying(playing: boolean): void {
    clearInterval(this.#timer);
    this.#timer = playing ? this.#play() : undefined;
    setText(byId("play"), playing ? "Pause" : "Play");
    this.#onPlayOrPause();
  }

  /** Returns its timer. */
  #play(): number {
    const scrubber = this.#scrubber;
    const from = scrubber.value === scrubber.max ? 0 : scrubber.valueAsNumber;
    const startMs = performance.now();
    return window.setInterval(() => {
      scrubber.valueAsNumber = from + (performance.now() - startMs) / this.#periodMs;
      if (scrubber.value === scrubber.max) this.#setPlaying(false);
      void this.#load();
    }, INTERVAL_MS);
  }

  /** One request at a time, so that a quick hand skips places instead of queueing them. */
  async #load(): Promise<void> {
    const place = this.#scrubber.valueAsNumber;
    const seconds = (steps: number): string => figure((steps * this.#periodMs) / 1000, 3);
    setText(byId("place"), `${seconds(place)} / ${seconds(Number(this.#scrubber.max))} s`);
    if (this.#loading) return;
    this.#loading = true;
    const after = place > this.#shown ? this.#shown : NOWHERE;
    try {
      const frame: Frame = await (await call(`frame?place=${place}&after=${after}`)).json();
      if (after === NOWHERE) this.#rewind();
      this.#show(frame);
      this.#shown = place;
      setBanner("refusal", "");
    } catch (error) {
      setBanner("refusal", `This place cannot be shown: ${causeOf(error)}.`);
    }
    this.#loading = false;
    if (this.#scrubber.valueAsNumber !== place) void this.#load();
  }
}
