import { Command } from "commander";
import { exportCommand } from "./export.js";
import { infoCommand } from "./info.js";
import { replayCommand } from "./replay.js";

export function logCommand(): Command {
  return new Command("log")
    .description("look into a recording made with serve --record")
    .addCommand(infoCommand())
    .addCommand(exportCommand())
    .addCommand(replayCommand());
}
