import { Command } from "commander";
import type { ModelName } from "../../robot/config.js";
import { sceneFor } from "../../robot/scene.js";
import { CONFIDENT } from "../../tracking/estimate.js";
import { robotOption } from "../options.js";
import { addCubeFlags, type CubeFlags, loadColors, type TrackedKind, trackedOption } from "./flags.js";

interface TrackOptions extends CubeFlags {
  readonly cameraCalibration: string;
  readonly robot?: ModelName;
  readonly object?: TrackedKind;
  readonly overlay?: string;
}

const HELP = `
The images are PNG or JPEG files of their calibration's size. A grey one is taken for raw Bayer.
Prints JSON: position in m, orientation as x, y, z, w, and a confidence from 0 to 1.
Below a confidence of ${CONFIDENT}, do not trust the pose.

Example:
  trifinger track --camera-calibration /etc/trifingerpro --overlay seen.png 60.png 180.png 300.png`;

export function trackCommand(): Command {
  const command = new Command("track")
    .description("find the cube's or the cuboid's pose in three camera images")
    .argument("<image60>", "from camera60")
    .argument("<image180>", "from camera180")
    .argument("<image300>", "from camera300")
    .requiredOption("--camera-calibration <folder>", "the three cameras' calibration files")
    .option("--overlay <file>", "draw its outline on the images, and write them to this PNG or JPEG file")
    .addOption(trackedOption())
    .addOption(robotOption("pro"))
    .addHelpText("after", HELP)
    .action(() => track(command.args, command.opts()));
  return addCubeFlags(command);
}

async function track(paths: readonly string[], options: TrackOptions): Promise<void> {
  const { loadFrames } = await import("./image-files.js");
  const { CUBE_LOST, CubeTracker } = await import("../../tracking/tracker.js");
  const { rig, frames } = loadFrames(paths, options.cameraCalibration);
  const [pictures] = frames;
  const scene = sceneFor({ robotModel: options.robot }, options.object ?? "cube");
  const { pose, problems } = new CubeTracker({
    rig,
    scene,
    colors: await loadColors(options),
  }).track({ pictures });
  if (options.overlay !== undefined) {
    const { checkOverlayPath, writeOverlay } = await import("./overlay.js");
    checkOverlayPath(options.overlay, paths);
    await writeOverlay(options.overlay, rig, pictures, scene.objects[0], pose);
  }
  const unexplained = problems.length === 0 && pose.confidence < CONFIDENT;
  for (const { message } of unexplained ? [CUBE_LOST] : problems) console.error(`warning: ${message}`);
  console.log(JSON.stringify(pose));
}
