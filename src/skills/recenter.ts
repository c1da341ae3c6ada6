import { setImmediate } from "node:timers/promises";
import type { Cancellation } from "../backend/cancellation.js";
import type { Frontend } from "../backend/frontend.js";
import { cameraFault, seenPoses } from "../backend/published-frames.js";
import type { Client } from "../backend/run-control.js";
import type { StepRecord } from "../backend/step-record.js";
import { CameraError } from "../common/errors.js";
import { sceneFor } from "../robot/scene.js";
import { Centering } from "./centering.js";

/** A run of the server's own that centres the cube. */
export class Recentering {
  readonly #centering: Centering;

  /** The robot's queue must have room for `batchSteps` actions. */
  constructor(robot: Frontend, client: Client, batchSteps: number, cancellation?: Cancellation) {
    const { link, steps, control } = robot;
    let run = 0;
    const read = (t: number): Promise<StepRecord> =>
      steps.when({ t, run }, () => steps.read(t), cancellation);
    this.#centering = new Centering(
      {
        scene: sceneFor(link.config, "cube", "recenter"),
        limits: link.config.limits,
        periodS: link.config.timing.periodUs / 1e6,
        realtime: link.mode === "realtime",
        batchSteps,
        async append(actions) {
          // In lockstep no append waits, and a cancellation or an emergency stop would never be heard.
          await setImmediate();
          cancellation?.throwIfCancelled();
          const appended = await control.append(
            client,
            { actions, run, controllerName: "recenter" },
            cancellation,
          );
          run = appended.run;
          return appended.t + actions.length - 1;
        },
        async joints(t) {
          const { timestampMs, desired, robot: measured } = await read(t);
          return { timestampMs, targetsRad: desired.position, anglesRad: measured.position };
        },
        async sighting(t) {
          const record = await read(t);
          const fault = cameraFault(record);
          if (fault !== undefined) throw new CameraError(`recenter cannot see the cube: ${fault}`);
          const frame = steps.published.frameOf(record);
          const [pose] = seenPoses(record, frame);
          const { timestampMs, confidence } = record.camera;
          return { timestampMs, confidence, pose, problems: frame?.problems };
        },
      },
      link.config.initialPositionRad,
    );
  }

  /** The caller ends the run, whether this throws or not. */
  async run(): Promise<void> {
    await this.#centering.center("free it by hand, or check the cameras' calibration");
  }
}
