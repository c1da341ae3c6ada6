import { UnsupportedError } from "../../common/errors.js";
import type { Pose } from "../../robot/pose.js";
import { UNSCALED } from "../../robot/world-start.js";
import { checkJointVector } from "../checks.js";
import type { PluginContext } from "../plugin.js";
import type { Simulator } from "../simulator.js";
import { WORLD } from "./fields.js";
import { Kernel } from "./kernel.js";
import { Lane } from "./lane.js";

/** One lane of the kernel as an ordinary simulator. The control loop's own safety function serves it. */
export function createFastSimulator({
  config,
  object,
  physics,
}: Pick<PluginContext, "config" | "object" | "physics">): Simulator {
  if (object === "dice")
    throw new UnsupportedError("the fast simulator has no dice; use MuJoCo, with --driver sim");
  const kernel = new Kernel(1, config);
  const lane = new Lane(kernel, 0, object === "cube");
  lane.setPhysics({ ...UNSCALED, base: physics });
  // WebAssembly is compiled as it first runs, which a realtime loop has no time for.
  kernel.step(0);

  function observeObject({ position, orientation }: Pose): void {
    for (let i = 0; i < 3; i++) position[i] = lane.get(WORLD.cubePose, i);
    for (let i = 0; i < 4; i++) orientation[i] = lane.get(WORLD.cubePose, 3 + i);
  }

  return {
    reset(positionRad, objectPose): void {
      checkJointVector("position", positionRad, config.jointCount);
      lane.reset(positionRad, objectPose);
    },
    step(torqueNm): void {
      checkJointVector("torque", torqueNm, config.jointCount);
      lane.write(WORLD.torque, torqueNm);
      kernel.step(0);
      const divergence = lane.findDivergence();
      if (divergence) throw new Error(divergence);
    },
    observe: (out) => lane.observe(out),
    observeObject: object === "cube" ? observeObject : undefined,
    setPhysics: (scales = UNSCALED) => lane.setPhysics({ ...scales, base: scales.base ?? physics }),
    takesBasePhysics: true,
    save: () => lane.save(),
    restore: (state) => lane.restore(state),
  };
}
