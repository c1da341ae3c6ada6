import { FRAME_PIXELS, splitFrame } from "../robot/image.js";
import type { CameraRig } from "./rig.js";
import { fingerCapsules, objectCubes, type WorldCube } from "./shapes.js";
import { View } from "./view.js";

const viewsByRig = new WeakMap<CameraRig, View[]>();

/** The cameras' raw images of a scene, one after the other. A rig's first frame also works out its rays. */
export function renderFrame(
  rig: CameraRig,
  scene: readonly number[],
  cubes: readonly WorldCube[] = objectCubes(scene),
): Uint8Array<ArrayBuffer> {
  const views = viewsByRig.get(rig) ?? rig.map((calibration) => new View(calibration));
  viewsByRig.set(rig, views);
  const capsules = fingerCapsules(scene);
  const frame = new Uint8Array(FRAME_PIXELS);
  for (const [i, image] of splitFrame(frame).entries()) views[i].draw(capsules, cubes, image);
  return frame;
}
