import { sceneFor } from "../../src/robot/scene.js";
import { TRIFINGER_PRO } from "../../src/robot/trifinger-pro.js";

export const proScene = (object) => sceneFor(TRIFINGER_PRO, object);
export const CUBE_SCENE = proScene("cube");
export const EMPTY_SCENE = proScene("none");

/** Leaves `pose` as it is if the simulator has no object. */
export function observeFirstObject(simulator, pose) {
  const values = new Float64Array(7 * simulator.objects.length);
  simulator.observeObjects(values);
  pose.position.set(values.subarray(0, 3));
  pose.orientation.set(values.subarray(3, 7));
}
