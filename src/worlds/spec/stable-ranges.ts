import type { PhysicsKeys } from "../../config/physics-file.js";
import type { Randomization } from "../../config/randomization.js";
import type { RobotConfig } from "../../robot/config.js";
import type { Scene } from "../../robot/scene.js";
import { checkStable } from "../../sim/stability.js";
import { parameterDrawer } from "./draw.js";

/** Refuses ranges from which an unstable world could be drawn. */
export function checkStableRanges(
  settings: Randomization,
  { physics, simulator = "mujoco" }: { physics?: PhysicsKeys; simulator?: string },
  config: RobotConfig,
  scene: Scene,
): void {
  const draw = parameterDrawer(settings, physics);
  const [lowest, highest] = [Math.min, Math.max].map((end) => {
    const pick = (low = 0, high = 1): number => end(low, high);
    return draw({ uniform: pick, integer: pick, normal: () => 0 });
  });
  const light = { link_mass: lowest.link_mass, rotor_inertia_kg_m2: lowest.rotor_inertia_kg_m2 };
  for (const values of [lowest, { ...highest, ...light }, { ...highest, link_mass: lowest.link_mass }])
    checkStable(values, config, scene, "randomization.", simulator);
}
