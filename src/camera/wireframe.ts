import { coreOf, type SceneObject } from "../robot/objects.js";
import { facesOf } from "./cube-faces.js";
import type { Vector } from "./vector.js";

const RING_POINTS = 32;
const AT_ORIGIN = { position: [0, 0, 0], orientation: [0, 0, 0, 1] };

/** Closed lines that show an object's shape, in its own frame: a box's faces, or rings along and around a round one. */
export function wireframeOf(object: Pick<SceneObject, "shape" | "sizeM">): (readonly Vector[])[] {
  if (object.shape === "box") return facesOf(object, AT_ORIGIN).map(({ cornersM }) => cornersM);
  const { halfM, radiusM } = coreOf(object);
  const ring = Array.from({ length: RING_POINTS }, (_, i) => (2 * Math.PI * (i + 0.5)) / RING_POINTS).map(
    (angleRad) => [radiusM * Math.cos(angleRad), radiusM * Math.sin(angleRad)],
  );
  const stretched = ring.map(([across, along]) => [across, along + Math.sign(along) * halfM[2]]);
  const heightsM = halfM[2] > 0 ? [-halfM[2], halfM[2]] : [0];
  return [
    stretched.map(([across, z]) => [across, 0, z]),
    stretched.map(([across, z]) => [0, across, z]),
    ...heightsM.map((z) => ring.map(([x, y]) => [x, y, z])),
  ];
}
