import { Command } from "commander";
import { calibrateCommand } from "./calibrate.js";
import { decodeCommand } from "./decode.js";
import { doctorCommand } from "./doctor.js";
import { emulateCommand } from "./emulate.js";

export function canCommand(): Command {
  return new Command("can")
    .description("bring up, calibrate, inspect or emulate the motor boards")
    .addCommand(doctorCommand())
    .addCommand(calibrateCommand())
    .addCommand(decodeCommand())
    .addCommand(emulateCommand());
}
