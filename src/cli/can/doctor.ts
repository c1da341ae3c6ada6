import { setTimeout as sleep } from "node:timers/promises";
import { Command, InvalidArgumentError } from "commander";
import { type SurveyedBus, surveyBuses } from "../../can/doctor/bus-survey.js";
import { checkLink } from "../../can/doctor/link-details.js";
import { findInterfaceProblem, SocketCanBus } from "../../can/socketcan-bus.js";
import { busNames } from "../../can/wiring.js";
import { RobotBusyError } from "../../common/errors.js";
import { describeFindings, describeProblemCount, type Finding, problem } from "../../common/finding.js";
import type { RobotConfig } from "../../robot/config.js";
import { configOption, loadConfig } from "../options.js";
import { onStopRequest } from "../signals.js";

/** Each half must be long enough for a status, which comes once a second. */
const LEAST_SECONDS = 3;
const MOST_SECONDS = 3600;

const HELP = `
Enables no motor and sends no current. To measure rates it switches on any board's or sensor's stream
that is off, and switches it off again. On a bus that is in use it only listens.
The exit code is 1 if there is a problem.`;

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
  const buses: SurveyedBus[] = [];
  for (const name of busNames(config)) {
    const fault = findInterfaceProblem(name);
    findings.set(name, fault === undefined ? checkLink(name) : [problem(fault.replace(`${name}: `, ""))]);
    if (fault !== undefined) continue;
    const bus = new SocketCanBus(name);
    const refusal = await tryToLock(bus);
    if (refusal !== undefined) findings.get(name)?.push(problem(refusal));
    buses.push({ bus, held: refusal !== undefined });
  }
  const heard = buses.length > 0 ? await listenTo(config, buses, options.seconds) : [];
  for (const [b, { bus }] of buses.entries()) findings.get(bus.name)?.push(...heard[b]);

  for (const [name, list] of findings) console.log(describeFindings(name, list));
  const problems = [...findings.values()].flat().filter(({ ok }) => !ok).length;
  console.log(describeProblemCount(problems));
  if (problems > 0) process.exitCode = 1;
}

async function tryToLock(bus: SocketCanBus): Promise<string | undefined> {
  try {
    await bus.lock();
    return undefined;
  } catch (error) {
    if (error instanceof RobotBusyError) return error.message;
    throw error;
  }
}

async function listenTo(
  config: RobotConfig,
  buses: readonly SurveyedBus[],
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
    for (const { bus } of buses) bus.close();
  }
}

function parseSeconds(text: string): number {
  if (Number(text) >= LEAST_SECONDS && Number(text) <= MOST_SECONDS) return Number(text);
  throw new InvalidArgumentError(`Use a number from ${LEAST_SECONDS} to ${MOST_SECONDS}.`);
}
