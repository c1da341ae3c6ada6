import { Command } from "commander";
import { InvalidArgumentError } from "../../common/errors.js";
import { printable } from "../../common/printable.js";
import { physicsFrom } from "../../config/physics-file.js";
import { DRIVER_NAMES, openDriver, simulatorOf } from "../../drivers/open-driver.js";
import { countOf } from "../../recording/describe.js";
import type { Recording } from "../../recording/index.js";
import type { ReplayReport } from "../../recording/replay.js";
import { trackedIn } from "../../robot/objects.js";
import { pluginContext } from "../../sim/plugin.js";
import { loadObjects, objectOption } from "../options.js";
import { loadPhysics, physicsOption } from "../simulation-flags.js";
import { withProgress } from "./progress.js";
import { chosenRuns, runOption, withRecording } from "./with-recording.js";

interface ReplayOptions {
  readonly driver: string;
  readonly object?: string;
  readonly physics?: string | false;
  readonly run?: number;
  readonly json?: boolean;
}

export function replayCommand(): Command {
  return new Command("replay")
    .description("feed a recording's actions to the simulator, and report how far it departs")
    .argument("<file>", "the recording")
    .option("--driver <name>", "sim, fast, or the path of a plug-in simulator", "sim")
    .addOption(objectOption("the recording's"))
    .addOption(physicsOption("the recording's, if it has any"))
    .option("--no-physics", "use the simulator's own values")
    .addOption(runOption())
    .option("--json", "print the figures as JSON")
    .action((path: string, options: ReplayOptions) => {
      // Before it is opened, because even that would disturb boards that are in use.
      if (!simulatorOf(options.driver) && DRIVER_NAMES.includes(options.driver)) {
        throw new InvalidArgumentError(
          `--driver ${options.driver} is not a simulator; use sim, fast or the path of a module`,
        );
      }
      return withRecording(path, (recording) => replayAndPrint(recording, options));
    });
}

async function replayAndPrint(recording: Recording, options: ReplayOptions): Promise<void> {
  const [{ configOf, physicsOf }, { replay }] = await Promise.all([
    import("../../recording/index.js"),
    import("../../recording/replay.js"),
  ]);
  const runs = chosenRuns(recording, options.run);
  const first = runs.find((run) => run.steps > 0);
  if (!first)
    throw new InvalidArgumentError(`${recording.path} has no steps to replay; see trifinger log info`);
  const [step] = await recording.readSteps(first.run, 0, 1);
  const seen = step?.camera?.objectPose ? trackedIn(recording.header.objects) : "none";
  const object = (await loadObjects(options.object)) ?? recording.header.scene ?? seen;

  const config = configOf(recording.header);
  const context = pluginContext(config, object, ({ level, message }) => {
    if (level !== "state") console.error(printable(message));
  });
  const replacesPhysics = options.physics !== undefined;
  const physics =
    options.physics === false
      ? undefined
      : ((await loadPhysics(options.physics, config)) ?? physicsOf(recording.header));
  const driver = await openDriver(options.driver, { ...context, physics: physics && physicsFrom(physics) });
  const report = await withProgress("replaying", (onProgress) =>
    replay(recording, { runs, config, driver, replacesPhysics, onProgress }),
  ).finally(() => driver.close());
  if (report.steps === 0)
    throw new InvalidArgumentError(`no step could be replayed: ${report.runs[runs.indexOf(first)].stopped}`);
  console.log(
    options.json
      ? JSON.stringify(report, null, 2)
      : format(report, recording.header.robot.driver, driver.traits.name),
  );
}

function format(
  { steps, joints, objectMaxM, runs }: ReplayReport,
  recorded: string,
  simulator: string,
): string {
  const figure = (value: number): string => (value === 0 ? "0" : value.toPrecision(3));
  const row = (name: string, ...cells: string[]): string =>
    name.padEnd(18) + cells.map((cell) => cell.padStart(14)).join("");
  return [
    `${countOf(steps, "step")} of ${recorded}, replayed on ${simulator}, depart by:`,
    row("", "position", "", "velocity").trimEnd(),
    row("joint", "rms (rad)", "max (rad)", "rms (rad/s)", "max (rad/s)"),
    ...joints.map((j) =>
      row(j.joint, ...[j.positionRmsRad, j.positionMaxRad, j.velocityRmsRadS, j.velocityMaxRadS].map(figure)),
    ),
    ...(objectMaxM === undefined ? [] : [`objects: at most ${figure(objectMaxM)} m`]),
    ...runs.map(
      ({ run, steps, positionMaxRad, stopped }) =>
        `run ${run}: at most ${figure(positionMaxRad)} rad in ${countOf(steps, "step")}${stopped ? `; then ${stopped}` : ""}`,
    ),
  ]
    .map(printable)
    .join("\n");
}
