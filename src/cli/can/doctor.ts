import { setTimeout as sleep } from "node:timers/promises";
import { Command, InvalidArgumentError } from "commander";
import type { CanBus } from "../../can/bus.js";
import { surveyBuses } from "../../can/doctor/bus-survey.js";
import { type Finding, problem } from "../../can/doctor/finding.js";
import { checkLink } from "../../can/doctor/link-details.js";
import { findInterfaceProblem, SocketCanBus } from "../../can/socketcan-bus.js";
import { busNames } from "../../can/wiring.js";
import type { RobotConfig } from "../../robot/config.js";
import { configOption, loadConfig } from "../options.js";
import { onStopRequest } from "../signals.js";

/** Each half must be long enough for a status, which comes once a second. */
const LEAST_SECONDS = 3;
const MOST_SECONDS = 3600;

const HELP = `
Enables no motor and sends no current. To measure rates it switches on any measurement stream that is
off, and switches it off again. The exit code is 1 if there is a problem.`;

export function doctorCommand(): Command {
  return new Command("doctor")
    .description("check the interfaces, boards and sensors; moves nothing")
    .addOption(configOption())
    .option("--seconds <time>", "how long to listen", parseSeconds, LEAST_SECONDS)
    .addHelpText("after", HELP)
    .action(doctor);
}

async function doctor(options: { config?: string; seconds: number }): Promise<void> {
  const config = await loadConfig(options.config);
  const findings = new Map<string, Finding[]>();
  const buses: CanBus[] = [];
  for (const name of busNames(config)) {
    const fault = findInterfaceProblem(name);
    findings.set(name, fault === undefined ? checkLink(name) : [problem(fault.replace(`${name}: `, ""))]);
    if (fault === undefined) buses.push(new SocketCanBus(name));
  }
  const heard = buses.length > 0 ? await listenTo(config, buses, options.seconds) : [];
  for (const [b, { name }] of buses.entries()) findings.get(name)?.push(...heard[b]);

  for (const [name, list] of findings) {
    console.log([name, ...list.map(({ ok, text }) => `  ${ok ? "ok     " : "PROBLEM"}  ${text}`)].join("\n"));
  }
  const problems = [...findings.values()].flat().filter(({ ok }) => !ok).length;
  console.log(problems === 1 ? "1 problem" : `${problems || "no"} problems`);
  if (problems > 0) process.exitCode = 1;
}

async function listenTo(
  config: RobotConfig,
  buses: readonly CanBus[],
  seconds: number,
): Promise<Finding[][]> {
  const interruption = new AbortController();
  onStopRequest(() => interruption.abort());
  try {
    return await surveyBuses(config, buses, async () => {
      const startMs = performance.now();
      await sleep(500 * seconds, undefined, { signal: interruption.signal });
      return (performance.now() - startMs) / 1000;
    });
  } catch (error) {
    throw interruption.signal.aborted ? new Error("interrupted; the boards are as they were") : error;
  } finally {
    for (const bus of buses) bus.close();
  }
}

function parseSeconds(text: string): number {
  if (Number(text) >= LEAST_SECONDS && Number(text) <= MOST_SECONDS) return Number(text);
  throw new InvalidArgumentError(`Use a number from ${LEAST_SECONDS} to ${MOST_SECONDS}.`);
}
