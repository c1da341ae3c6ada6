import { unixNowMs } from "../../backend/clock.js";
import { objectsAt } from "../../backend/driver.js";
import type { Publication, TrackedPose } from "../../backend/published-frames.js";
import { InvalidArgumentError } from "../../common/errors.js";
import type { CameraServiceServer, PublishFrameRequest } from "../../gen/trifinger/v1/camera.js";
import type { ObjectPose } from "../../gen/trifinger/v1/step.js";
import { FRAME_PIXELS } from "../../robot/image.js";
import { describeObjects, type Objects, trackedCount } from "../../robot/objects.js";
import type { CubeTracking } from "../tracking/cube-tracking.js";
import { type ServiceContext, unary } from "./calls.js";
import { rigToWire } from "./wire.js";

const QUATERNION_TOLERANCE = 0.01;

export function cameraService(context: ServiceContext, tracking?: CubeTracking): CameraServiceServer {
  const { cameras, frontend } = context;
  const receiver = tracking ?? frontend.steps.published;
  return {
    getImages: unary(context, async ({ frame }) => ({ images: await cameras.images(frame) })),
    getCalibration: unary(context, () => ({ cameras: rigToWire(cameras.rig) })),
    publishFrame: unary(context, (request) => {
      receiver.publish(checkPublication(request, objectsAt(frontend.link.traits)), unixNowMs());
      return {};
    }),
  };
}

function checkPublication(request: PublishFrameRequest, objects: Objects): Publication {
  const { timestampMs, images, filteredObjectPose } = request;
  const [objectPose, ...otherPoses] = checkPoses(request, objects);
  if (timestampMs !== undefined && !Number.isFinite(timestampMs)) {
    throw new InvalidArgumentError(`timestamp_ms is ${timestampMs}; give Unix time in ms, or leave it out`);
  }
  if (images.length !== 0 && images.length !== FRAME_PIXELS) {
    throw new InvalidArgumentError(
      `images has ${images.length} bytes; give ${FRAME_PIXELS}, which is three raw images of 270×270`,
    );
  }
  if (!objectPose && (filteredObjectPose || images.length === 0)) {
    const what = filteredObjectPose ? "a filtered pose, but no object_pose" : "neither images nor a pose";
    throw new InvalidArgumentError(`the frame has ${what}; give images, object_pose or both`);
  }
  return {
    timestampMs,
    // A copy, or it would keep the whole request's memory.
    images: images.length > 0 ? new Uint8Array(images) : undefined,
    objectPose,
    otherPoses: objectPose && otherPoses,
    filteredObjectPose: filteredObjectPose && checkPose("filtered_object_pose", filteredObjectPose),
  };
}

/** None, or one for each object. A lone pose is taken even where no object is known of. */
function checkPoses({ objectPose, objectPoses }: PublishFrameRequest, objects: Objects): TrackedPose[] {
  if (objectPose && objectPoses.length > 0)
    throw new InvalidArgumentError("the frame has both object_pose and object_poses; give one of the two");
  const count = objectPose ? 1 : objectPoses.length;
  if (count > 0 && count !== Math.max(1, trackedCount(objects))) {
    throw new InvalidArgumentError(
      `the frame has ${count === 1 ? "1 pose" : `${count} poses`}, and the server has ${describeObjects(objects)}; give object_poses with one for each object of serve --object LIST`,
    );
  }
  if (objectPose) return [checkPose("object_pose", objectPose)];
  return objectPoses.map((pose, i) => checkPose(`object_poses[${i}]`, pose));
}

function checkPose(name: string, { position, orientation, confidence }: ObjectPose): TrackedPose {
  const refuse = (field: string, values: number[], wanted: string): never => {
    throw new InvalidArgumentError(
      `${name}.${field} is ${values.slice(0, 8).join(", ") || "empty"}; give ${wanted}`,
    );
  };
  if (position.length !== 3 || !position.every(Number.isFinite)) refuse("position", position, "x, y, z in m");
  const norm = orientation.length === 4 ? Math.hypot(...orientation) : Number.NaN;
  if (!(Math.abs(norm - 1) < QUATERNION_TOLERANCE)) {
    refuse("orientation", orientation, "a unit quaternion as x, y, z, w");
  }
  if (!(confidence >= 0 && confidence <= 1)) refuse("confidence", [confidence], "a number from 0 to 1");
  return { position, orientation: orientation.map((value) => value / norm), confidence };
}
