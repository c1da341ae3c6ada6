import { Command } from "commander";

export function checkCommand(): Command {
  return new Command("check")
    .description("read a configuration, calibration, physics, objects or goal file, and print it as JSON")
    .argument("<file>", "a YAML or JSON file; its kind is told from its content")
    .action(async (path: string): Promise<void> => {
      // Loaded here so that the other commands and --help do not pay for the parsers.
      const { readUserFile } = await import("./read-file.js");
      const { describeFile } = await import("./describe-file.js");
      const warn = (message: string): void => console.error(`warning: ${message}`);
      process.stdout.write(`${describeFile(readUserFile(path), warn)}\n`);
    });
}
