import type { Driver, DriverTraits, Measurement } from "../backend/driver.js";
import type { RobotConfig } from "../robot/config.js";
import { SimulatedCamera } from "./simulated-camera.js";
import type { Simulator } from "./simulator.js";

/** Makes a robot of any simulator. */
export class SimulatedDriver implements Driver {
  readonly traits: DriverTraits;
  readonly #simulator: Simulator;
  readonly #initialPositionRad: readonly number[];
  readonly #camera: SimulatedCamera;

  constructor(name: string, simulator: Simulator, config: RobotConfig) {
    this.traits = {
      name,
      hardware: false,
      lockstep: true,
      tracksObject: simulator.observeObject !== undefined,
    };
    this.#simulator = simulator;
    this.#initialPositionRad = config.initialPositionRad;
    this.#camera = new SimulatedCamera(simulator);
  }

  reset(): undefined {
    this.#simulator.reset(this.#initialPositionRad);
    this.#camera.reset();
  }

  observe(out: Measurement): void {
    this.#simulator.observe(out.robot);
    this.#camera.observe(out);
  }

  apply(torqueNm: Float64Array): void {
    this.#simulator.step(torqueNm);
    this.#camera.advance();
  }

  close(): void {
    this.#simulator.close?.();
  }
}
