import { Command } from "commander";
import type { Recording } from "../../recording/index.js";
import { sceneFor } from "../../robot/scene.js";
import { ProblemLog } from "../../tracking/problem-log.js";
import {
  addCubeFlags,
  type CubeFlags,
  loadColors,
  type TrackedKind,
  trackedKindIn,
  trackedOption,
} from "../track/flags.js";
import { chosenRuns, runOption, withRecording } from "./with-recording.js";

interface TrackOptions extends CubeFlags {
  readonly cameraCalibration?: string;
  readonly object?: TrackedKind;
  readonly run?: number;
}

export function trackRecordingCommand(): Command {
  const command = new Command("track")
    .description("find the cube again in a recording's images, and print a line of JSON per frame")
    .argument("<file>", "a recording made with --record-images")
    .option(
      "--camera-calibration <folder>",
      "the three cameras' calibration files (default: the recording's)",
    )
    .addOption(trackedOption("the recording's"))
    .addOption(runOption())
    .action((path: string, options: TrackOptions) =>
      withRecording(path, (recording) => track(recording, options)),
    );
  return addCubeFlags(command);
}

async function track(recording: Recording, options: TrackOptions): Promise<void> {
  const { recordedFrames, rigOf } = await import("../track/recorded-sightings.js");
  const { CubeTracker } = await import("../../tracking/tracker.js");
  const rig = rigOf(recording, options.cameraCalibration);
  const { robot, objects } = recording.header;
  const scene = sceneFor(robot, options.object ?? trackedKindIn(objects), "tracking");
  const tracker = new CubeTracker({ rig, scene, colors: await loadColors(options) });
  let place = { run: 0, t: 0 };
  const log = new ProblemLog(({ level, message }) =>
    console.error(`${level === "warn" ? "warning: " : ""}run ${place.run}, step ${place.t}: ${message}`),
  );
  for await (const frame of recordedFrames(recording, chosenRuns(recording, options.run))) {
    // As in `| head`: the reader has seen enough.
    if (!process.stdout.writable) return;
    if (frame.run !== place.run) tracker.forget();
    place = { run: frame.run, t: frame.t };
    const { pose, filteredPose, problems } = tracker.track(frame.sighting());
    log.note({ pose, problems });
    console.log(
      JSON.stringify({ ...place, timestamp_ms: frame.timestampMs, ...pose, filtered: filteredPose }),
    );
  }
}
