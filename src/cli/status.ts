import { Command } from "commander";
import { formatDurations, formatHistogram, formatLateness, PHASE_NAMES } from "../backend/timing-stats.js";
import type { RobotInfo, RobotState } from "../client/index.js";
import { countOf } from "../recording/describe.js";
import { addressOption } from "./options.js";

/** A row with no value is left out. */
type Row = [name: string, value: string | false | undefined];

export function statusCommand(): Command {
  return new Command("status")
    .description("show what a running server's robot is doing")
    .addOption(addressOption())
    .option("--json", "print everything, as JSON")
    .action(async ({ address, json }: { address: string; json?: boolean }) => {
      const { TriFingerPlatformFrontend } = await import("../client/index.js");
      const robot = await TriFingerPlatformFrontend.connect(address);
      const state = await robot.getState().finally(() => robot.close());
      console.log(
        json
          ? JSON.stringify({ address, robot: robot.info, state }, null, 2)
          : format(address, robot.info, state),
      );
    });
}

function format(address: string, info: RobotInfo, state: RobotState): string {
  const { timing, status, observation } = state;
  const vector = (values: number[]): string => values.map((value) => value.toFixed(3).padStart(6)).join(" ");
  const rows: Row[] = [
    ["server", `${address}, version ${info.serverVersion}`],
    ["robot", `${info.driver}, ${info.mode}, ${info.jointCount} joints`],
    ["model", info.robotModel],
    ["phase", state.phase],
    ["run", describeRun(state)],
    ["controller", state.controller],
    ["error", status.errorMessage],
    ["recording", state.recording && describeRecording(state.recording)],
    ["position", `${vector(observation.position)} rad`],
    ["torque", `${vector(state.appliedTorque)} N·m`],
    ["tip force", observation.tipForce.length > 0 && vector(observation.tipForce)],
    ...state.devices.map(({ source, message }): Row => ["device", `${source}: ${message}`]),
    ...(timing ? timingRows(timing) : []),
  ];
  return rows.flatMap(([name, value]) => (value ? `${name.padEnd(12)}${value}` : [])).join("\n");
}

function timingRows(timing: NonNullable<RobotState["timing"]>): Row[] {
  const { execution, cycles, missedPeriods, phases, phaseOverflows, cycle, periodOverflows } = timing;
  return [
    ["loop", `${execution}, ${cycles} cycles, ${missedPeriods} periods missed`],
    ["lateness", formatLateness(timing)],
    ...PHASE_NAMES.map(
      (name, i): Row => [name, `${formatDurations(phases[i])}, ${phaseOverflows[i]} overflows`],
    ),
    ["cycle", cycle && `${formatDurations(cycle)}, ${periodOverflows} overflows`],
    ["histogram", formatHistogram(timing.histogramPercent)],
  ];
}

function describeRecording({ path, error, lostSteps }: NonNullable<RobotState["recording"]>): string {
  const lost = lostSteps > 0 ? `; ${countOf(lostSteps, "step")} lost` : "";
  return `${error ? `FAILING: ${error}` : path}${lost}`;
}

function describeRun({ run, t, endReason, queuedActions, status }: RobotState): string {
  if (run === 0) return "none yet";
  if (endReason) return `${run}, ended after ${t + 1} steps: ${endReason}`;
  return `${run}, at step ${t}, ${queuedActions} actions queued, ${status.actionRepetitions} repetitions in a row`;
}
