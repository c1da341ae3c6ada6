import type { DriverTraits, Procedure } from "../../backend/driver.js";
import type { RobotConfig } from "../../robot/config.js";
import type { Measurement } from "../../robot/measurement.js";
import type { Observation } from "../../robot/observation.js";
import { ROBOT_JOINTS } from "../../robot/observation.js";
import { hasGeometry, sceneFor } from "../../robot/scene.js";
import type { Report } from "../../robot/status.js";
import { createMujocoSimulator } from "../../sim/mujoco/mujoco.js";
import type { BoardNoise, PluginContext } from "../../sim/plugin.js";
import { SimulatedCamera } from "../../sim/simulated-camera.js";
import type { Simulator } from "../../sim/simulator.js";
import { CanDriver } from "../can-driver.js";
import { busNames } from "../wiring.js";
import { EmulatedRobot } from "./emulated-robot.js";
import { endStopsRad, fitsLinks, isWeightless, modelOf } from "./mechanism.js";
import { VirtualCable } from "./virtual-cable.js";

/** The simulator for the machine that a configuration describes. */
export function createMechanism({
  config,
  objects,
  periodS,
  realtime,
  physics,
  report,
}: PluginContext): Promise<Simulator> {
  const scene = sceneFor(hasGeometry(config) ? config : modelOf(config), objects);
  const intangible = config.jointCount === ROBOT_JOINTS && !fitsLinks(config);
  if (intangible) {
    const cause = hasGeometry(config)
      ? `a ${scene.robot.title} cannot home or stand as this file asks`
      : "this robot's links are not known";
    const message = `${cause}, so the emulator's fingers weigh nothing and touch nothing`;
    report({ level: "warn", code: "emulator", message });
  }
  return createMujocoSimulator({
    jointCount: config.jointCount,
    scene,
    periodS,
    realtime,
    physics,
    endStopsRad: endStopsRad(config),
    weightless: isWeightless(config),
    intangible,
  });
}

export async function createEmulatedDriver(context: PluginContext): Promise<EmulatedCanDriver> {
  return new EmulatedCanDriver(
    context.config,
    await createMechanism(context),
    context.report,
    context.boardNoise,
  );
}

/** The real CAN driver, cabled to an emulated robot whose time passes only in `apply`. */
export class EmulatedCanDriver extends CanDriver {
  override readonly traits: DriverTraits;
  readonly takesBasePhysics = true;
  readonly emulator: EmulatedRobot;
  /** In the order of `can_ports`, then any that only sensors use. */
  readonly cables: readonly VirtualCable[];
  readonly #simulator: Simulator;
  readonly #camera: SimulatedCamera;
  #resetJustEnded = false;

  constructor(config: RobotConfig, simulator: Simulator, report: Report, noise?: BoardNoise) {
    const names = busNames(config);
    const cables = names.map((name) => new VirtualCable(name));
    super(config, (name) => cables[names.indexOf(name)].host, report);
    this.#camera = new SimulatedCamera(simulator, config);
    this.traits = { name: "can-emulated", hardware: true, lockstep: true, ...this.#camera.traits };
    this.emulator = new EmulatedRobot(
      config,
      simulator,
      (name) => cables[names.indexOf(name)].devices,
      noise,
    );
    this.cables = cables;
    this.#simulator = simulator;
  }

  override *reset(measured: Observation): Procedure {
    yield* super.reset(measured);
    this.#resetJustEnded = true;
  }

  override observe(out: Measurement): void {
    this.#camera.observe(out);
    super.observe(out);
  }

  override apply(torqueNm: Float64Array): void {
    super.apply(torqueNm);
    this.emulator.advance();
    // The next cycle is a run's step 0, from which frames are counted.
    if (this.#resetJustEnded) this.#camera.reset();
    else this.#camera.advance();
    this.#resetJustEnded = false;
  }

  override close(): void {
    super.close();
    this.#simulator.close?.();
  }
}
