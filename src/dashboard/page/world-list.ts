import type { Frame } from "../messages.js";
import { byId, figure, fillTable, setText } from "./dom.js";

/** The reward and success of the worlds around the one that is watched. A click on a row watches that world. */
export class WorldList {
  #indices: readonly number[] = [];

  constructor(watch: (index: number) => void) {
    byId("worlds").addEventListener("click", ({ target }) => {
      const row = (target as Element).closest("tr");
      if (row && row.rowIndex > 0) watch(this.#indices[row.rowIndex - 1]);
    });
  }

  show({ worlds }: Frame): void {
    byId("worlds-panel").hidden = !worlds;
    if (!worlds) return;
    const { count, watched, listed } = worlds;
    this.#indices = listed.map(({ index }) => index);
    const range = `${figure(this.#indices[0])} to ${figure(this.#indices.at(-1))}`;
    setText(byId("worlds-note"), `${range} of ${figure(count)}`);
    fillTable("worlds", [
      { name: "", cells: ["step", "reward", "success"] },
      ...listed.map(({ index, step, reward, success }) => ({
        name: `${figure(index)}${index === watched ? " ◂" : ""}`,
        cells: [figure(step), figure(reward, 3), success ? "yes" : "no"],
        tone: success ? ("good" as const) : undefined,
      })),
    ]);
  }
}
