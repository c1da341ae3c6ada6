/** A simulated frame is drawn again from its token. A published one's names nothing any more, so its step does. */
import { type ImageSource, publishedIdOf } from "../camera/frame-token.js";
import { CameraError } from "../common/errors.js";
import { pack, unpackFloat64 } from "../common/packed.js";
import type { RecordedStep, Recording } from "../recording/index.js";

/** The run and the time index. No frame's token has this length. */
const STEP_TOKEN_BYTES = 16;

export function imageTokenOf({ run, t, camera }: RecordedStep): Uint8Array {
  const token = camera?.frame ?? new Uint8Array(0);
  return publishedIdOf(token) === undefined ? token : pack(Float64Array.of(run, t));
}

export function recordedImages(recording: Recording, draw: ImageSource): ImageSource {
  return async (token) => {
    if (token.length !== STEP_TOKEN_BYTES) return draw(token);
    const [run, t] = unpackFloat64("frame", token);
    const kept = await recording.imagesAt(run, t);
    if (kept) return kept.images;
    throw new CameraError("no images were recorded; next time, serve with --record-images");
  };
}
