#!/usr/bin/env node
import { Command } from "commander";
import { blameAddressLimit, missingNodeFlags } from "../common/address-space.js";
import { messageOf } from "../common/errors.js";
import { VERSION } from "../common/version.js";
import { canCommand } from "./can/index.js";
import { checkCommand } from "./check.js";
import { demoCommand } from "./demo.js";
import { exciteCommand } from "./excite.js";
import { fitCommand } from "./fit.js";
import { logCommand } from "./log/index.js";
import { followRelauncher, relaunch } from "./relaunch.js";
import { selfTestCommand } from "./self-test.js";
import { serveCommand } from "./serve.js";
import { statusCommand } from "./status.js";
import { adaptColorsCommand } from "./track/adapt-colors.js";
import { trackCommand } from "./track/track.js";

const program = new Command("trifinger")
  .description("Serve a TriFinger robot, simulated or real, over gRPC.")
  .version(VERSION)
  .addCommand(serveCommand())
  .addCommand(demoCommand())
  .addCommand(statusCommand())
  .addCommand(selfTestCommand())
  .addCommand(trackCommand())
  .addCommand(adaptColorsCommand())
  .addCommand(logCommand())
  .addCommand(exciteCommand())
  .addCommand(fitCommand())
  .addCommand(canCommand())
  .addCommand(checkCommand());

/** Commander puts its "Did you mean" on a second line. */
function keepErrorsToOneLine(command: Command): void {
  command.configureOutput({ outputError: (text, write) => write(`${text.trim().replaceAll("\n", " ")}\n`) });
  command.commands.forEach(keepErrorsToOneLine);
}
keepErrorsToOneLine(program);

// As in `trifinger status | head -1`: the reader has seen enough.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") throw error;
});

try {
  const flags = missingNodeFlags();
  if (flags.length > 0) await relaunch(flags);
  followRelauncher();
  await program.parseAsync();
} catch (error) {
  console.error(`error: ${messageOf(blameAddressLimit(error))}`);
  process.exitCode = 1;
}
