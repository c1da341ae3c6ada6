import { Backend } from "../backend/backend.js";
import type { Driver, DriverTraits } from "../backend/driver.js";
import { createFrontend, type Frontend } from "../backend/frontend.js";
import { Link } from "../backend/link.js";
import { LockstepEngine } from "../backend/lockstep.js";
import { realtimeEngine, runRealtime } from "../backend/realtime.js";
import { StepRecord } from "../backend/step-record.js";
import { RobotError } from "../common/errors.js";
import type { ActionInput } from "../robot/action.js";
import type { RobotConfig } from "../robot/config.js";
import { type Diagnostic, ErrorStatus, Phase } from "../robot/status.js";

const CLIENT = { address: "the test rig", connected: true };

/** A driver under the real control loop, with no server: in lockstep if it can be, else in real time. */
export class TestRig {
  readonly config: RobotConfig;
  readonly traits: DriverTraits;
  readonly frontend: Frontend;
  readonly diagnostics: Diagnostic[] = [];
  readonly zeros: readonly number[];
  /** Holds the initial position. */
  readonly hold: ActionInput;
  /** Aims 0.2 rad beyond it. */
  readonly away: { readonly position: readonly number[] };
  readonly #driver: Driver;
  readonly #backend: Backend;
  readonly #lockstep: LockstepEngine | undefined;
  readonly #finished: Promise<void>;

  constructor(driver: Driver, config: RobotConfig) {
    const { traits } = driver;
    const link = new Link(Link.allocate({ config, traits, mode: traits.lockstep ? "lockstep" : "realtime" }));
    const report = (diagnostic: Diagnostic): void => void this.diagnostics.push(diagnostic);
    this.config = config;
    this.traits = traits;
    this.zeros = config.initialPositionRad.map(() => 0);
    this.hold = { position: config.initialPositionRad };
    this.away = { position: config.initialPositionRad.map((q) => q + 0.2) };
    this.#driver = driver;
    this.#backend = new Backend(link, driver, report);
    this.#lockstep = traits.lockstep ? new LockstepEngine(this.#backend) : undefined;
    this.frontend = createFrontend(link, this.#lockstep ?? realtimeEngine(link), report);
    this.#finished = this.#lockstep?.run() ?? runRealtime(this.#backend, link, { report });
  }

  /** Waits for the driver's start-up, and throws if that fails. */
  async ready(): Promise<void> {
    const { lifecycle } = this.#backend;
    await this.frontend.waiters.until(() => lifecycle.phase !== Phase.STARTING || undefined);
    if (lifecycle.error !== undefined) throw new RobotError(`the robot did not start: ${lifecycle.error}`);
  }

  /** Applies one action for up to 500 steps, and returns them. Throws if one has an error. */
  async play(action: ActionInput, count: number): Promise<StepRecord[]> {
    const { control, steps } = this.frontend;
    const { t, run } = await control.append(CLIENT, {
      actions: Array(count).fill(action),
      run: 0,
      controllerName: "",
    });
    const records = await steps.when({ t: t + count - 1, run }, () =>
      Array.from({ length: count }, (_, i) => {
        const record = new StepRecord(this);
        record.data.set(steps.read(t + i).data);
        return record;
      }),
    );
    if (records[count - 1].errorStatus !== ErrorStatus.NO_ERROR) throw steps.endOf(run);
    return records;
  }

  endRun(): Promise<void> {
    return this.frontend.control.endRun(CLIENT, false);
  }

  emergencyStop(): Promise<void> {
    return this.frontend.control.emergencyStop(CLIENT, "");
  }

  reset(): Promise<void> {
    return this.frontend.control.reset(CLIENT);
  }

  /** Parks the robot and closes the driver. */
  async close(): Promise<void> {
    this.#backend.lifecycle.shutDown();
    this.#lockstep?.kick();
    await this.#finished.finally(() => this.#driver.close());
  }
}
