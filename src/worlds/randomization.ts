import { z } from "zod";
import type { Random } from "../../envs/common/random.js";
import { number, section, wholeNumber } from "../config/schema.js";
import type { WorldStart } from "../robot/world-start.js";

function range(value: z.ZodType<number>): z.ZodOptional<z.ZodType<[number, number]>> {
  const wanted = "[low, high], with low not above high";
  return z
    .tuple([value, value], wanted)
    .refine(([low, high]) => low <= high, wanted)
    .optional();
}
const scale = range(number("a factor from 0.1 to 10", (value) => value >= 0.1 && value <= 10));
const deviation = number("a standard deviation from 0 to 1", (value) => value >= 0 && value <= 1).optional();

/** Ranges are drawn from once per episode. What is absent is not randomized. */
export const RANDOMIZATION = section({
  link_mass: scale,
  object_mass: scale,
  friction: scale,
  motor_strength: scale,
  action_delay_steps: range(wholeNumber(0, 999)),
  camera_delay_steps: range(wholeNumber(0, 99)),
  position_noise_rad: deviation,
  velocity_noise_rad_s: deviation,
  torque_noise_nm: deviation,
  tip_force_noise: deviation,
  object_position_noise_m: deviation,
  object_orientation_noise_rad: deviation,
});
export type Randomization = z.output<typeof RANDOMIZATION>;

/** What `randomization: true` means. Moderate guesses, not fitted to a real robot. */
export function defaultRandomization(actionDelaySteps: number): Randomization {
  return {
    link_mass: [0.9, 1.1],
    object_mass: [0.8, 1.2],
    friction: [0.7, 1.3],
    motor_strength: [0.9, 1.1],
    action_delay_steps: [actionDelaySteps, actionDelaySteps + 3],
    camera_delay_steps: [70, 99],
    position_noise_rad: 0.002,
    velocity_noise_rad_s: 0.05,
    torque_noise_nm: 0.005,
    tip_force_noise: 0.02,
    object_position_noise_m: 0.002,
    object_orientation_noise_rad: 0.02,
  };
}

export function drawWorld(settings: Randomization, random: Random): WorldStart {
  const draw = (bounds?: [number, number]): number => (bounds ? random.uniform(...bounds) : 1);
  const { link_mass, object_mass, friction, motor_strength, camera_delay_steps } = settings;
  const varies = link_mass ?? object_mass ?? friction;
  return {
    physics: varies && { linkMass: draw(link_mass), objectMass: draw(object_mass), friction: draw(friction) },
    motorStrength: draw(motor_strength),
    cameraDelaySteps: camera_delay_steps && random.integer(...camera_delay_steps),
  };
}
