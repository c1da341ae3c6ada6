import { spawnSync } from "node:child_process";
import type { TimingConfig } from "../robot/config.js";
import type { Report } from "../robot/status.js";

/**
 * Asks Linux for the configured priority and cores, for the main thread alone, and says what came of it.
 * Node has no call for either, so util-linux's tools do it. A process's id is also its main thread's.
 */
export function requestScheduling({ realtimePriority, cpuAffinity }: TimingConfig, report: Report): void {
  const request = (what: string, advice: string, tool: string, toolArguments: string[]): void => {
    const { status, stderr, error } = spawnSync(tool, [...toolArguments, String(process.pid)], {
      encoding: "utf8",
    });
    if (status === 0) report({ level: "info", code: "scheduling", message: `the control loop has ${what}` });
    else {
      const cause = error
        ? `${tool} cannot be run; install util-linux`
        : `${stderr.trim().split("\n")[0]}; ${advice}`;
      report({
        level: "warn",
        code: "scheduling",
        message: `the control loop was denied ${what}, and runs without: ${cause}`,
      });
    }
  };

  if (realtimePriority > 0) {
    const advice = "raise this user's rtprio limit, or grant CAP_SYS_NICE";
    request(`real-time priority ${realtimePriority}`, advice, "chrt", [
      "--fifo",
      "--pid",
      String(realtimePriority),
    ]);
  }
  if (cpuAffinity.length > 0) {
    const cores = cpuAffinity.join(",");
    request(`CPU affinity ${cores}`, "check that these cores exist", "taskset", [
      "--cpu-list",
      "--pid",
      cores,
    ]);
  }
}
