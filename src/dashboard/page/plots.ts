import { jointName } from "../../robot/joints.js";
import { fingerCount, JOINTS_PER_FINGER } from "../../robot/observation.js";
import { type Frame, type Sample, type Setup, WINDOW_S } from "../messages.js";
import { Chart, type ChartSpec, type Point } from "./chart.js";
import { byId, create } from "./dom.js";
import { painter } from "./painter.js";

const REDRAW_INTERVAL_MS = 100;

/** A chart for each joint's position and torque, and each fingertip. A finger has a column. */
export class Plots {
  readonly #repaint = painter(REDRAW_INTERVAL_MS, () => this.#paint());
  #charts: Chart[] = [];
  #setup = "";
  #trace = "";
  #points: Point[] = [];
  #drawn = false;
  #now: Sample | undefined;

  configure(setup: Setup): void {
    const { jointCount, maxTorqueNm, softLowerRad, softUpperRad, hasRewards } = setup;
    if (JSON.stringify(setup) === this.#setup) return;
    this.#setup = JSON.stringify(setup);
    for (const chart of this.#charts.splice(0)) chart.destroy();
    this.#points = [];
    this.#now = undefined;

    const fingers = fingerCount(jointCount);
    const columns = Math.max(1, fingers);
    const joints = Array.from(
      { length: jointCount },
      (_, i) => JOINTS_PER_FINGER * (i % columns) + Math.floor(i / columns),
    );
    const nameOf = (j: number): string => jointName(j, jointCount).replace(/finger(\d+)_/, "$1° ");
    const positions = joints.map((j) => ({
      name: nameOf(j),
      actual: (sample: Sample) => sample.position[j],
      wanted: (sample: Sample) => sample.target[j],
      limits: [softLowerRad[j], softUpperRad[j]].filter((limit) => limit !== null),
      hasTimeAxis: false,
    }));
    const torques = joints.map((j) => ({
      name: nameOf(j),
      actual: (sample: Sample) => sample.appliedTorque[j],
      wanted: (sample: Sample) => sample.desiredTorque[j],
      limits: [-maxTorqueNm, maxTorqueNm],
      hasTimeAxis: fingers === 0 && j === jointCount - 1,
    }));
    const tips = Array.from({ length: fingers }, (_, finger) => ({
      name: fingers > 1 ? `${120 * finger}° tip` : "tip",
      actual: (sample: Sample) => sample.tipForce[finger],
      limits: [],
      span: [0, 1],
      hasTimeAxis: true,
    }));
    const reward = {
      name: "reward",
      actual: (sample: Sample) => sample.reward ?? null,
      limits: [],
      hasTimeAxis: true,
    };
    byId("plots").replaceChildren(
      this.#panel(
        "Position",
        "rad",
        { wanted: "target", actual: "measured", limit: "limit" },
        positions,
        columns,
      ),
      this.#panel(
        "Torque",
        "N·m",
        { wanted: "desired", actual: "applied", limit: "limit" },
        torques,
        columns,
      ),
      ...(fingers > 0 ? [this.#panel("Fingertip force", "0 to 1", {}, tips, columns)] : []),
      ...(hasRewards ? [this.#panel("Episode", "per step", {}, [reward], 1)] : []),
    );
  }

  add({ trace, maxSpacingS, samples, now }: Frame): void {
    if (trace !== this.#trace) this.clear();
    this.#trace = trace;
    const points = this.#points;
    for (const sample of samples) {
      const sinceS = sample.timeS - (points.at(-1)?.timeS ?? -Infinity);
      // A new stream begins with steps that may be here already.
      if (sinceS <= 0) continue;
      if (sinceS > maxSpacingS) points.push({ timeS: sample.timeS - maxSpacingS, gap: true });
      points.push(sample);
      this.#drawn = false;
    }
    const oldestS = (points.at(-1)?.timeS ?? 0) - WINDOW_S;
    points.splice(
      0,
      points.findIndex(({ timeS }) => timeS >= oldestS),
    );
    this.#now = now;
    this.#repaint();
  }

  clear(): void {
    this.#points = [];
    this.#drawn = false;
  }

  #paint(): void {
    const timesS = this.#points.map(({ timeS }) => timeS);
    for (const chart of this.#charts) {
      if (this.#now) chart.showValue(this.#now);
      if (!this.#drawn) chart.draw(timesS, this.#points);
    }
    this.#drawn = true;
  }

  #panel(
    title: string,
    unit: string,
    keys: Readonly<Record<string, string>>,
    specs: readonly ChartSpec[],
    columns: number,
  ): HTMLElement {
    const charts = specs.map((spec) => new Chart(spec));
    this.#charts.push(...charts);
    const grid = create("div", "charts", ...charts.map(({ element }) => element));
    grid.style.gridTemplateColumns = `repeat(${columns}, 1fr)`;
    const legend = Object.entries(keys).map(([line, name]) => {
      const key = create("span", "key", name);
      key.style.setProperty("--key", `var(--${line})`);
      return key;
    });
    const heading = create("span", "", `${title} `, create("small", "", unit));
    const panel = create("section", "", create("h2", "", heading, create("small", "", ...legend)), grid);
    // The half is for the heading.
    panel.style.flexGrow = String(specs.length / columns + 0.5);
    return panel;
  }
}
