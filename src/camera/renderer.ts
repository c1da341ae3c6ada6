import { FRAME_PIXELS, splitFrame } from "../robot/image.js";
import type { Arena } from "../robot/models/model.js";
import type { Scene } from "../robot/scene.js";
import type { CameraRig } from "./rig.js";
import { fingerCapsules, objectSolids } from "./shapes.js";
import { View } from "./view.js";

/** Each takes 5 MB. */
const KEPT_RIGS = 4;
/** By value, since a scene that has crossed threads is a new object each time. */
const viewsByPlace = new Map<string, View[]>();

/** The cameras' raw images of a snapshot, one after the other. A rig's first frame also works out its rays. */
export function renderFrame(
  rig: CameraRig,
  scene: Scene,
  snapshot: readonly number[],
  objects = objectSolids(scene, snapshot),
): Uint8Array<ArrayBuffer> {
  const views = viewsOf(rig, scene.arena);
  const capsules = [...fingerCapsules(scene.robot, snapshot), ...objects.capsules];
  const frame = new Uint8Array(FRAME_PIXELS);
  for (const [i, image] of splitFrame(frame).entries()) views[i].draw(capsules, objects.boxes, image);
  return frame;
}

function viewsOf(rig: CameraRig, arena: Arena): View[] {
  const place = JSON.stringify([rig, arena]);
  const views = viewsByPlace.get(place) ?? rig.map((calibration) => new View(calibration, arena));
  viewsByPlace.set(place, views);
  if (viewsByPlace.size > KEPT_RIGS) viewsByPlace.delete([...viewsByPlace.keys()][0]);
  return views;
}
