import { expect, test } from "vitest";
import { repeatOnMujoco, searchParameters, tryParameters } from "../../dist/bench/stability.js";
import { Random } from "../../src/compute/random.js";
import { REAL_ROBOTS } from "../../src/config/real-robots.js";
import { DEFAULT_CONFIGS } from "../../src/robot/default-configs.js";
import { TRIFINGER_PRO } from "../../src/robot/trifinger-pro.js";
import { parameterDrawer } from "../../src/worlds/spec/draw.js";
import { single } from "../support/envs.js";

test.each(Object.entries(DEFAULT_CONFIGS))("on the %s, whatever is accepted is stable", async (_, config) => {
  const trials = searchParameters(config, 96, 7);
  expect(trials.filter(({ refused, symptom }) => symptom && !refused)).toEqual([]);
  expect(trials.filter(({ refused }) => !refused).length).toBeGreaterThan(48);
  const repeated = await repeatOnMujoco(config, trials.filter(({ refused }) => !refused).slice(0, 6));
  expect(repeated.filter(({ symptom }) => symptom)).toEqual([]);
  expect(trials.some(({ symptom }) => symptom)).toBe(true);
});

test("the lightest links are accepted on real belts, and are stable", () => {
  const random = Random.fromSeed(0);
  const draw = parameterDrawer({ ...REAL_ROBOTS, link_mass: [0.1, 0.1] }, undefined);
  const sets = Array.from({ length: 32 }, () => draw(random));
  expect(
    tryParameters(TRIFINGER_PRO, sets, random).filter(({ refused, symptom }) => refused || symptom),
  ).toEqual([]);
});

test.each([
  [
    { base: "real", motorStrength: [1, 8] },
    "randomization.motor_strength of 8 is too much for rotor_inertia_kg_m2",
  ],
  [
    { base: "real", linkMass: [0.1, 1], jointDampingNmS: 0.1, beltStiffnessNmPerRad: 100 },
    "link_mass of 0.1 is too light",
  ],
  [
    { linkMass: [0.1, 1], rotorInertiaKgM2: [5e-5, 1e-3], motorStrength: [1, 5] },
    "too light for motor_strength of 5",
  ],
])("%j is refused", async (randomization, message) => {
  await expect(single("CubePush", { randomization })).rejects.toThrow(message);
});

test("light links on stiff belts are for MuJoCo alone", async () => {
  const randomization = { linkMass: [0.2, 1], beltStiffnessNmPerRad: [20, 100] };
  await expect(single("CubePush", { randomization, simulator: "fast" })).rejects.toThrow("or use MuJoCo");
  await (await single("CubePush", { randomization })).reset();
});
