import { execSync, spawn } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

const PATIENCE_MS = 240_000;
let robotFiles = 0;

export const shell = (command) => execSync(command, { encoding: "utf8" });

/** A program that is killed, at the latest, when the test ends. `output` has both of its streams. */
export function launch(context, program, ...programArguments) {
  const child = spawn(program, programArguments);
  const job = { output: "", child, exited: once(child, "close").then(([code]) => code) };
  let running = true;
  job.exited.then(() => (running = false));
  for (const stream of [child.stdout, child.stderr])
    stream.setEncoding("utf8").on("data", (text) => (job.output += text));
  job.stop = (signal) => {
    child.kill(signal);
    return job.exited;
  };
  /** Waits for output that has not been matched yet. */
  let seen = 0;
  job.expect = async (pattern) => {
    for (const deadline = Date.now() + PATIENCE_MS; ; await sleep(200)) {
      const match = pattern.exec(job.output.slice(seen));
      if (match) {
        seen += match.index + match[0].length;
        return match;
      }
      if (!running || Date.now() > deadline) throw new Error(`no ${pattern} in:\n${job.output.slice(-3000)}`);
    }
  };
  context.after(() => job.stop("SIGKILL"));
  return job;
}

export const trifinger = (context, ...cliArguments) =>
  launch(context, process.execPath, "dist/src/cli/main.js", ...cliArguments);

export async function finished(job) {
  return { code: await job.exited, output: job.output };
}

export function scratchFile(name, content) {
  writeFileSync(join(tmpdir(), name), content);
  return join(tmpdir(), name);
}

/**
 * A TriFingerPro, or its first joint alone. A system call takes about 0.1 ms here, so a period of 1 ms is out of
 * reach: the file asks for the longest period and watchdog, and for short moves.
 */
export function robotFile(jointCount, settings) {
  const each = (...finger) => [...finger, ...finger, ...finger].slice(0, jointCount);
  const keys = {
    can_ports: Array.from({ length: jointCount === 9 ? 6 : 1 }, (_, b) => `vcan${b}`),
    max_current_A: 2.2,
    has_endstop: true,
    homing_method: "endstop",
    home_offset_rad: each(-2.136, -2.442, 2.71),
    move_to_position_tolerance_rad: 0.1,
    calibration: { endstop_search_torques_Nm: each(0.3, 0.3, -0.2), move_steps: 50 },
    safety_kd: each(0.09, 0.09, 0.05),
    position_control_gains: { kp: each(3, 3, 3), kd: each(0.01, 0.01, 0.01) },
    hard_position_limits_lower: each(-3, -3, -3),
    hard_position_limits_upper: each(3, 3, 3),
    initial_position_rad: each(1.5, 1.7, -2.3),
    shutdown_trajectory: [{ target_position_rad: each(1.57, 1.8, -2.5), move_steps: 100 }],
    watchdog_ms: 1000,
    max_stale_ms: 1000,
    timing: {
      period_us: 2970,
      rx_budget_us: 990,
      do_budget_us: 990,
      tx_budget_us: 990,
      warn_on_phase_overflow: false,
    },
    ...settings,
  };
  return scratchFile(`robot${robotFiles++}.json`, JSON.stringify(keys));
}
