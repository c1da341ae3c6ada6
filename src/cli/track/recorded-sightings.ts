import { picturesOf } from "../../camera/picture.js";
import type { CameraRig } from "../../camera/rig.js";
import { refusal } from "../../config/user-file.js";
import type { CameraImages } from "../../gen/trifinger/v1/recording.js";
import type { RecordedRun, Recording } from "../../recording/index.js";
import { FRAME_PIXELS } from "../../robot/image.js";
import { ROBOT_JOINTS } from "../../robot/observation.js";
import { JointHistory } from "../../tracking/joint-history.js";
import type { Sighting } from "../../tracking/tracker.js";
import { loadCameraRig } from "../calibration-folder.js";

export interface RecordedFrame extends CameraImages {
  /** Demosaics the images, so call it only for frames that are used. */
  sighting(): Sighting;
}

/** The recording's own calibration, unless a folder has another. */
export function rigOf({ header }: Recording, folder: string | undefined): CameraRig {
  return folder === undefined ? header.cameras : loadCameraRig(folder).rig;
}

/** Each frame that has images, with the joint angles of its capture. Throws if there is none. */
export async function* recordedFrames(
  recording: Recording,
  runs: readonly RecordedRun[],
): AsyncGenerator<RecordedFrame> {
  const drawn = recording.header.scene !== undefined;
  let count = 0;
  for (const { run } of runs) {
    const joints = new JointHistory();
    let frameMs: number | undefined;
    for await (const { t, timestampMs, observation, camera } of recording.steps(run)) {
      if (observation.position.length === ROBOT_JOINTS) joints.add(timestampMs, observation.position);
      if (!camera || camera.timestampMs === frameMs) continue;
      frameMs = camera.timestampMs;
      const kept = await recording.imagesAt(run, t);
      if (kept?.timestampMs !== frameMs || kept.images.length !== FRAME_PIXELS) continue;
      const jointsRad = joints.at(frameMs);
      count++;
      yield { ...kept, sighting: () => ({ pictures: picturesOf(kept.images), jointsRad, drawn }) };
    }
  }
  if (count === 0)
    throw refusal(recording.path, "has no images; record with serve --record FILE --record-images");
}
