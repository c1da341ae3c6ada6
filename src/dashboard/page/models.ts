/** The robot, the arena and what lies in it, as three.js objects. Lengths are in m, and z is up. */
import * as THREE from "three";
import type { GoalMarks } from "../../../envs/task.js";
import * as geometry from "../../robot/geometry.js";
import { DIE_COLOR, DIE_WIDTH_M, OBJECT_COUNTS, type ObjectKind } from "../../robot/scene.js";

const GOAL_COLOR = "#6fcf97";
const GOAL_RADIUS_M = 0.013;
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

export function createFingers(count: number): Fingers {
  const model = new THREE.Group();
  const joints = [];
  model.position.set(...geometry.FINGER_BASE_M);
  for (const yawRad of geometry.FINGER_YAWS_RAD.slice(0, count)) {
    let parent = new THREE.Group().rotateZ(yawRad);
    model.add(parent);
    for (const link of geometry.FINGER_LINKS) {
      const { originM, axis, color } = link;
      const shapes = geometry.drawnShapes(link);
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

function createCapsule({ fromM, toM, radiusM }: geometry.Capsule, material: THREE.Material): THREE.Mesh {
  const from = new THREE.Vector3(...fromM);
  const along = new THREE.Vector3(...toM).sub(from);
  const mesh = new THREE.Mesh(new THREE.CapsuleGeometry(radiusM, along.length(), 4, 12), material);
  mesh.position.copy(from).addScaledVector(along, 0.5);
  if (along.length() > 0) mesh.quaternion.setFromUnitVectors(UP, along.normalize());
  return mesh;
}

export function createArena(): THREE.Object3D {
  const { ARENA_RADIUS_M, BARRIER_COLOR, BARRIER_PROFILE, TABLE_COLOR } = geometry;
  const table = new THREE.Mesh(new THREE.CircleGeometry(ARENA_RADIUS_M, SEGMENTS), matte(TABLE_COLOR));
  const grid = new THREE.PolarGridHelper(ARENA_RADIUS_M, 12, 4, SEGMENTS, "#4b5247", "#4b5247");
  grid.position.y = 0.0005;
  // Only the far wall is drawn, and faintly, so that it never hides the fingers.
  const profile = BARRIER_PROFILE.map(({ radiusM, heightM }) => new THREE.Vector2(radiusM, heightM));
  const wall = Object.assign(glass(BARRIER_COLOR, 0.1), { side: THREE.BackSide });
  const rims = BARRIER_PROFILE.map(({ radiusM, heightM }) => {
    const points = new THREE.Path().absarc(0, 0, radiusM, 0, 2 * Math.PI).getPoints(SEGMENTS / 2);
    const line = new THREE.LineBasicMaterial({ color: BARRIER_COLOR, opacity: 0.3, transparent: true });
    return new THREE.Line(new THREE.BufferGeometry().setFromPoints(points), line).translateZ(heightM);
  });
  const barrier = new THREE.Mesh(new THREE.LatheGeometry(profile, SEGMENTS), wall);
  // three.js turns these two about y.
  return new THREE.Group().add(table, ...rims, new THREE.Group().add(grid, barrier).rotateX(Math.PI / 2));
}

/** One child for each object. */
export function createObjects(object: ObjectKind): THREE.Object3D {
  const widthM = object === "cube" ? geometry.CUBE_WIDTH_M : DIE_WIDTH_M;
  const box = new THREE.BoxGeometry(widthM, widthM, widthM);
  // A box's faces come in the order of CUBE_FACES.
  const material =
    object === "cube" ? geometry.CUBE_FACES.map(({ color }) => matte(color)) : matte(DIE_COLOR);
  const group = new THREE.Group();
  for (let i = 0; i < OBJECT_COUNTS[object]; i++) group.add(new THREE.Mesh(box, material));
  return group;
}

const GOAL_GLASS = glass(GOAL_COLOR, 0.45);
const GOAL_LINE = new THREE.LineBasicMaterial({ color: GOAL_COLOR });
const GOAL_BALL = new THREE.SphereGeometry(GOAL_RADIUS_M, 16, 8);
const GOAL_EDGES = new THREE.EdgesGeometry(new THREE.BoxGeometry());
const GOAL_STEM = new THREE.BufferGeometry().setFromPoints([
  new THREE.Vector3(),
  new THREE.Vector3(0, 0, -1),
]);

/** These share their geometry, so they can be dropped with no clean-up. */
export function createGoalMarks({ pointsM = [], cube }: GoalMarks): THREE.Object3D[] {
  const marks: THREE.Object3D[] = pointsM.map((point) => {
    const ball = new THREE.Mesh(GOAL_BALL, GOAL_GLASS);
    // A line down to the table, without which the eye cannot tell height from distance.
    const stem = new THREE.Line(GOAL_STEM, GOAL_LINE);
    stem.scale.setScalar(point[2]);
    ball.position.fromArray(point);
    return ball.add(stem);
  });
  if (!cube) return marks;
  const outline = new THREE.LineSegments(GOAL_EDGES, GOAL_LINE);
  outline.scale.setScalar(geometry.CUBE_WIDTH_M);
  outline.position.fromArray(cube.position);
  outline.quaternion.fromArray([...cube.orientation]);
  return [...marks, outline];
}
