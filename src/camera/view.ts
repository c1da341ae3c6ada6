import type { CameraCalibration } from "../robot/calibration.js";
import { bayerChannel, IMAGE_PIXELS, IMAGE_WIDTH_PX } from "../robot/image.js";
import type { Arena } from "../robot/models/model.js";
import { drawBackground } from "./background.js";
import { pixelRays } from "./projection.js";
import { brightness } from "./shading.js";
import type { WorldBox, WorldCapsule } from "./shapes.js";
import { TILE_PX, Tiles } from "./tiles.js";
import { dot, minus, scaled, unit, type Vector } from "./vector.js";

/** One camera. It casts a ray per pixel, at those shapes only that are near the pixel. */
export class View {
  readonly #originM: Vector;
  readonly #directions: Float32Array;
  readonly #tiles: Tiles;
  readonly #background: { readonly image: Uint8Array; readonly depthM: Float32Array };
  readonly #depthM = new Float32Array(IMAGE_PIXELS);

  constructor(calibration: CameraCalibration, arena: Arena) {
    const rays = pixelRays(calibration);
    this.#originM = rays.originM;
    this.#directions = rays.directions;
    this.#tiles = new Tiles(rays.directions);
    const { rgb, depthM } = drawBackground(rays, arena);
    const channelAt = (i: number): number => bayerChannel(Math.floor(i / IMAGE_WIDTH_PX), i % IMAGE_WIDTH_PX);
    this.#background = {
      image: new Uint8Array(IMAGE_PIXELS).map((_, i) => rgb[3 * i + channelAt(i)]),
      depthM,
    };
  }

  /** Writes a raw image. */
  draw(capsules: readonly WorldCapsule[], boxes: readonly WorldBox[], image: Uint8Array): void {
    image.set(this.#background.image);
    this.#depthM.set(this.#background.depthM);
    for (const capsule of capsules) this.#drawCapsule(capsule, image);
    for (const box of boxes) this.#drawBox(box, image);
  }

  #drawCapsule({ fromM, toM, radiusM, color }: WorldCapsule, image: Uint8Array): void {
    const directions = this.#directions;
    const depthM = this.#depthM;
    const from = minus(fromM, this.#originM);
    const lengthM = Math.hypot(...minus(toM, fromM));
    const axis = lengthM > 0 ? unit(minus(toM, fromM)) : [0, 0, 1];
    const [fx, fy, fz] = from;
    const [ax, ay, az] = axis;
    const fromAxis = dot(from, axis);
    const outside = dot(from, from) - radiusM * radiusM;

    for (const tile of this.#tiles.near(from, minus(toM, this.#originM), radiusM)) {
      for (let row = tile.row; row < tile.row + TILE_PX; row++) {
        for (let column = tile.column; column < tile.column + TILE_PX; column++) {
          const i = row * IMAGE_WIDTH_PX + column;
          const dx = directions[3 * i];
          const dy = directions[3 * i + 1];
          const dz = directions[3 * i + 2];
          const rayFrom = dx * fx + dy * fy + dz * fz;
          const rayAxis = dx * ax + dy * ay + dz * az;
          // Where the ray meets the endless cylinder tells which of the capsule's spheres it meets first.
          const a = 1 - rayAxis * rayAxis;
          const b = rayFrom - rayAxis * fromAxis;
          const onCylinder = b * b - a * (outside - fromAxis * fromAxis);
          if (onCylinder < 0) continue;
          const s = Math.min(lengthM, Math.max(0, (rayAxis * (b - Math.sqrt(onCylinder))) / a - fromAxis));
          const toCenter = rayFrom + s * rayAxis;
          const onSphere = toCenter * toCenter - outside - s * (2 * fromAxis + s);
          if (onSphere < 0) continue;
          const halfChordM = Math.sqrt(onSphere);
          const t = toCenter - halfChordM;
          if (!(t > 0 && t < depthM[i])) continue;
          depthM[i] = t;
          const upward = (t * dz - fz - s * az) / radiusM;
          image[i] = color[bayerChannel(row, column)] * brightness(upward, halfChordM / radiusM);
        }
      }
    }
  }

  #drawBox({ centerM, axes, sizeM, colors }: WorldBox, image: Uint8Array): void {
    const directions = this.#directions;
    const depthM = this.#depthM;
    const center = minus(centerM, this.#originM);
    const tiles = this.#tiles.near(center, center, Math.hypot(...sizeM) / 2);

    for (const [k, axis] of axes.entries()) {
      // Of two opposite faces, one at most is turned to the camera.
      const side = dot(center, axis) < 0 ? 1 : -1;
      const normal = scaled(axis, side);
      const planeM = -dot(center, normal) - sizeM[k] / 2;
      if (planeM <= 0) continue;
      const color = colors[2 * k + (side > 0 ? 0 : 1)];
      const [nx, ny, nz] = normal;
      const [u, v] = [axes[(k + 1) % 3], axes[(k + 2) % 3]];
      const [ux, uy, uz] = u;
      const [vx, vy, vz] = v;
      const [halfU, halfV] = [sizeM[(k + 1) % 3] / 2, sizeM[(k + 2) % 3] / 2];
      const centerU = dot(center, u);
      const centerV = dot(center, v);
      for (const tile of tiles) {
        for (let row = tile.row; row < tile.row + TILE_PX; row++) {
          for (let column = tile.column; column < tile.column + TILE_PX; column++) {
            const i = row * IMAGE_WIDTH_PX + column;
            const dx = directions[3 * i];
            const dy = directions[3 * i + 1];
            const dz = directions[3 * i + 2];
            const facing = -(dx * nx + dy * ny + dz * nz);
            const t = planeM / facing;
            if (!(t > 0 && t < depthM[i])) continue;
            if (Math.abs(t * (dx * ux + dy * uy + dz * uz) - centerU) > halfU) continue;
            if (Math.abs(t * (dx * vx + dy * vy + dz * vz) - centerV) > halfV) continue;
            depthM[i] = t;
            image[i] = color[bayerChannel(row, column)] * brightness(nz, facing);
          }
        }
      }
    }
  }
}
