import uPlot from "uplot";
import { type Sample, WINDOW_S } from "../messages.js";
import { color, create, figure, setText } from "./dom.js";

type Read = (sample: Sample) => number | null;

export interface ChartSpec {
  readonly name: string;
  readonly actual: Read;
  readonly wanted?: Read;
  /** Marked with dashes, and always in view. */
  readonly limits: readonly number[];
  /** In view as well. */
  readonly span?: readonly number[];
  readonly hasTimeAxis: boolean;
}

/** A point of the plots, or a break in them. */
export type Point = Sample | { readonly timeS: number; readonly gap: true };

const FONT = "10px sans-serif";
/** Of the range, above and below it. */
const MARGIN = 0.1;

/** One quantity over time, with what was asked of it, its limits and its present value. */
export class Chart {
  readonly element: HTMLElement;
  readonly #spec: ChartSpec;
  readonly #value = create("output", "");
  readonly #plot: uPlot;
  readonly #resizes: ResizeObserver;

  constructor(spec: ChartSpec) {
    const area = create("div", "");
    const caption = create("figcaption", "", create("span", "", spec.name), this.#value);
    this.element = create("figure", "chart", caption, area);
    this.#spec = spec;
    this.#plot = new uPlot(optionsOf(spec), [[], [], []], area);
    this.#resizes = new ResizeObserver(([{ contentRect }]) => {
      this.#plot.setSize({ width: Math.floor(contentRect.width), height: Math.floor(contentRect.height) });
    });
    this.#resizes.observe(area);
  }

  draw(timesS: number[], points: readonly Point[]): void {
    const line = (read?: Read): (number | null)[] =>
      points.map((point) => (read && !("gap" in point) ? read(point) : null));
    this.#plot.setData([timesS, line(this.#spec.wanted), line(this.#spec.actual)]);
  }

  showValue(now: Sample): void {
    setText(this.#value, figure(this.#spec.actual(now), 3));
  }

  destroy(): void {
    this.#resizes.disconnect();
    this.#plot.destroy();
  }
}

function optionsOf({ limits, span = [], hasTimeAxis }: ChartSpec): uPlot.Options {
  const marks = [...limits, ...span];
  const axis = { stroke: color("dim"), font: FONT, ticks: { show: false }, gap: 3 };
  const grid = { stroke: color("line"), width: 1 };
  const limitColor = color("limit");
  const rangeOf = (least: number | null, most: number | null): uPlot.Range.MinMax => {
    const low = Math.min(...marks, least ?? marks[0] ?? -1);
    const high = Math.max(...marks, most ?? marks[0] ?? 1);
    const margin = MARGIN * Math.max(high - low, 0.1);
    return [low - margin, high + margin];
  };
  const drawLimits = (plot: uPlot): void => {
    const { ctx, bbox } = plot;
    ctx.save();
    Object.assign(ctx, { strokeStyle: limitColor, lineWidth: uPlot.pxRatio });
    ctx.setLineDash([3 * uPlot.pxRatio, 3 * uPlot.pxRatio]);
    ctx.beginPath();
    for (const limit of limits) {
      const y = Math.round(plot.valToPos(limit, "y", true)) + 0.5;
      ctx.moveTo(bbox.left, y);
      ctx.lineTo(bbox.left + bbox.width, y);
    }
    ctx.stroke();
    ctx.restore();
  };
  return {
    width: 100,
    height: 50,
    padding: [2, 0, hasTimeAxis ? 0 : 2, 0],
    legend: { show: false },
    cursor: { show: false },
    scales: {
      x: {
        time: false,
        range: (_plot, _first, lastS) => [
          Math.max(0, (lastS ?? 0) - WINDOW_S),
          Math.max(lastS ?? 0, WINDOW_S),
        ],
      },
      y: { range: (_plot, least, most) => rangeOf(least, most) },
    },
    axes: [
      {
        ...axis,
        grid,
        incrs: [2, 4],
        space: 36,
        size: hasTimeAxis ? 16 : 0,
        values: (plot, ticks) =>
          // A label at the right edge would be cut.
          ticks.map((s) => (hasTimeAxis && plot.valToPos(s, "x") < plot.width - 48 ? `${s} s` : "")),
      },
      {
        ...axis,
        grid: { show: false },
        size: 34,
        splits: (_plot, _axis, low, high) =>
          marks.length > 1 ? marks : [0.9 * low + 0.1 * high, 0.1 * low + 0.9 * high],
        values: (_plot, ticks) => ticks.map((tick) => figure(tick, 2)),
      },
    ],
    series: [
      {},
      // A wild request must not squash what the robot really did, so it does not set the range.
      { stroke: color("wanted"), width: 1, pxAlign: 0, auto: false, points: { show: false } },
      { stroke: color("actual"), width: 1.5, pxAlign: 0, points: { show: false } },
    ],
    hooks: { drawAxes: [drawLimits] },
  };
}
