import { Command } from "commander";
import { infoCommand } from "./info.js";

export function logCommand(): Command {
  return new Command("log")
    .description("look into a recording made with serve --record")
    .addCommand(infoCommand());
}
