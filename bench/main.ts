/** `npm run bench [-- NAME...]`. Each baseline is measured in the same run as its figure. */
import { cpus } from "node:os";
import { cameras } from "./cameras.js";
import { can } from "./can.js";
import { closedLoop } from "./closed-loop.js";
import { contactPairs } from "./contact-pairs.js";
import { dashboard } from "./dashboard.js";
import { datasets } from "./datasets.js";
import { envs, interventions } from "./envs.js";
import { experts, upstreamExperts } from "./experts.js";
import { fitting, fittingMemory } from "./fit.js";
import { lockstep } from "./lockstep.js";
import { pixels } from "./pixels.js";
import { carryingPolicies, policies, policiesOnBoards, unattended } from "./policies.js";
import { powerOnSweep } from "./power-on.js";
import { planner, pythonTask } from "./python-tasks.js";
import { realRobots } from "./real-robots.js";
import { realtime, realtimeWithPriority } from "./realtime.js";
import { recenter } from "./recenter.js";
import { recording } from "./recording.js";
import { shapes } from "./shapes.js";
import { soak, worldChurn } from "./soak.js";
import { stability } from "./stability.js";
import { stop } from "./stop.js";
import { stress, stressScenes } from "./stress.js";
import { type Figure, withStolenTime } from "./support.js";
import { tracking, trackingLifts } from "./tracking.js";
import { trackingCuboid } from "./tracking-cuboid.js";
import { training, trainingRate } from "./training.js";

const BENCHMARKS: Record<string, () => Promise<Figure[]>> = {
  realtime,
  "realtime-priority": realtimeWithPriority,
  "closed-loop": closedLoop,
  lockstep,
  recording,
  can,
  envs,
  shapes,
  interventions,
  "python-task": pythonTask,
  cameras,
  pixels,
  tracking,
  dashboard,
};
/** These take long, and run only when named. */
const LONG = {
  experts,
  "experts-upstream": upstreamExperts,
  datasets,
  planner,
  policies,
  "policies-can": policiesOnBoards,
  "contact-pairs": contactPairs,
  fit: fitting,
  "fit-memory": fittingMemory,
  "policies-carrying": carryingPolicies,
  training,
  "training-rate": trainingRate,
  stability,
  stop,
  stress,
  "stress-scenes": stressScenes,
  "real-robots": realRobots,
  "power-on": powerOnSweep,
  "tracking-lifts": trackingLifts,
  "tracking-cuboid": trackingCuboid,
  recenter,
  unattended,
  soak,
  churn: worldChurn,
};
const ALL: typeof BENCHMARKS = { ...BENCHMARKS, ...LONG };

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(BENCHMARKS);
const unknown = names.find((name) => !Object.hasOwn(ALL, name));
if (unknown !== undefined) {
  console.error(`error: there is no benchmark "${unknown}"; use ${Object.keys(ALL).join(", ")}`);
  process.exit(1);
}

console.log(`${cpus().length} cores of ${cpus()[0].model}, Node ${process.version}`);
for (const name of names) {
  console.log(`\n${name}`);
  const figures = await withStolenTime(ALL[name]);
  for (const { name: figure, value, target } of figures) {
    console.log(
      `  ${figure.padEnd(62)}${value.padEnd(24)}${target ? `${target.met ? "met" : "MISSED"}: ${target.text}` : ""}`,
    );
  }
}
