import { Backend } from "../backend/backend.js";
import type { Driver } from "../backend/driver.js";
import { Link, type LinkMemory } from "../backend/link.js";
import { LockstepEngine } from "../backend/lockstep.js";
import { runRealtime } from "../backend/realtime.js";
import { RobotError, UnsupportedError } from "../common/errors.js";
import { RecordingError } from "../recording/errors.js";
import type { RobotConfig } from "../robot/config.js";
import type { Objects } from "../robot/objects.js";
import { hasArena } from "../robot/scene.js";
import { type Diagnostic, ErrorStatus, type LoopMode, Phase, type Report } from "../robot/status.js";
import type { Endpoints, Gateway, GatewayOptions } from "./gateway.js";
import { requestScheduling } from "./scheduling.js";
import { openThreadedGateway } from "./threaded-gateway.js";

export interface RobotServerOptions extends GatewayOptions {
  readonly config: RobotConfig;
  readonly mode: LoopMode;
  /** As `--object`. */
  readonly objects?: Objects;
}

/** One robot's control loop and the gateway to it, from start-up to shutdown. */
export class RobotServer {
  readonly #driver: Driver;
  readonly #options: RobotServerOptions;
  readonly #memory: LinkMemory;
  readonly #link: Link;
  readonly #backend: Backend;
  /** Lockstep mode only. */
  readonly #engine: LockstepEngine | undefined;
  readonly #relay: Relay;
  #gateway: Gateway | undefined;
  #crash: string | undefined;
  /** An error that its run has already told of is no reason to fail the shutdown. */
  #errorBeforeStop: string | undefined;

  /** The driver is closed by `run`. */
  static async create(
    options: RobotServerOptions,
    open: (report: Report) => Promise<Driver>,
  ): Promise<RobotServer> {
    const relay = new Relay();
    return new RobotServer(await open(relay.report), options, relay);
  }

  private constructor(driver: Driver, options: RobotServerOptions, relay: Relay) {
    const { config, mode } = options;
    if (mode === "lockstep" && !driver.traits.lockstep) {
      driver.close();
      throw new UnsupportedError(`the ${driver.traits.name} driver cannot pause time; use --mode realtime`);
    }
    this.#driver = driver;
    this.#options = options;
    const declaredObjects = hasArena(config) ? options.objects : undefined;
    this.#memory = Link.allocate({ config, mode, traits: { ...driver.traits, declaredObjects } });
    this.#link = new Link(this.#memory);
    this.#backend = new Backend(this.#link, driver, relay.report);
    this.#relay = relay;
    this.#engine = mode === "lockstep" ? new LockstepEngine(this.#backend) : undefined;
  }

  /** Serves until `stop`. Calls `onReady` once the robot takes actions. The motors are off when it settles. */
  async run(onReady: (endpoints: Endpoints) => void): Promise<void> {
    const { lifecycle } = this.#backend;
    let ready = false;
    let recordingFault: string | undefined;
    try {
      // Before the first cycle, so that a taken port is found before any motor is enabled.
      const gateway = await this.#openGateway();
      this.#gateway = gateway;
      this.#relay.connect(gateway.report);
      await this.#loop(() => {
        if (ready || lifecycle.phase === Phase.STARTING || lifecycle.phase === Phase.STOPPING) return;
        ready = true;
        gateway.setServing(true);
        onReady(gateway.endpoints);
      });
    } finally {
      try {
        this.#driver.close();
      } finally {
        recordingFault = await this.#gateway?.close();
      }
    }
    if (this.#crash !== undefined) throw new RobotError(this.#crash);
    if (lifecycle.error !== undefined && lifecycle.error !== this.#errorBeforeStop)
      throw new RobotError(`the robot ${ready ? "was not parked" : "did not start"}: ${lifecycle.error}`);
    if (recordingFault !== undefined) throw new RecordingError(recordingFault);
  }

  /** Ends any run and parks the robot. A second call cuts the torque instead. */
  stop(): void {
    const { lifecycle } = this.#backend;
    if (lifecycle.phase === Phase.STOPPING)
      lifecycle.fail(ErrorStatus.BACKEND_ERROR, "parking was interrupted");
    else if (lifecycle.phase !== Phase.STARTING) this.#errorBeforeStop = lifecycle.error;
    this.#gateway?.setServing(false);
    lifecycle.shutDown();
    if (this.#gateway) this.#engine?.kick();
  }

  async #openGateway(): Promise<Gateway> {
    if (this.#engine) {
      // With no clock to keep, one thread serves and steps, which saves two hand-offs per action.
      const { openGrpcGateway } = await import("./grpc-gateway.js");
      return openGrpcGateway(this.#link, this.#engine, this.#options);
    }
    const { lifecycle } = this.#backend;
    return openThreadedGateway(this.#memory, this.#options, {
      onCrash: (cause) => {
        // Nobody can reach the emergency stop any more, so the robot does not move again, not even to park.
        this.#crash = `the gRPC thread crashed: ${cause}`;
        lifecycle.fail(ErrorStatus.BACKEND_ERROR, this.#crash);
        lifecycle.shutDown();
      },
      onStall: (cause) => lifecycle.fail(ErrorStatus.BACKEND_ERROR, `the gRPC thread has stalled: ${cause}`),
    });
  }

  #loop(onProgress: () => void): Promise<void> {
    if (this.#engine) return this.#engine.run(onProgress);
    const { report } = this.#relay;
    // After the gateway's thread has started, or it would inherit the priority.
    requestScheduling(this.#options.config.timing, report);
    return runRealtime(this.#backend, this.#link, { report, afterCycle: onProgress });
  }
}

/** Keeps diagnostics until there is a gateway to take them. */
class Relay {
  readonly #early: Diagnostic[] = [];
  #target: Report = (diagnostic) => void this.#early.push(diagnostic);
  readonly report: Report = (diagnostic) => this.#target(diagnostic);

  connect(target: Report): void {
    this.#target = target;
    for (const diagnostic of this.#early.splice(0)) target(diagnostic);
  }
}
