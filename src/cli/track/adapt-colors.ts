import { Command } from "commander";
import type { CameraRig } from "../../camera/rig.js";
import { InvalidArgumentError } from "../../common/errors.js";
import type { Recording } from "../../recording/index.js";
import type { ModelName } from "../../robot/config.js";
import { CAMERA_NAMES } from "../../robot/image.js";
import { type RobotBuild, sceneFor } from "../../robot/scene.js";
import type { Sighting } from "../../tracking/tracker.js";
import { withRecording } from "../log/with-recording.js";
import { robotOption } from "../options.js";
import { checkCanSave, save } from "../save.js";
import {
  addCubeFlags,
  type CubeFlags,
  loadColors,
  type TrackedKind,
  trackedKindIn,
  trackedOption,
} from "./flags.js";
import type { RecordedFrame } from "./recorded-sightings.js";

interface AdaptOptions extends CubeFlags {
  readonly cameraCalibration?: string;
  readonly robot?: ModelName;
  readonly object?: TrackedKind;
  readonly output: string;
}

/** Of a recording's frames, between half this many and this many are used. */
const MAX_FRAMES = 24;

const HELP = `
Give frames in which the cube lies on different faces. It starts from --cube or --colors.

Examples:
  trifinger adapt-colors -o colors.yml run.mcap
  trifinger adapt-colors -o colors.yml --camera-calibration DIR a60.png a180.png a300.png b60.png b180.png b300.png`;

export function adaptColorsCommand(): Command {
  const command = new Command("adapt-colors")
    .description("learn the colours of your cube, in your light, for the tracker's --colors")
    .argument("<files...>", "a recording made with --record-images, or three images for each frame")
    .requiredOption("-o, --output <file>", "a new file to write")
    .option(
      "--camera-calibration <folder>",
      "the three cameras' calibration files (default: the recording's)",
    )
    .addOption(trackedOption("cube; a recording names its own"))
    .addOption(robotOption("pro; a recording names its own"))
    .addHelpText("after", HELP)
    .action((paths: string[], options: AdaptOptions) => {
      checkCanSave(options.output);
      return paths.length === 1
        ? withRecording(paths[0], (recording) => fromRecording(recording, options))
        : fromImages(paths, options);
    });
  return addCubeFlags(command);
}

async function fromImages(paths: readonly string[], options: AdaptOptions): Promise<void> {
  if (paths.length % CAMERA_NAMES.length !== 0) {
    throw new InvalidArgumentError(
      `there are ${paths.length} images; give three for each frame, in the order ${CAMERA_NAMES.join(", ")}`,
    );
  }
  if (options.cameraCalibration === undefined) {
    throw new InvalidArgumentError("images need --camera-calibration FOLDER");
  }
  const { rig, frames } = (await import("./image-files.js")).loadFrames(paths, options.cameraCalibration);
  await adapt(
    rig,
    { robotModel: options.robot },
    frames.map((pictures) => ({ pictures })),
    options,
  );
}

async function fromRecording(recording: Recording, options: AdaptOptions): Promise<void> {
  const { recordedFrames, rigOf } = await import("./recorded-sightings.js");
  const rig = rigOf(recording, options.cameraCalibration);
  // Evenly spread over a number that is not known until the end.
  let kept: RecordedFrame[] = [];
  let [index, every] = [0, 1];
  for await (const frame of recordedFrames(recording, recording.runs)) {
    if (index++ % every !== 0 || kept.push(frame) <= MAX_FRAMES) continue;
    kept = kept.filter((_, i) => i % 2 === 0);
    every *= 2;
  }
  await adapt(
    rig,
    recording.header.robot,
    kept.map((frame) => frame.sighting()),
    { ...options, object: options.object ?? trackedKindIn(recording.header.objects) },
  );
}

async function adapt(
  rig: CameraRig,
  robot: RobotBuild,
  sightings: readonly Sighting[],
  options: AdaptOptions,
): Promise<void> {
  const { adaptColors } = await import("../../tracking/adapt-colors.js");
  const { formatColors } = await import("./colors-file.js");
  const { FACE_NAMES } = await import("../../config/colors-file.js");
  const setup = {
    rig,
    scene: sceneFor(robot, options.object ?? "cube", "tracking"),
    colors: await loadColors(options),
  };
  const { colors, unseenFaces, foundBefore, foundAfter } = adaptColors(setup, sightings);
  const tally = `the cube is found in ${foundAfter} of ${sightings.length} frames with the new colours, and in ${foundBefore} with the old`;
  if (foundAfter < Math.max(1, foundBefore)) {
    throw new InvalidArgumentError(
      `${tally}, so nothing was written; check the calibration, the cameras' order and --cube, or start from a --colors file with rough hues`,
    );
  }
  await save([formatColors(colors)], options.output);
  if (unseenFaces.length > 0) {
    const names = unseenFaces.map((face) => FACE_NAMES[face]).join(", ");
    console.error(
      `warning: no frame shows ${names}, whose colour is unchanged; add frames with the cube turned`,
    );
  }
  console.log(`wrote ${options.output}: ${tally}`);
}
