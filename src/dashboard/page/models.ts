/** The robot, the arena and what lies in it, as three.js objects. Lengths are in m, and z is up. */
import * as THREE from "three";
import { type Arena, type Capsule, drawnShapes, type RobotModel } from "../../robot/models/model.js";
import type { DrawnObject } from "../messages.js";

const SEGMENTS = 64;
const UP = new THREE.Vector3(0, 1, 0);

const matte = (color: string): THREE.Material => new THREE.MeshLambertMaterial({ color });
const glass = (color: string, opacity: number): THREE.Material =>
  new THREE.MeshBasicMaterial({ color, opacity, transparent: true, depthWrite: false });

export interface Fingers {
  readonly model: THREE.Object3D;
  /** In the robot's order. */
  readonly joints: readonly { readonly frame: THREE.Object3D; readonly axis: THREE.Vector3 }[];
}

export function createFingers(robot: RobotModel, count: number): Fingers {
  const model = new THREE.Group();
  const joints = [];
  model.position.set(...robot.fingerBaseM);
  for (const yawRad of robot.fingerYawsRad.slice(0, count)) {
    let parent = new THREE.Group().rotateZ(yawRad);
    model.add(parent);
    for (const link of robot.links) {
      const { originM, axis, color } = link;
      const shapes = drawnShapes(link);
      const material = matte(color);
      const frame = new THREE.Group().add(...shapes.map((shape) => createCapsule(shape, material)));
      frame.position.set(...originM);
      if (axis) joints.push({ frame, axis: new THREE.Vector3(...axis) });
      parent.add(frame);
      parent = frame;
    }
  }
  return { model, joints };
}

export function createCapsule({ fromM, toM, radiusM }: Capsule, material: THREE.Material): THREE.Mesh {
  const from = new THREE.Vector3(...fromM);
  const along = new THREE.Vector3(...toM).sub(from);
  const mesh = new THREE.Mesh(new THREE.CapsuleGeometry(radiusM, along.length(), 4, 12), material);
  mesh.position.copy(from).addScaledVector(along, 0.5);
  if (along.length() > 0) mesh.quaternion.setFromUnitVectors(UP, along.normalize());
  return mesh;
}

export function createArena({ radiusM, barrierColor, barrierProfile, tableColor }: Arena): THREE.Object3D {
  const table = new THREE.Mesh(new THREE.CircleGeometry(radiusM, SEGMENTS), matte(tableColor));
  const grid = new THREE.PolarGridHelper(radiusM, 12, 4, SEGMENTS, "#4b5247", "#4b5247");
  grid.position.y = 0.0005;
  // Only the far wall is drawn, and faintly, so that it never hides the fingers.
  const profile = barrierProfile.map(({ radiusM, heightM }) => new THREE.Vector2(radiusM, heightM));
  const wall = Object.assign(glass(barrierColor, 0.1), { side: THREE.BackSide });
  const rims = barrierProfile.map(({ radiusM, heightM }) => {
    const points = new THREE.Path().absarc(0, 0, radiusM, 0, 2 * Math.PI).getPoints(SEGMENTS / 2);
    const line = new THREE.LineBasicMaterial({ color: barrierColor, opacity: 0.3, transparent: true });
    return new THREE.Line(new THREE.BufferGeometry().setFromPoints(points), line).translateZ(heightM);
  });
  const barrier = new THREE.Mesh(new THREE.LatheGeometry(profile, SEGMENTS), wall);
  // three.js turns these two about y.
  return new THREE.Group().add(table, ...rims, new THREE.Group().add(grid, barrier).rotateX(Math.PI / 2));
}

export function createObject({ shape, sizeM, colors }: DrawnObject): THREE.Mesh {
  if (shape === "box") {
    const faces = colors.length > 1 ? colors.map(matte) : matte(colors[0]);
    return new THREE.Mesh(new THREE.BoxGeometry(...sizeM), faces);
  }
  // A sphere is a capsule that is no longer than it is wide.
  const [widthM, , lengthM] = sizeM;
  const capsule = new THREE.CapsuleGeometry(widthM / 2, lengthM - widthM, 8, 24).rotateX(Math.PI / 2);
  return new THREE.Mesh(capsule, matte(colors[0]));
}

/** Frees what the graphics card holds of a model. */
export function dispose(model: THREE.Object3D): void {
  model.traverse((part) => {
    if (!(part instanceof THREE.Mesh || part instanceof THREE.Line)) return;
    for (const held of [part.geometry, part.material].flat()) held.dispose();
  });
}
