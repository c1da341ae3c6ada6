/** What an environment takes from the steps that a control loop has recorded. */

import { type PublishedFrames, seenPoses } from "../../backend/published-frames.js";
import type { StepRecord } from "../../backend/step-record.js";
import { frameToken } from "../../camera/frame-token.js";
import { flatPoses } from "../../robot/snapshot.js";
import type { WorldStart } from "../../robot/world-start.js";
import { frameNumber } from "../../sim/frame-queue.js";
import { CONFIDENT } from "../../tracking/estimate.js";
import type { Episodes } from "../episodes.js";

/** Makes a record the reading of world 0. */
export function measure(
  episodes: Episodes,
  record: StepRecord,
  published: PublishedFrames,
  timeIndex: number,
): void {
  const { timestampMs, robot, camera } = record;
  const { machine, memory, spec } = episodes;
  const { measured } = memory.sensors;
  const ageSteps = (timestampMs - camera.timestampMs) / (1000 * spec.periodS);
  machine.write(0, measured.position, robot.position);
  machine.write(0, measured.velocity, robot.velocity);
  machine.write(0, measured.torque, robot.torque);
  machine.write(0, measured.tipForce, robot.tipForce);
  const poses = seenPoses(record, published.frameOf(record)).slice(0, Math.max(1, spec.trackedObjects));
  machine.write(0, measured.poses, flatPoses(poses));
  machine.set(0, measured.confidence, Math.min(...poses.map(({ confidence }) => confidence)));
  machine.set(0, measured.frameAgeSteps, ageSteps);
  // Unlike its timestamp, this names a frame the same way in every run.
  machine.set(0, measured.frameNumber, frameNumber(timeIndex - ageSteps, episodes.of(0).parameters) | 0);
}

/** Names a simulated step as it truly was, or else the newest published frame. */
export function trueToken(
  { robot, objectPoses, camera }: StepRecord,
  { jointOffsetsRad }: WorldStart,
): Buffer {
  const snapshot = camera.snapshot.map((_, i) =>
    i < robot.position.length
      ? robot.position[i] - (jointOffsetsRad?.[i] ?? 0)
      : objectPoses[i - robot.position.length],
  );
  return frameToken({ publishedId: camera.publishedId, snapshot, objectSize: camera.objectSize });
}

/** A wrong fit should steer no policy and earn no reward, so the last pose that was found stands in. */
export function withoutDoubtfulPose(record: StepRecord, published: PublishedFrames): StepRecord {
  const { camera } = record;
  // Another tracker's confidence has a scale of its own.
  if (!published.hasTracker || camera.confidence >= CONFIDENT) return record;
  const filtered = published.frameOf(record)?.filteredObjectPose;
  if (!filtered) return record;
  camera.confidence = filtered.confidence;
  camera.objectPose.position.set(filtered.position);
  camera.objectPose.orientation.set(filtered.orientation);
  return record;
}
