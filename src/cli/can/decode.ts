import { createReadStream } from "node:fs";
import { Command } from "commander";
import { formatFrame, parseCandumpLine, readLogLines } from "../../can/candump.js";
import { describeFrame } from "../../can/describe-frame.js";
import { InvalidArgumentError, messageOf } from "../../common/errors.js";
import type { RobotConfig } from "../../robot/config.js";
import { loadConfig } from "../options.js";

const QUOTED_LENGTH = 60;
/** An id and eight bytes. */
const FRAME_WIDTH = 20;

const HELP = `
Reads candump's log and screen formats, and cansend's frames. A line that is none of them is named on
standard error, the rest are still decoded, and the exit code is 1.

Examples:
  candump -ta can0 | trifinger can decode
  trifinger can decode candump.log --config robot.yml
  echo 010#1F | trifinger can decode`;

export function decodeCommand(): Command {
  return new Command("decode")
    .description("print the frames of a candump log in physical units")
    .argument("[file]", "the log (default: standard input)")
    .option("--config <file>", "robot configuration, to name the joints and scale the sensors")
    .addHelpText("after", HELP)
    .action(decode);
}

async function decode(file: string | undefined, options: { config?: string }): Promise<void> {
  const config = options.config === undefined ? undefined : await loadConfig(options.config);
  const path = file === "-" ? undefined : file;
  let lineNumber = 0;
  for await (const lines of readLogLines(readChunks(path))) {
    let output = "";
    for (const line of lines) {
      lineNumber++;
      try {
        output += decodeLine(line, config);
      } catch (error) {
        // First what came before it, to keep the order on a terminal.
        if (!(await print(output))) return;
        output = "";
        const quoted = line
          .trim()
          .slice(0, QUOTED_LENGTH)
          .replace(/[^ -~]/g, "?");
        console.error(`error: ${path ?? "standard input"}:${lineNumber}: ${messageOf(error)}: ${quoted}`);
        process.exitCode = 1;
      }
    }
    if (!(await print(output))) return;
  }
  if (lineNumber === 0) console.error(`${path ?? "standard input"} is empty`);
}

function decodeLine(line: string, config: RobotConfig | undefined): string {
  const frame = parseCandumpLine(line);
  if (!frame) return "";
  const { time, bus } = frame;
  const columns = [time, bus, formatFrame(frame).padEnd(FRAME_WIDTH), describeFrame(frame, bus, config)];
  return `${columns.filter(Boolean).join("  ")}\n`;
}

async function* readChunks(path: string | undefined): AsyncGenerator<Buffer, void> {
  try {
    yield* path === undefined ? process.stdin : createReadStream(path);
  } catch (error) {
    throw new InvalidArgumentError(`cannot read ${path ?? "standard input"}: ${messageOf(error)}`, {
      cause: error,
    });
  }
}

/** Waits for a slow reader, which keeps memory constant. False once the reader has gone. */
function print(text: string): Promise<boolean> {
  return new Promise((resolve) => process.stdout.write(text, (error) => resolve(!error)));
}
