/** Goals are drawn over everything else, with a dark rim, so that they show behind a finger and on any colour. */
import * as THREE from "three";
import type { GoalMarks } from "../../../envs/task.js";
import { wireframeOf } from "../../camera/wireframe.js";
import type { Vector3 } from "../../robot/models/model.js";
import type { DrawnObject } from "../messages.js";
import { color, create } from "./dom.js";
import { createCapsule } from "./models.js";

const RING_WIDTH_M = 0.034;
const RING_PX = 64;
/** Transparent things are drawn after opaque ones, and then by `renderOrder`. */
const ON_TOP = { depthTest: false, depthWrite: false, transparent: true };
/** From below. A width is a share of the rim's. */
const LAYERS = [
  { paint: color("page"), width: 1 },
  { paint: color("good"), width: 0.55 },
];
const EDGE_RADIUS_M = 0.0022;
/** Of a small object's width, or its edges would fill it. */
const EDGE_SHARE = 0.06;

const RING = new THREE.SpriteMaterial({ map: ringTexture(), ...ON_TOP });
const STEM_LINE = new THREE.LineBasicMaterial({ color: color("good"), ...ON_TOP });
const STEM = new THREE.BufferGeometry().setFromPoints([new THREE.Vector3(), new THREE.Vector3(0, 0, -1)]);

function ringTexture(): THREE.Texture {
  const canvas = Object.assign(create("canvas", ""), { width: RING_PX, height: RING_PX });
  const context = canvas.getContext("2d");
  context?.arc(RING_PX / 2, RING_PX / 2, 0.37 * RING_PX, 0, 2 * Math.PI);
  for (const { paint, width } of LAYERS) {
    if (context) Object.assign(context, { strokeStyle: paint, lineWidth: 0.24 * RING_PX * width }).stroke();
  }
  return Object.assign(new THREE.CanvasTexture(canvas), { colorSpace: THREE.SRGBColorSpace });
}

/** For a goal that is an object's pose. */
export function createOutline(object: DrawnObject): THREE.Object3D {
  const edges = wireframeOf(object).flatMap((line) =>
    line.map((fromM, i) => ({ fromM: fromM as Vector3, toM: line[(i + 1) % line.length] as Vector3 })),
  );
  const radiusM = Math.min(EDGE_RADIUS_M, EDGE_SHARE * Math.min(...object.sizeM));
  const outline = new THREE.Group();
  for (const [layer, { paint, width }] of LAYERS.entries()) {
    const material = new THREE.MeshBasicMaterial({ color: paint, ...ON_TOP });
    for (const edge of edges) {
      const capsule = createCapsule({ ...edge, radiusM: width * radiusM }, material);
      outline.add(Object.assign(capsule, { renderOrder: 1 + layer }));
    }
  }
  return outline;
}

/** These share their geometry, so they can be dropped with no clean-up. */
export function createGoalMarks(
  { pointsM = [], poses = [] }: GoalMarks,
  outlines: readonly THREE.Object3D[],
): THREE.Object3D[] {
  const marks = pointsM.flatMap((point): THREE.Object3D[] => {
    const ring = Object.assign(new THREE.Sprite(RING), { renderOrder: 2 });
    ring.scale.setScalar(RING_WIDTH_M);
    // A line down to the table, without which the eye cannot tell height from distance.
    const stem = Object.assign(new THREE.Line(STEM, STEM_LINE), { renderOrder: 1 });
    stem.scale.setScalar(point[2]);
    for (const mark of [ring, stem]) mark.position.fromArray(point);
    return [ring, stem];
  });
  const placed = poses.slice(0, outlines.length).map(({ position, orientation }, i) => {
    outlines[i].position.fromArray(position);
    outlines[i].quaternion.fromArray([...orientation]);
    return outlines[i];
  });
  return [...marks, ...placed];
}
