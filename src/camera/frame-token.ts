/**
 * A token stands for a frame's pixels. A simulated frame's is its snapshot as float32, so it never expires and the
 * server keeps nothing for it. If the objects are not of their nominal size, the factor follows. A published frame's is its id as one float64.
 */

import { CameraError, InvalidArgumentError } from "../common/errors.js";
import { unpackFloat32 } from "../common/packed.js";
import { resized } from "../robot/objects.js";
import { ROBOT_JOINTS } from "../robot/observation.js";
import type { Scene } from "../robot/scene.js";
import { POSE_LENGTH, snapshotLength } from "../robot/snapshot.js";

/** Gives the raw images for a token. The caller must not change them. A seed varies the look of a simulated frame. */
export type ImageSource = (token: Uint8Array, variationSeed?: number) => Promise<Uint8Array>;

export interface FrameContent {
  /** 0 unless the frame was published. */
  readonly publishedId: number;
  readonly snapshot: ArrayLike<number>;
  /** The parameter `object_size`. Default: 1. */
  readonly objectSize?: number;
}

const ID_BYTES = 8;
const MAX_OBJECT_SIZE = 10;
const QUATERNION_TOLERANCE = 0.01;

/** Empty for a frame that has no pixels. */
export function frameToken({ publishedId, snapshot, objectSize = 1 }: FrameContent): Buffer {
  const isSized = objectSize !== 1 && !publishedId && snapshot.length > 0;
  // From Node's pool, which is several times faster than an array of its own.
  const token = Buffer.allocUnsafe(publishedId ? ID_BYTES : 4 * (snapshot.length + Number(isSized)));
  if (publishedId) token.writeDoubleLE(publishedId);
  else for (let i = 0; i < snapshot.length; i++) token.writeFloatLE(snapshot[i], 4 * i);
  if (isSized) token.writeFloatLE(objectSize, 4 * snapshot.length);
  return token;
}

/** Undefined for any other token than a published frame's. */
export function publishedIdOf(token: Uint8Array): number | undefined {
  return token.length === ID_BYTES ? Buffer.from(token).readDoubleLE() : undefined;
}

export const fitsObjects = (token: Uint8Array, objects: Scene["objects"]): boolean =>
  [0, 1].includes(token.length / 4 - snapshotLength(objects));

/** 1 for a published frame. */
export function objectSizeOf(token: Uint8Array): number {
  const isSized = token.length > ID_BYTES && (token.length / 4 - ROBOT_JOINTS) % POSE_LENGTH === 1;
  return isSized ? Buffer.from(token).readFloatLE(token.length - 4) : 1;
}

/** What a token draws: the scene with its objects at their size in that frame, and the snapshot. */
export function drawnBy(scene: Scene, token: Uint8Array): [Scene, number[]] {
  const snapshot = snapshotOf(scene, token);
  return [{ ...scene, objects: resized(scene.objects, objectSizeOf(token)) }, snapshot];
}

export function snapshotOf({ objects }: Scene, token: Uint8Array): number[] {
  if (token.length === 0) {
    throw new CameraError("there are no images: this robot simulates no cameras, and none were published");
  }
  const snapshot = fitsObjects(token, objects)
    ? [...unpackFloat32(token).subarray(0, snapshotLength(objects))]
    : [];
  let sound = snapshot.length > 0 && snapshot.every(Number.isFinite);
  sound &&= objectSizeOf(token) > 0 && objectSizeOf(token) < MAX_OBJECT_SIZE;
  for (let at = ROBOT_JOINTS; at < snapshot.length; at += POSE_LENGTH) {
    sound &&= Math.abs(Math.hypot(...snapshot.slice(at + 3, at + POSE_LENGTH)) - 1) < QUATERNION_TOLERANCE;
  }
  if (sound) return snapshot;
  throw new InvalidArgumentError(
    `these ${token.length} bytes name no frame; pass a camera observation's frame as it came`,
  );
}
