/** Goals are drawn over everything else, with a dark rim, so that they show behind a finger and on any colour. */
import * as THREE from "three";
import type { GoalMarks } from "../../../envs/task.js";
import type { Vector3 } from "../../robot/models/model.js";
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

/** The edges of a box, for a goal that has an orientation. */
export function createOutline(sizeM: Vector3): THREE.Object3D {
  const corners = new THREE.EdgesGeometry(new THREE.BoxGeometry(...sizeM)).getAttribute("position");
  const corner = (i: number): Vector3 => [corners.getX(i), corners.getY(i), corners.getZ(i)];
  const outline = new THREE.Group();
  for (const [layer, { paint, width }] of LAYERS.entries()) {
    const material = new THREE.MeshBasicMaterial({ color: paint, ...ON_TOP });
    for (let i = 0; i < corners.count; i += 2) {
      const edge = { fromM: corner(i), toM: corner(i + 1), radiusM: width * EDGE_RADIUS_M };
      outline.add(Object.assign(createCapsule(edge, material), { renderOrder: 1 + layer }));
    }
  }
  return outline;
}

/** These share their geometry, so they can be dropped with no clean-up. */
export function createGoalMarks(
  { pointsM = [], cube }: GoalMarks,
  outline?: THREE.Object3D,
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
  if (!cube || !outline) return marks;
  outline.position.fromArray(cube.position);
  outline.quaternion.fromArray([...cube.orientation]);
  return [...marks, outline];
}
