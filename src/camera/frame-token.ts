/**
 * A token stands for a frame's pixels. A simulated frame's is its snapshot as float32, so it never expires and the
 * server keeps nothing for it. A published frame's is its id as one float64.
 */

import { CameraError, InvalidArgumentError } from "../common/errors.js";
import { unpackFloat32 } from "../common/packed.js";
import { ROBOT_JOINTS } from "../robot/observation.js";
import type { Scene } from "../robot/scene.js";
import { POSE_LENGTH, snapshotLength } from "../robot/snapshot.js";

/** Gives the raw images for a token. The caller must not change them. A seed varies the look of a simulated frame. */
export type ImageSource = (token: Uint8Array, variationSeed?: number) => Promise<Uint8Array>;

export interface FrameContent {
  /** 0 unless the frame was published. */
  readonly publishedId: number;
  readonly snapshot: ArrayLike<number>;
}

const ID_BYTES = 8;
const QUATERNION_TOLERANCE = 0.01;

/** Empty for a frame that has no pixels. */
export function frameToken({ publishedId, snapshot }: FrameContent): Buffer {
  // From Node's pool, which is several times faster than an array of its own.
  const token = Buffer.allocUnsafe(publishedId ? ID_BYTES : 4 * snapshot.length);
  if (publishedId) token.writeDoubleLE(publishedId);
  else for (let i = 0; i < snapshot.length; i++) token.writeFloatLE(snapshot[i], 4 * i);
  return token;
}

/** Undefined for any other token than a published frame's. */
export function publishedIdOf(token: Uint8Array): number | undefined {
  return token.length === ID_BYTES ? Buffer.from(token).readDoubleLE() : undefined;
}

export function snapshotOf({ objects }: Scene, token: Uint8Array): number[] {
  if (token.length === 0) {
    throw new CameraError("there are no images: this robot simulates no cameras, and none were published");
  }
  const snapshot = token.length === 4 * snapshotLength(objects) ? Array.from(unpackFloat32(token)) : [];
  let sound = snapshot.length > 0 && snapshot.every(Number.isFinite);
  for (let at = ROBOT_JOINTS; at < snapshot.length; at += POSE_LENGTH) {
    sound &&= Math.abs(Math.hypot(...snapshot.slice(at + 3, at + POSE_LENGTH)) - 1) < QUATERNION_TOLERANCE;
  }
  if (sound) return snapshot;
  throw new InvalidArgumentError(
    `these ${token.length} bytes name no frame; pass a camera observation's frame as it came`,
  );
}
