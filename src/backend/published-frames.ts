import { CameraError, InvalidArgumentError, TimeIndexExpiredError } from "../common/errors.js";
import { noFrameMessage } from "../robot/image.js";
import { describeObjects, trackedCount, trackedIn } from "../robot/objects.js";
import { ROBOT_JOINTS } from "../robot/observation.js";
import type { PlainPose } from "../robot/pose.js";
import { POSE_LENGTH, posesIn } from "../robot/snapshot.js";
import type { Report } from "../robot/status.js";
import { objectsAt } from "./driver.js";
import type { Link } from "./link.js";
import type { StepRecord } from "./step-record.js";

export interface TrackedPose extends PlainPose {
  readonly confidence: number;
}

/** What another process saw. */
export interface Publication {
  /** Unix time of the capture. Default: its arrival. */
  readonly timestampMs?: number;
  /** The cameras' raw images, one after the other. */
  readonly images?: Uint8Array;
  readonly objectPose?: TrackedPose;
  /** Of the objects after the first. */
  readonly otherPoses?: readonly TrackedPose[];
  readonly filteredObjectPose?: TrackedPose;
  /** What the server's tracker finds wrong with the frame. */
  readonly problems?: readonly string[];
}

export interface PublishedFrame
  extends Pick<Publication, "objectPose" | "otherPoses" | "filteredObjectPose" | "problems"> {
  readonly id: number;
  /** On the steps' clock. */
  readonly timestampMs: number;
  /** The first step that had not been observed when it arrived. */
  readonly firstStep: number;
  /** From the last frame with a trusted pose to this one. Infinity if there has been none. */
  readonly untrustedMs: number;
}

/** Ten frames of the real cameras. */
const MAX_FRAME_AGE_MS = 1000;
/** Fingers may hide the cube for a moment, but an older pose than this says nothing of where it is. */
const MAX_UNTRUSTED_MS = 1000;
/** How far a publisher's clock may be ahead of ours. */
const MAX_LEAD_MS = 100;
/** 28 MB. */
const MAX_FRAMES_WITH_IMAGES = 128;
const NEVER_SEEN: PlainPose = { position: [0, 0, 0], orientation: [0, 0, 0, 1] };

/**
 * Frames from another process or from the tracker, matched to steps. A frame counts only for steps that were observed
 * after it arrived, so no step's frame ever changes. All of this is on the frontend's thread.
 */
export class PublishedFrames {
  readonly #link: Link;
  readonly #report: Report;
  /** Those that a step in the time series has, or a later one may get. Oldest first. */
  #frames: PublishedFrame[] = [];
  readonly #images = new Map<number, Uint8Array>();
  /** From the time, so that an id from before a restart names no other frame. */
  #lastId = 1000 * Date.now();
  #stalled = false;
  #watchdog: NodeJS.Timeout | undefined;
  #lastStampMs = -Infinity;
  /** Present if the server tracks the cube itself. */
  #catchUp: (() => void) | undefined;
  /** Another tracker's confidence has a scale of its own, on which only 0 is known to mean "not found". */
  #trustedFrom = Number.MIN_VALUE;

  constructor(link: Link, report: Report) {
    this.#link = link;
    this.#report = report;
  }

  /** Whether frames from now on carry an object's pose. */
  get tracksObject(): boolean {
    const given = this.#link.traits.tracksObject || this.#frames.at(-1)?.objectPose !== undefined;
    return given || this.hasTracker;
  }

  get hasTracker(): boolean {
    return this.#catchUp !== undefined;
  }

  /**
   * Leaves the cube's pose to a tracker: no step shows the driver's own from now on. `catchUp` is called before a
   * step's frame is looked up, to add those that the step must have. A pose is trusted from `confidence` up.
   */
  trackWith(catchUp: () => void, confidence: number): void {
    this.#trustedFrom = confidence;
    this.#catchUp = catchUp;
  }

  /** `nowMs` is Unix time. */
  publish(publication: Publication, nowMs: number): void {
    this.add(publication, this.stamp(publication.timestampMs, nowMs), nowMs);
  }

  /** The time, on the steps' clock, of a frame that arrives now. Throws if the given one cannot be right. */
  stamp(givenMs: number | undefined, nowMs: number): number {
    const { mode, series, config } = this.#link;
    // Simulated time has no other relation to the publisher's clock.
    if (mode !== "realtime") return (Math.max(0, series.observed - 1) * config.timing.periodUs) / 1000;
    this.#lastStampMs = this.#checkTimestamp(givenMs, nowMs);
    return this.#lastStampMs;
  }

  /** `firstStep` may be one that has been observed, if nobody has looked up its frame yet. */
  add(
    publication: Publication,
    timestampMs: number,
    nowMs: number,
    firstStep = this.#link.series.observed,
  ): void {
    const last = this.#frames.at(-1);
    const lastPose = last?.objectPose ?? NEVER_SEEN;
    const objectPose =
      publication.objectPose ?? (this.tracksObject ? { ...lastPose, confidence: 0 } : undefined);
    const { images, filteredObjectPose, problems } = publication;
    const unseen = (_: unknown, i: number): TrackedPose => ({
      ...(last?.otherPoses?.[i] ?? NEVER_SEEN),
      confidence: 0,
    });
    const otherPoses =
      publication.otherPoses ??
      Array.from({ length: trackedCount(objectsAt(this.#link.traits)) - 1 }, unseen);
    const leastConfidence = Math.min(
      objectPose?.confidence ?? 0,
      ...otherPoses.map(({ confidence }) => confidence),
    );
    const sinceTrustedMs = last ? last.untrustedMs + Math.max(0, timestampMs - last.timestampMs) : Infinity;
    const untrustedMs = leastConfidence >= this.#trustedFrom ? 0 : sinceTrustedMs;
    const id = ++this.#lastId;
    this.#frames.push({
      id,
      timestampMs,
      firstStep,
      objectPose,
      otherPoses,
      filteredObjectPose,
      problems,
      untrustedMs,
    });
    this.#images.set(id, images ?? NO_IMAGES);
    this.#prune(firstStep);
    this.#watch(this.#link.mode === "realtime" ? nowMs - timestampMs : 0);
  }

  /** The newest frame that counts for a step, if any does. */
  frameOf({ t, timestampMs }: StepRecord): PublishedFrame | undefined {
    this.#catchUp?.();
    if (this.#frames.length === 0) return undefined;
    return this.#frames.findLast((frame) => frame.firstStep <= t && frame.timestampMs <= timestampMs);
  }

  /** Puts a step's published frame, if it has one, in place of the driver's. */
  applyTo(record: StepRecord): void {
    const frame = this.frameOf(record);
    if (!frame && !this.#catchUp) return;
    const { camera } = record;
    const { position, orientation } = frame?.objectPose ?? NEVER_SEEN;
    camera.confidence = frame?.objectPose?.confidence ?? 0;
    camera.objectPose.position.set(position);
    camera.objectPose.orientation.set(orientation);
    if (!frame) return;
    camera.publishedId = frame.id;
    camera.timestampMs = frame.timestampMs;
    if (frame.id === this.#lastId && isStale(record)) this.#reportStall();
  }

  /** Why a step has no usable pose of each object, if that is so. */
  poseFault(record: StepRecord): string | undefined {
    const fault = cameraFault(record);
    if (fault !== undefined) return fault;
    const frame = this.frameOf(record);
    // Without either, the pose is the driver's own.
    if (!frame && !this.hasTracker) return undefined;
    const untrustedMs = frame?.untrustedMs ?? Infinity;
    if (untrustedMs <= MAX_UNTRUSTED_MS) return undefined;
    const objects = objectsAt(this.#link.traits);
    const which = trackedCount(objects) > 1 ? "an object" : describeObjects(trackedIn(objects));
    const what = Number.isFinite(untrustedMs)
      ? `${which} is lost: no pose has been trusted for ${Math.round(untrustedMs)} ms`
      : `${which} has not been seen yet`;
    const advice = this.hasTracker
      ? "check that it is in view of the cameras"
      : "check that your tracker runs, and publishes poses with a confidence above 0";
    return `${what}; ${frame?.problems?.join("; ") || advice}`;
  }

  imagesOf(id: number): Uint8Array {
    const images = this.#images.get(id);
    if (images === NO_IMAGES) throw new CameraError("this frame was published with a pose, but no images");
    if (images) return images;
    throw new TimeIndexExpiredError(
      `this frame's images are gone: those of ${MAX_FRAMES_WITH_IMAGES} published frames are kept, so fetch them sooner`,
    );
  }

  /** The steps are gone, and the next run starts with the newest frames. */
  turnOver(): void {
    const realtime = this.#link.mode === "realtime";
    this.#frames = this.#frames
      .slice(-2)
      .map((frame) => ({ ...frame, firstStep: 0, timestampMs: realtime ? frame.timestampMs : 0 }));
  }

  #checkTimestamp(givenMs: number | undefined, nowMs: number): number {
    const lastMs = this.#lastStampMs;
    if (givenMs === undefined) return Math.max(nowMs, lastMs);
    if (givenMs > nowMs + MAX_LEAD_MS) {
      throw new InvalidArgumentError(
        `the frame's timestamp is ${Math.round(givenMs - nowMs)} ms in the future; synchronize the clocks, or leave it out`,
      );
    }
    if (givenMs >= lastMs) return givenMs;
    throw new InvalidArgumentError(
      `the frame is ${Math.ceil(lastMs - givenMs)} ms older than the one before; publish in order, from one process`,
    );
  }

  #prune(nextStep: number): void {
    const frames = this.#frames;
    const { series, config } = this.#link;
    // Of those that no step has seen, two are enough: the newest may be too new for the next step.
    if (frames.at(-3)?.firstStep === nextStep) frames.splice(-3, 1);
    const leadSteps = Math.ceil((1000 * MAX_LEAD_MS) / config.timing.periodUs) + 2;
    while (frames.length > 1 && frames[1].firstStep + leadSteps < series.oldest) frames.shift();

    if (this.#images.size <= MAX_FRAMES_WITH_IMAGES) return;
    // An ended run's steps can still be read, however much is published after them.
    const inUse = new Set(frames.map(({ id }) => id));
    const ids = [...this.#images.keys()];
    this.#images.delete(ids.find((id) => !inUse.has(id)) ?? ids[0]);
  }

  #watch(ageMs: number): void {
    if (this.#stalled && ageMs <= MAX_FRAME_AGE_MS) {
      this.#stalled = false;
      this.#report({ level: "info", code: "camera_resumed", message: "camera frames are arriving again" });
    }
    if (this.#link.mode !== "realtime") return;
    clearTimeout(this.#watchdog);
    this.#watchdog = setTimeout(() => this.#reportStall(), Math.max(0, MAX_FRAME_AGE_MS - ageMs)).unref();
  }

  #reportStall(): void {
    if (this.#stalled) return;
    this.#stalled = true;
    const message = `the newest published camera frame is over ${MAX_FRAME_AGE_MS} ms old; ${STALL_ADVICE}`;
    this.#report({ level: "warn", code: "camera_stalled", message });
  }
}

/** Each object's pose in a step's camera frame. `frame` is the published one, if the step has one. */
export function seenPoses({ camera }: StepRecord, frame: PublishedFrame | undefined): TrackedPose[] {
  const { objectPose, confidence, snapshot } = camera;
  const first = { position: [...objectPose.position], orientation: [...objectPose.orientation], confidence };
  if (frame) return [first, ...(frame.otherPoses ?? [])];
  const others = posesIn([...snapshot.subarray(ROBOT_JOINTS + POSE_LENGTH)]);
  return [first, ...others.map((pose) => ({ ...pose, confidence }))];
}

const NO_IMAGES = new Uint8Array(0);
const STALL_ADVICE = "check that the publisher runs, and that its clock is right";

function isStale({ timestampMs, camera }: StepRecord): boolean {
  return camera.publishedId !== 0 && timestampMs - camera.timestampMs > MAX_FRAME_AGE_MS;
}

/** Why a step has no usable camera frame, if that is so. */
export function cameraFault(record: StepRecord): string | undefined {
  const { t, timestampMs, camera } = record;
  if (Number.isNaN(camera.timestampMs)) return noFrameMessage(t);
  if (!isStale(record)) return undefined;
  const ageMs = Math.round(timestampMs - camera.timestampMs);
  return `the cameras have stalled: the newest frame at step ${t} is ${ageMs} ms old; ${STALL_ADVICE}`;
}
