import { Command } from "commander";
import { printable } from "../../common/printable.js";
import { countOf, describeEpisode, describeGap, isWhole } from "../../recording/describe.js";
import type { RecordedEpisode, RecordedRun, Recording } from "../../recording/index.js";
import { describeObjects } from "../../robot/objects.js";
import { withRecording } from "./with-recording.js";

interface InfoOptions {
  readonly json?: boolean;
  readonly diagnostics?: boolean;
}

/** Indexed by the proto's numbers. */
const MODES = ["unknown", "realtime", "lockstep"];
const LEVELS = ["unknown", "state", "info", "warn", "error"];

export function infoCommand(): Command {
  return new Command("info")
    .description("check a recording, and list its robot, runs, episodes and gaps")
    .argument("<file>", "the recording")
    .option("--diagnostics", "print its diagnostics instead, one to a line")
    .option("--json", "print everything, as JSON")
    .action((path: string, options: InfoOptions) =>
      withRecording(path, async (recording) => {
        if (options.diagnostics) await printDiagnostics(recording, options);
        else console.log(options.json ? toJson(recording) : format(recording));
      }),
    );
}

async function printDiagnostics(recording: Recording, { json }: InfoOptions): Promise<void> {
  for await (const diagnostic of recording.diagnostics()) {
    const level = LEVELS[diagnostic.level];
    const line = `${new Date(diagnostic.timestampMs).toJSON()} ${level} ${diagnostic.message}`;
    console.log(json ? JSON.stringify({ ...diagnostic, level }) : printable(line));
  }
}

function toJson(recording: Recording): string {
  const { path, sizeBytes, header, runs, episodes, gaps, diagnosticCounts, problem } = recording;
  const robot = { ...header.robot, mode: MODES[header.robot.mode] };
  const summary = {
    path,
    sizeBytes,
    ...header,
    robot,
    runs,
    episodes: episodes.map(({ observationSpace, actionSpace, ...episode }) => episode),
    gaps,
    diagnosticCounts,
    problem: problem?.message,
  };
  return JSON.stringify(summary, null, 2);
}

function format(recording: Recording): string {
  const { path, sizeBytes, header, runs, episodes, gaps, diagnosticCounts, problem } = recording;
  const { robot, scene, timestampMs } = header;
  const { info, warn, error } = diagnosticCounts;
  const steps = runs.reduce((sum, run) => sum + run.steps, 0);
  const frames = runs.reduce((sum, run) => sum + run.frames, 0);
  const objects =
    scene && scene !== "none" ? `, ${typeof scene === "string" ? scene : describeObjects(scene)}` : "";
  const episodeRows = new Map(
    episodes.map((episode) => [episode.run, [["  episode", describeEpisode(episode)]]]),
  );
  const rows = [
    ["file", `${path}, ${(sizeBytes / 1e6).toFixed(1)} MB, ${problem ? "incomplete" : "complete"}`],
    ["recorded", `${new Date(timestampMs).toJSON()}, by version ${robot.serverVersion}`],
    [
      "robot",
      `${robot.driver}, ${MODES[robot.mode]}, ${countOf(robot.jointNames.length, "joint")}${objects}`,
    ],
    ["model", robot.robotModel],
    ["steps", `${steps}, in ${countOf(runs.length, "run")}`],
    ["episodes", describeEpisodes(episodes)],
    ["images", frames > 0 ? `of ${countOf(frames, "frame")}` : "none"],
    ["diagnostics", `${info} info, ${countOf(warn, "warning")}, ${countOf(error, "error")}`],
    ...runs.flatMap((run) => [
      [`run ${run.run}`, describeRun(run, robot.periodS)],
      ...(episodeRows.get(run.run) ?? []),
    ]),
    ...gaps.map((gap) => ["gap", describeGap(gap)]),
  ];
  return rows.map(([name, value]) => printable(`${name.padEnd(11)} ${value}`)).join("\n");
}

function describeEpisodes(episodes: readonly RecordedEpisode[]): string {
  if (episodes.length === 0) return "none";
  const whole = episodes.filter(isWhole);
  const unfinished =
    episodes.length > whole.length ? `, and ${episodes.length - whole.length} unfinished` : "";
  return `${whole.length} whole, of which ${whole.filter(({ success }) => success).length} succeeded${unfinished}`;
}

function describeRun({ steps, length, controller, end }: RecordedRun, periodS: number): string {
  const missing = length > steps ? `, ${length - steps} missing` : "";
  const ending = end ? `${end.failed ? "failed" : "ended"}: ${end.reason}` : "its end is not in the file";
  return `${countOf(length, "step")} (${(length * periodS).toFixed(3)} s${missing}) by ${controller}; ${ending}`;
}
