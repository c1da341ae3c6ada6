/** The arena, the fingers and the objects as Foxglove's primitives. Each is fixed to a frame, and moves with it. */
import type * as foxglove from "@foxglove/schemas";
import { type Arena, type Capsule, drawnShapes } from "../../robot/models/model.js";
import { coreOf, FACE_NORMALS, type SceneObject } from "../../robot/objects.js";
import type { Scene } from "../../robot/scene.js";
import { linkFrame, NO_TURN, objectFrame, poseOf, turnZTo, vectorOf, WORLD, wholeFingers } from "./frames.js";

type Primitives = Partial<Pick<foxglove.SceneEntity, "cubes" | "spheres" | "cylinders" | "lines">>;

const TABLE_THICKNESS_M = 0.01;
const FACE_THICKNESS_M = 0.0005;
const RIM_SEGMENTS = 48;
const LINE_LOOP: foxglove.LineType = 1;

export function sceneEntities(
  scene: Scene,
  jointCount: number,
  timestamp: foxglove.Time,
): foxglove.SceneEntity[] {
  const entity = (frame: string, primitives: Primitives): foxglove.SceneEntity => ({
    timestamp,
    frame_id: frame,
    id: frame,
    lifetime: { sec: 0, nsec: 0 },
    frame_locked: true,
    ...{ metadata: [], arrows: [], cubes: [], spheres: [], cylinders: [], lines: [] },
    ...{ triangles: [], texts: [], models: [] },
    ...primitives,
  });
  return [
    entity(WORLD, arena(scene.arena)),
    ...wholeFingers(jointCount).flatMap((finger) =>
      scene.robot.links.map((link) =>
        entity(linkFrame(finger, link), capsules(drawnShapes(link), link.color)),
      ),
    ),
    ...scene.objects.map((object, i) =>
      entity(objectFrame(i), object.shape === "box" ? box(object) : round(object)),
    ),
  ];
}

/** The barrier is only its rims, so that it never hides the fingers. */
function arena({ radiusM: tableRadiusM, barrierColor, barrierProfile, tableColor }: Arena): Primitives {
  const lines = barrierProfile.map(({ radiusM, heightM }) => ({
    type: LINE_LOOP,
    pose: poseOf([0, 0, heightM], NO_TURN),
    thickness: 0.002,
    scale_invariant: false,
    points: Array.from({ length: RIM_SEGMENTS }, (_, i) => {
      const angleRad = (2 * Math.PI * i) / RIM_SEGMENTS;
      return vectorOf([radiusM * Math.cos(angleRad), radiusM * Math.sin(angleRad), 0]);
    }),
    color: colorOf(barrierColor),
    colors: [],
    indices: [],
  }));
  const table = { fromM: [0, 0, -TABLE_THICKNESS_M], toM: [0, 0, 0], radiusM: tableRadiusM } as const;
  return { cylinders: [cylinder(table, tableColor)], lines };
}

/** Foxglove has no capsule, so each is a cylinder and two spheres. */
function capsules(shapes: readonly Capsule[], color: string): Primitives {
  const spheres = shapes.flatMap(({ fromM, toM, radiusM }) =>
    [fromM, toM].map((centerM) => solid(centerM, Array(3).fill(2 * radiusM), color)),
  );
  return {
    spheres,
    cylinders: shapes.map((shape) => cylinder(shape, color)).filter(({ size }) => size.z > 0),
  };
}

function round(object: SceneObject): Primitives {
  const { halfM, radiusM } = coreOf(object);
  return capsules([{ fromM: [0, 0, -halfM[2]], toM: [0, 0, halfM[2]], radiusM }], object.colors[0]);
}

function cylinder({ fromM, toM, radiusM }: Capsule, color: string): foxglove.CylinderPrimitive {
  const along = toM.map((to, i) => to - fromM[i]);
  const centerM = toM.map((to, i) => (to + fromM[i]) / 2);
  const sizeM = [2 * radiusM, 2 * radiusM, Math.hypot(...along)];
  return { ...solid(centerM, sizeM, color, turnZTo(along)), bottom_scale: 1, top_scale: 1 };
}

/** A primitive has one colour, so faces of several are a thin plate each. */
function box({ sizeM, colors }: SceneObject): Primitives {
  if (colors.length === 1) return { cubes: [solid([0, 0, 0], [...sizeM], colors[0])] };
  const cubes = FACE_NORMALS.map((normal, face) =>
    solid(
      normal.map((part, axis) => (part * sizeM[axis]) / 2),
      normal.map((part, axis) => (part === 0 ? sizeM[axis] : FACE_THICKNESS_M)),
      colors[face],
    ),
  );
  return { cubes };
}

function solid(
  centerM: readonly number[],
  sizeM: number[],
  color: string,
  turn = NO_TURN,
): foxglove.CubePrimitive {
  return { pose: poseOf(centerM, turn), size: vectorOf(sizeM), color: colorOf(color) };
}

function colorOf(hex: string): foxglove.Color {
  const [r, g, b] = Array.from(Buffer.from(hex.slice(1), "hex"), (byte) => byte / 255);
  return { r, g, b, a: 1 };
}
