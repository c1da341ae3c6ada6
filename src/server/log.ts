import { isatty } from "node:tty";
import pino from "pino";
import type { Report } from "../robot/status.js";

const MAX_UNWRITTEN_BYTES = 2 ** 20;

/** Logs to standard error: JSON lines for programs, plain lines on a terminal. */
export function createLog(): Report {
  // Straight to the descriptor: a worker's `process.stderr` would pass through the control loop's thread.
  // Never blocking: a full pipe or a paused terminal costs lines, not the emergency stop.
  const destination = pino.destination({ dest: 2, sync: false, maxLength: MAX_UNWRITTEN_BYTES });
  if (isatty(2)) {
    return ({ level, message }) =>
      void destination.write(`${new Date().toTimeString().slice(0, 8)} ${level} ${message}\n`);
  }
  const logger = pino(
    { base: null, timestamp: pino.stdTimeFunctions.isoTime, formatters: { level: (level) => ({ level }) } },
    destination,
  );
  return ({ level, message, ...details }) => logger[level === "state" ? "debug" : level](details, message);
}
