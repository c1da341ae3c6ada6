/** A camera anywhere and of any size, for figures and videos. No observation comes from it. */
import { kernelChoice } from "../../common/kernel-choice.js";
import { Kernel } from "../../compute/machine.js";
import { oncePer } from "../../compute/once.js";
import { KERNEL_CHOICES } from "../../compute/program.js";
import type { SceneObject } from "../../robot/objects.js";
import type { Scene } from "../../robot/scene.js";
import { flatPoses } from "../../robot/snapshot.js";
import { type Marks, POINT_MARK } from "../goal-overlay.js";
import { cross, minus, plus, scaled, type Vector } from "../vector.js";
import { type FreeKernel, recordFreeKernel } from "./free-kernel.js";
import { laneCount, lanesOf } from "./lanes.js";

/** An upright pinhole camera that looks at a point. The keys are those of the option `render_camera`. */
export interface FreeCamera {
  readonly width_px: number;
  readonly height_px: number;
  readonly target_m: Vector;
  readonly distance_m: number;
  /** Where it stands, from the target: anticlockwise from the x axis, and up from the table. */
  readonly azimuth_deg: number;
  readonly elevation_deg: number;
  /** Across the picture's shorter side. */
  readonly fov_deg: number;
  readonly goal: boolean;
  /** Marked as a goal's points are. */
  readonly points_m: readonly Vector[];
}

/** It looks between two fingers, and has all of either robot in view. */
export const DEFAULT_FREE_CAMERA: FreeCamera = {
  width_px: 960,
  height_px: 720,
  target_m: [0, 0, 0.11],
  distance_m: 1,
  azimuth_deg: -72,
  elevation_deg: 33,
  fov_deg: 31,
  goal: true,
  points_m: [],
};

/** The lamp stands to the camera's left, so that shadows fall in view. */
const LAMP = { turnDeg: -80, elevationDeg: 66 };
/** A kernel draws one square of this size at a time, so its memory does not grow with the picture. */
const PATCH_PX = 32;
const PATCH_LANES = lanesOf(PATCH_PX);
const POINT: SceneObject = {
  shape: "sphere",
  sizeM: [2 * POINT_MARK.radiusM, 2 * POINT_MARK.radiusM, 2 * POINT_MARK.radiusM],
  massKg: 0,
  colors: [POINT_MARK.color],
};

const open = oncePer((scene: Scene, ghosts: readonly SceneObject[]): [FreeKernel, Kernel] => {
  const recorded = recordFreeKernel(scene, ghosts);
  const kernel = new Kernel(recorded.fields, laneCount(PATCH_PX));
  for (const [i, lane] of PATCH_LANES.entries())
    kernel.write(lane, recorded.pixel, [i % PATCH_PX, Math.floor(i / PATCH_PX)]);
  return [recorded, kernel];
});

/** Row by row, three bytes per pixel. */
export async function drawFreely(
  camera: FreeCamera,
  scene: Scene,
  snapshot: readonly number[],
  objectSize: number,
  marks: Marks,
): Promise<Uint8Array<ArrayBuffer>> {
  const { poses = [], pointsM = [] } = camera.goal ? marks : {};
  const points = [...pointsM, ...camera.points_m].map((position) => ({
    position,
    orientation: [0, 0, 0, 1],
  }));
  const posed = scene.objects.slice(0, poses.length);
  const [recorded, kernel] = open(scene, [...posed, ...points.map(() => POINT)]);
  const { program, staging, lens, toLamp, ghostPoses, corner, paint } = recorded;
  await program.goNative(kernelChoice(KERNEL_CHOICES));

  const { width_px: widthPx, height_px: heightPx } = camera;
  const backward = heading(camera.azimuth_deg, camera.elevation_deg);
  staging.show(kernel, plus(camera.target_m, scaled(backward, camera.distance_m)), { snapshot, objectSize });
  kernel.share(lens, lensOf(camera, backward));
  kernel.share(toLamp, heading(camera.azimuth_deg + LAMP.turnDeg, LAMP.elevationDeg));
  kernel.share(ghostPoses, flatPoses([...poses.slice(0, posed.length), ...points]));
  kernel.run(program, "place", 0, 1);

  const rgb = new Uint8Array(3 * widthPx * heightPx);
  for (let top = 0; top < heightPx; top += PATCH_PX) {
    for (let left = 0; left < widthPx; left += PATCH_PX) {
      kernel.share(corner, [left, top]);
      kernel.run(program, "color", 0, kernel.count);
      for (let row = 0; row < Math.min(PATCH_PX, heightPx - top); row++) {
        for (let column = 0; column < Math.min(PATCH_PX, widthPx - left); column++) {
          const levels = kernel.get(PATCH_LANES[row * PATCH_PX + column], paint);
          const at = 3 * ((top + row) * widthPx + left + column);
          for (let channel = 0; channel < 3; channel++) rgb[at + channel] = levels >> (8 * channel);
        }
      }
    }
  }
  return rgb;
}

function heading(azimuthDeg: number, elevationDeg: number): Vector {
  const [turnRad, riseRad] = [azimuthDeg, elevationDeg].map((degrees) => ((degrees % 360) * Math.PI) / 180);
  return [Math.cos(turnRad) * Math.cos(riseRad), Math.sin(turnRad) * Math.cos(riseRad), Math.sin(riseRad)];
}

/** A pixel's step to the right, its step down, and the ray through the picture's top left corner. */
function lensOf({ width_px, height_px, fov_deg, azimuth_deg }: FreeCamera, backward: Vector): Vector {
  const pitch = (2 * Math.tan((fov_deg * Math.PI) / 360)) / Math.min(width_px, height_px);
  const right = scaled(heading((azimuth_deg % 360) + 90, 0), pitch);
  const down = cross(right, backward);
  const first = minus(scaled(backward, -1), plus(scaled(right, width_px / 2), scaled(down, height_px / 2)));
  return [...right, ...down, ...first];
}
