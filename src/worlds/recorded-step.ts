import { Fields } from "../compute/fields.js";
import type { RecordedStep } from "./episodes.js";
import type { EnvSpec } from "./spec/env-spec.js";
import { recordStep } from "./step.js";
import { stepMemoryOf } from "./step-memory.js";

const recorded = new WeakMap<EnvSpec, Map<Fields | undefined, RecordedStep>>();

/** Records a spec's step once on each thread. Its cells follow those of `robot`, if the robot is in the same memory. */
export function stepOf(spec: EnvSpec, robot?: Fields): RecordedStep {
  const known = recorded.get(spec) ?? new Map<Fields | undefined, RecordedStep>();
  recorded.set(spec, known);
  const step = known.get(robot) ?? record(spec, new Fields(robot));
  known.set(robot, step);
  return step;
}

function record(spec: EnvSpec, fields: Fields): RecordedStep {
  const memory = stepMemoryOf(fields, spec);
  return { memory, program: recordStep(spec, memory) };
}
