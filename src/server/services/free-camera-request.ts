import { RENDER_CAMERA } from "../../../envs/common/images.js";
import { DEFAULT_FREE_CAMERA, type FreeCamera } from "../../camera/traced/free-camera.js";
import { LimitExceededError } from "../../common/errors.js";
import { parseShallowJson } from "../../common/nesting.js";
import { section, validate } from "../../config/schema.js";
import type { EnvSpec } from "../../worlds/spec/env-spec.js";

/** Encoding a larger picture would keep an emergency stop waiting. */
const MAX_REALTIME_PIXELS = 1280 * 720;
const MAX_JSON_LENGTH = 10_000;

/** Undefined if neither the call nor the options ask for one. */
export function freeCameraOf({ options }: EnvSpec, json: string, realtime: boolean): FreeCamera | undefined {
  if (!json && !options.render_camera) return undefined;
  if (json.length > MAX_JSON_LENGTH)
    throw new LimitExceededError(
      `camera_json has ${json.length} characters; send at most ${MAX_JSON_LENGTH}`,
    );
  const value = { camera: parseShallowJson("camera_json", json || "{}") };
  const { camera: given } = validate(section({ camera: RENDER_CAMERA }), { value });
  const camera = { ...DEFAULT_FREE_CAMERA, ...options.render_camera, ...given };
  if (!realtime || camera.width_px * camera.height_px <= MAX_REALTIME_PIXELS) return camera;
  throw new LimitExceededError(
    `${camera.width_px}×${camera.height_px} pixels are too many for a realtime server; ask for 1280×720 or fewer`,
  );
}
