/** The panels that are text and figures. */
import type { LoopTiming } from "../../backend/timing-stats.js";
import type { Diagnostic } from "../../gen/trifinger/v1/diagnostics.js";
import { jointName } from "../../robot/joints.js";
import { Saturation, WRENCH_CHANNELS } from "../../robot/observation.js";
import { Phase } from "../../robot/status.js";
import {
  type Frame,
  LOG_LENGTH,
  type Moment,
  type RunState,
  type Score,
  type ServerState,
  type Setup,
} from "../messages.js";
import { byId, create, figure, fillTable, type Row, setText, type Tone } from "./dom.js";

const PHASES: Record<Phase, string> = {
  [Phase.STARTING]: "Starting",
  [Phase.IDLE]: "Idle",
  [Phase.RESETTING]: "Resetting",
  [Phase.RUNNING]: "Running",
  [Phase.FAULT]: "Stopped",
  [Phase.STOPPING]: "Shutting down",
};
/** By `DiagnosticLevel`, whose module would bring the protobuf runtime with it. */
const LEVEL_TONES: Partial<Record<number, Tone>> = { 3: "warn", 4: "error" };
const CHANNELS = ["Fx", "Fy", "Fz", "Tx", "Ty", "Tz"];
/** Their readings are shown instead of their reports. */
const SENSOR_CODES = ["force_torque", "motor_temperature"];
/** Some boards have only one motor. */
const READY_BOARD = /^system on, motor 1 ready, motor 2 (ready|off)$/;
const BINS_PER_PERIOD = 4;

/** With no state, it says that nothing is known. `playing` is for a recording, whose robot is never running. */
export function showPhase(state: RunState | undefined, playing: boolean | undefined): void {
  const [name, tone] = phaseOf(state, playing);
  setText(byId("phase"), name, tone);
  setText(byId("reason"), state ? reasonOf(state) : "", state?.error ? "error" : "");
  document.title = `${name} · TriFinger`;
}

function phaseOf(state: RunState | undefined, playing: boolean | undefined): [string, Tone] {
  if (!state) return ["No data", "warn"];
  if (state.error) return [PHASES[Phase.FAULT], "error"];
  if (playing !== undefined) return playing ? ["Playing", "good"] : ["Paused", ""];
  if (state.waiting) return ["Waiting", ""];
  return [PHASES[state.phase], state.phase === Phase.RUNNING ? "good" : ""];
}

function reasonOf({ run, waiting, error, endReason }: RunState): string {
  if (waiting) return "Nothing moves until its program sends the next action.";
  return error || (endReason && `Run ${run} ended: ${endReason}`);
}

export function showRun({ state, now, score }: Frame, setup: Setup): void {
  const { run, t, controller, queuedActions } = state;
  const peakNm = Math.max(...now.appliedTorque.map((torque) => Math.abs(torque ?? 0)));
  fillTable("run", [
    { name: "run", cells: [run ? figure(run) : "–"] },
    ...(score ? [{ name: "step", cells: [figure(score.step)] }] : []),
    { name: score ? "robot step" : "step", cells: [run && t >= 0 ? figure(t) : "–"] },
    { name: "controller", cells: [controller || "–"] },
    { name: "queued actions", cells: [figure(queuedActions)] },
    {
      name: "action repetitions",
      cells: [figure(now.actionRepetitions)],
      tone: now.actionRepetitions > 0 ? "warn" : "",
    },
    { name: "largest torque", cells: [`${figure(peakNm, 3)} N·m`] },
    ...(score ? scoreRows(score) : []),
  ]);
  fillTable("sensors", [...temperatureRows(now, setup), ...wrenchRows(now)]);
}

function scoreRows({ reward, success, episode }: Score): Row[] {
  return [
    ...(episode ? [{ name: "task", cells: [episode.task] }] : []),
    { name: "reward", cells: [figure(reward, 3)] },
    ...(episode ? [{ name: "return", cells: [figure(episode.totalReward, 2)] }] : []),
    { name: "success", cells: [success ? "yes" : "no"], tone: success ? "good" : "" },
  ];
}

function temperatureRows({ motorTemperature }: Moment, { temperatureSensors, jointCount }: Setup): Row[] {
  return temperatureSensors.map(({ joint, warningC, limitC }) => {
    const celsius = motorTemperature[joint];
    return {
      name: jointName(joint, jointCount),
      cells: [celsius === null ? "no reading" : `${figure(celsius, 1)} of ${figure(limitC)} °C`],
      tone: celsius === null ? "warn" : celsius >= limitC ? "error" : celsius >= warningC ? "warn" : "",
    };
  });
}

function wrenchRows({ wrench, wrenchSaturation }: Moment): Row[] {
  return Array.from({ length: wrench.length / WRENCH_CHANNELS }, (_, sensor) => {
    const at = sensor * WRENCH_CHANNELS;
    const saturated = CHANNELS.filter((_, i) => wrenchSaturation[at + i] !== Saturation.NONE);
    const forces = wrench.slice(at, at + 3).map((newtons) => figure(newtons, 1));
    return {
      name: `force-torque ${sensor}`,
      cells: [saturated.length > 0 ? `saturated: ${saturated.join(" ")}` : `${forces.join(", ")} N`],
      tone: saturated.length > 0 ? "warn" : "",
    };
  });
}

export function showServer({ timing, devices }: ServerState, setup: Setup): void {
  byId("timing-panel").hidden = !timing;
  if (timing) showTiming(timing, setup.periodUs);
  fillTable("devices", devices.filter(({ code }) => !SENSOR_CODES.includes(code)).map(deviceRow));
}

function deviceRow({ source, code, message, values }: Diagnostic): Row {
  if (READY_BOARD.test(message)) return { name: source, cells: ["ready"] };
  return {
    name: source,
    cells: [message],
    tone: values.error || values.silent ? "error" : code === "board" ? "warn" : "",
  };
}

function showTiming(timing: LoopTiming, periodUs: number): void {
  const { cycles, missedPeriods, latenessP50Us, latenessP99Us, latenessMaxUs } = timing;
  const missedPercent = (100 * missedPeriods) / Math.max(1, cycles + missedPeriods);
  const lateness = [latenessP50Us, latenessP99Us, latenessMaxUs].map((us) => figure(us));
  fillTable("loop", [
    { name: "cycles", cells: [figure(cycles)] },
    { name: "periods missed", cells: [`${figure(missedPeriods)} (${figure(missedPercent, 2)}%)`] },
    { name: "late p50 / p99 / max", cells: [lateness.join(" / ")] },
  ]);
  const overflows = [...timing.phaseOverflows, timing.periodOverflows];
  fillTable("spans", [
    { name: "", cells: ["min", "avg", "max", "over"] },
    ...[...timing.phases, timing.cycle].map(({ minUs, avgUs, maxUs }, i) => ({
      name: ["RX", "DO", "TX", "cycle"][i],
      cells: [minUs, avgUs, maxUs, overflows[i]].map((value) => figure(value)),
    })),
  ]);
  const bins = timing.histogramPercent.map((percent, bin, all) => {
    const bar = create("i", "");
    // A rare slow cycle is what one looks for here, so it gets at least a sliver.
    bar.style.setProperty("--share", `${percent > 0 ? Math.max(percent, 4) : 0}%`);
    const share = percent === 0 ? "0" : percent < 0.1 ? "<0.1" : figure(percent, percent < 10 ? 1 : 0);
    const from = `${(bin * periodUs) / BINS_PER_PERIOD}${bin === all.length - 1 ? "+" : ""}`;
    return create("div", bin >= BINS_PER_PERIOD && percent > 0 ? "warn" : "", `${share}%`, bar, from);
  });
  byId("histogram").replaceChildren(...bins);
}

/** The newest comes first. */
export function addToLog(diagnostics: readonly Diagnostic[]): void {
  const log = byId("log");
  for (const { timestampMs, level, message } of diagnostics) {
    const time = create("time", "", new Date(timestampMs).toTimeString().slice(0, 8));
    log.prepend(create("li", LEVEL_TONES[level] ?? "", time, create("span", "", message)));
  }
  while (log.childElementCount > LOG_LENGTH) log.lastElementChild?.remove();
}

export function clearLog(): void {
  byId("log").replaceChildren();
}
