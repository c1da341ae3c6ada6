/**
 * An environment's step, written for one world. Recorded, it is part of the fast simulator's kernel. On plain numbers,
 * it serves MuJoCo and the real robot.
 */

import { ACTIONS, tamed } from "../../envs/common/actions.js";
import type { GoalTerms } from "../../envs/task.js";
import { Program } from "../compute/program.js";
import { indicator, less } from "../compute/real.js";
import { getAll, setAll, when } from "../compute/statements.js";
import type { Vector } from "../compute/vector.js";
import type { EnvSpec } from "./spec/env-spec.js";
import type { Score, StepMemory } from "./step-memory.js";

export function recordStep(
  { rules, terms, options, scene, periodS }: EnvSpec,
  memory: StepMemory,
): Program<"act" | "observe"> {
  const { due, action, command, timeIndex, sensors, desired, shown } = memory;

  function act(): void {
    const seenRad = getAll(sensors.seen.position);
    const { torque, position } = ACTIONS[options.action_type].command(
      scene.robot,
      tamed(getAll(action)),
      seenRad,
    );
    setAll([...command.torque, ...command.position], [...torque, ...position]);
  }

  // Between the two the robot advances. It takes the command once the action's delay is over, and leaves its reading
  // in `sensors.measured`. `src/sim/fast/fast-robot.ts` records that too, and `RobotWorld` asks it of a control loop.

  function observe(): void {
    const seen = sensors.sense(timeIndex.get(), periodS);
    shown.set("action", getAll(action));
    for (const [key, term] of Object.entries(terms)) shown.set(key, term.of(seen));
    if (!rules.scored) return;
    const achieved = shown.set("achieved_goal", rules.scored.achieved(seen));
    score(rules.scored, achieved, shown.set("desired_goal", getAll(desired)), memory);
  }

  const ifDue = (stage: () => void) => (): void => {
    when(less(0, due.get()), stage);
    due.set(0);
  };
  return new Program({ act: ifDue(act), observe: ifDue(observe) });
}

export function score(terms: GoalTerms, achieved: Vector, desired: Vector, { reward, success }: Score): void {
  reward.set(terms.reward(achieved, desired));
  success.set(indicator(terms.isReached(achieved, desired)));
}
