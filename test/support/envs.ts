import { onTestFinished } from "vitest";
// From the build, because worker threads load it too.
import { makeEnv, makeVecEnv } from "../../dist/src/gym/index.js";

const closing = (env) => {
  onTestFinished(() => env.close());
  return env;
};

export const single = async (name, options) => closing(await makeEnv(`TriFinger/${name}-v0`, options));
export const vector = async (name, count, options) =>
  closing(await makeVecEnv(`TriFinger/${name}-v0`, count, options));
export const nine = (value) => Array(9).fill(value);

/** Torques that differ by step and joint, and are the same in every run. */
export const wiggle = (step) => nine(0).map((_, j) => 0.3 * Math.sin(0.4 * step + j));

export async function rollOut(env, steps, from = 0) {
  const transitions = [];
  for (let step = from; step < from + steps; step++) transitions.push(await env.step(wiggle(step)));
  return transitions;
}
