import { unixNowMs } from "../../backend/clock.js";
import { objectsAt } from "../../backend/driver.js";
import type { Frontend } from "../../backend/frontend.js";
import type { Publication } from "../../backend/published-frames.js";
import { StepRecord } from "../../backend/step-record.js";
import type { CameraRig } from "../../camera/rig.js";
import { UnsupportedError } from "../../common/errors.js";
import { trackedIn } from "../../robot/objects.js";
import { ROBOT_JOINTS } from "../../robot/observation.js";
import { sceneFor } from "../../robot/scene.js";
import type { Report } from "../../robot/status.js";
import type { CubeColors } from "../../tracking/cube-colors.js";
import { CONFIDENT } from "../../tracking/estimate.js";
import { JointHistory } from "../../tracking/joint-history.js";
import { ProblemLog } from "../../tracking/problem-log.js";
import { type Job, type Reply, TrackerThread } from "./tracker-thread.js";

/** How often a realtime robot is looked at, for its joint angles and for a new simulated frame. */
const POLL_MS = 4;
/** A simulator that has not started stamps its one frame anew in every cycle. */
const MIN_FRAME_GAP_MS = 80;

/**
 * `serve --track cube`: passes frames through the tracker, and adds them to the published ones with its poses. They are
 * the driver's simulated frames until another process publishes some. A realtime robot never waits for the tracker.
 * In lockstep mode time does, so that no frame is skipped or late.
 */
export class CubeTracking {
  readonly #frontend: Frontend;
  readonly #thread: TrackerThread;
  readonly #problems: ProblemLog;
  readonly #record: StepRecord;
  readonly #joints = new JointHistory();
  readonly #timer: NodeJS.Timeout | undefined;
  #simulated: boolean;
  /** The run that `#catchUp` follows, and the first of its steps that it has not seen. */
  #run = 0;
  #nextStep = 0;
  /** The timestamp of the last simulated frame that was taken, and when that was. */
  #frameMs = Number.NaN;
  #takenAtMs = -Infinity;

  static async start(
    frontend: Frontend,
    rig: CameraRig,
    colors: CubeColors,
    report: Report,
  ): Promise<CubeTracking> {
    const { config, traits } = frontend.link;
    const { jointCount } = config;
    if (jointCount !== ROBOT_JOINTS) {
      throw new UnsupportedError(
        `--track needs the whole robot with its ${ROBOT_JOINTS} joints, and this one has ${jointCount}; leave it out`,
      );
    }
    const scene = sceneFor(config, trackedIn(objectsAt(traits)), "--track");
    const setup = { rig, scene, colors, simulated: traits.scene && sceneFor(config, traits.scene) };
    return new CubeTracking(frontend, await TrackerThread.start(setup, report), report);
  }

  private constructor(frontend: Frontend, thread: TrackerThread, report: Report) {
    const { link, steps } = frontend;
    this.#frontend = frontend;
    this.#thread = thread;
    this.#problems = new ProblemLog(report);
    this.#record = new StepRecord(link);
    this.#simulated = link.traits.scene !== undefined;
    steps.published.trackWith(() => this.#catchUp(), CONFIDENT);
    if (link.mode === "realtime") this.#timer = setInterval(() => this.#poll(), POLL_MS).unref();
    else steps.beforeLoss(() => this.#catchUp());
  }

  /** As `PublishedFrames.publish`. A frame that has a pose keeps it. */
  publish(publication: Publication, nowMs: number): void {
    const { link, steps } = this.#frontend;
    const timestampMs = steps.published.stamp(publication.timestampMs, nowMs);
    this.#catchUp();
    this.#simulated = false;
    const { images: source, objectPose } = publication;
    if (objectPose || !source) {
      // Older frames must not come after it.
      this.#thread.drop();
      steps.published.add(publication, timestampMs, nowMs);
    } else if (link.mode === "realtime") {
      const jointsRad = this.#joints.at(timestampMs);
      this.#thread.submit({ source, jointsRad }, (reply) => this.#add(reply, timestampMs));
    } else {
      link.latest.read(this.#record);
      this.#add(this.#thread.trackNow({ source, jointsRad: [...this.#record.robot.position] }), timestampMs);
    }
  }

  close(): Promise<void> {
    clearInterval(this.#timer);
    this.#simulated = false;
    return this.#thread.close();
  }

  #poll(): void {
    this.#catchUp();
    const record = this.#record;
    this.#frontend.link.latest.read(record);
    // The loop has not begun.
    if (record.timestampMs === 0) return;
    this.#joints.add(record.timestampMs, [...record.robot.position]);
    if (!this.#simulated || record.timestampMs - this.#takenAtMs < MIN_FRAME_GAP_MS) return;
    const { timestampMs } = record.camera;
    const job = this.#takeFrame();
    if (job) this.#thread.submit(job, (reply) => this.#add(reply, timestampMs));
  }

  /**
   * Tracks the simulated frames that steps must have before anyone reads them. In lockstep mode those are all. In
   * realtime mode it is the first of a simulator's run, whose cube has jumped to a new place.
   */
  #catchUp(): void {
    const { link, steps } = this.#frontend;
    const { series, mode, traits } = link;
    if (!this.#simulated || (mode === "realtime" && traits.hardware)) return;
    if (steps.run !== this.#run) {
      this.#run = steps.run;
      this.#nextStep = 0;
    }
    const end = mode === "realtime" ? Math.min(1, series.observed) : series.observed;
    while (this.#nextStep < end) {
      const t = this.#nextStep++;
      if (t === 0) this.#frameMs = Number.NaN;
      const job = series.read(t, this.#record) ? this.#takeFrame() : undefined;
      if (job) this.#add(this.#thread.trackNow({ ...job, fresh: t === 0 }), this.#frameMs, t);
    }
  }

  /** The simulated frame in `#record`, if it is new. */
  #takeFrame(): Job | undefined {
    const { timestampMs, snapshot } = this.#record.camera;
    // A simulation that has blown up cannot be drawn.
    if (timestampMs === this.#frameMs || !snapshot.every(Number.isFinite)) return undefined;
    this.#frameMs = timestampMs;
    this.#takenAtMs = this.#record.timestampMs;
    return { source: [...snapshot], jointsRad: [...snapshot.subarray(0, ROBOT_JOINTS)] };
  }

  #add(reply: Reply | undefined, timestampMs: number, firstStep?: number): void {
    if (!reply) return;
    const { images, pose: objectPose, filteredPose: filteredObjectPose } = reply;
    this.#frontend.steps.published.add(
      { images, objectPose, filteredObjectPose, problems: reply.problems.map(({ message }) => message) },
      timestampMs,
      unixNowMs(),
      firstStep,
    );
    this.#problems.note(reply);
  }
}
