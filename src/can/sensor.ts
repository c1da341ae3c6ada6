import type { Observation } from "../robot/observation.js";
import type { CanDevice, Sender } from "./bus.js";

/** An optional sensor on a bus. Its time is counted in cycles. */
export interface Sensor extends CanDevice {
  /** Present if it sends nothing until it is told to. */
  start?(bus: Sender): void;
  stop?(bus: Sender): void;
  observe(out: Observation): void;
  /** Marks the end of a cycle. */
  tick(periodMs: number): void;
  /** Why the robot must not run, if so. Allocates only when it has an answer. */
  findFault(): string | undefined;
}

/** Sensors report their state, and what they have counted, this often. */
export const SENSOR_REPORT_MS = 1000;
