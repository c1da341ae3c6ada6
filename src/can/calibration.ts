import { Backend } from "../backend/backend.js";
import type { Driver, Procedure } from "../backend/driver.js";
import { Link } from "../backend/link.js";
import { LockstepEngine } from "../backend/lockstep.js";
import { runRealtime } from "../backend/realtime.js";
import { RobotError } from "../common/errors.js";
import type { RobotConfig } from "../robot/config.js";
import type { Observation } from "../robot/observation.js";
import type { LoopMode, Report } from "../robot/status.js";
import type { CanDriver } from "./can-driver.js";

/** Whoever moves the limp joints. Each procedure ends when they are in place. */
export interface Operator {
  /** Before the motors align. */
  freeJoints(): Procedure;
  placeAtZero(): Procedure;
  placeForHoming(): Procedure;
}

export interface CalibrationOptions {
  readonly config: RobotConfig;
  readonly mode: LoopMode;
  readonly operator: Operator;
  readonly report: Report;
  /** Cuts the torque and ends the calibration. */
  readonly signal: AbortSignal;
}

/**
 * Measures `home_offset_rad` under the real control loop. Aligning may turn the motors, so the zero pose is read
 * after that. The robot goes to no position that depends on the old offsets. Closes the driver, however it ends.
 */
export async function measureHomeOffsets(can: CanDriver, options: CalibrationOptions): Promise<number[]> {
  const { config, mode, operator, report, signal } = options;
  let offsetsRad: number[] | undefined;

  function* start(measured: Observation): Procedure {
    let zeroFromStartRad: number[] = [];
    function* pose(): Procedure {
      yield* operator.placeAtZero();
      const zeroRad = [...measured.position];
      yield* operator.placeForHoming();
      zeroFromStartRad = zeroRad.map((angleRad, j) => angleRad - measured.position[j]);
    }
    yield* operator.freeJoints();
    yield* can.findHome(pose());
    offsetsRad = can.homingTravelRad?.map((travelRad, j) => zeroFromStartRad[j] - travelRad);
  }

  try {
    const driver: Driver = {
      traits: can.traits,
      start,
      reset: () => undefined,
      observe: (out) => can.observe(out),
      apply: (torqueNm) => can.apply(torqueNm),
      close: () => can.close(),
    };
    // With `hold`, the loop would pull towards the initial position as soon as homing ends.
    const link = new Link(
      Link.allocate({ config: { ...config, idle: "limp" }, mode, traits: driver.traits }),
    );
    const backend = new Backend(link, driver, report);
    const afterCycle = (): void => {
      if (offsetsRad || signal.aborted) backend.lifecycle.shutDown();
    };
    await (mode === "lockstep"
      ? new LockstepEngine(backend).run(afterCycle)
      : runRealtime(backend, link, { report, afterCycle }));
    if (!offsetsRad)
      throw new RobotError(`calibration stopped: ${backend.lifecycle.error ?? "it was interrupted"}`);
    return offsetsRad;
  } finally {
    can.close();
  }
}
