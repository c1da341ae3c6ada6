import { Command } from "commander";
import { exportCommand } from "./export.js";
import { infoCommand } from "./info.js";
import { repairCommand } from "./repair.js";
import { replayCommand } from "./replay.js";
import { trackRecordingCommand } from "./track.js";
import { viewCommand } from "./view.js";

export function logCommand(): Command {
  return new Command("log")
    .description("look into a recording made with serve --record")
    .addCommand(infoCommand())
    .addCommand(exportCommand())
    .addCommand(repairCommand())
    .addCommand(replayCommand())
    .addCommand(trackRecordingCommand())
    .addCommand(viewCommand());
}
