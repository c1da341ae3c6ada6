import { GEAR_RATIO, MOTOR_TORQUE_NM_PER_A, type RobotConfig } from "../robot/config.js";
import { JOINTS_PER_FINGER } from "../robot/observation.js";

export const JOINT_RAD_PER_MOTOR_REV = (2 * Math.PI) / GEAR_RATIO;
export const JOINT_RAD_S_PER_KRPM = (JOINT_RAD_PER_MOTOR_REV * 1000) / 60;
export const JOINT_NM_PER_A = MOTOR_TORQUE_NM_PER_A * GEAR_RATIO;

/** Indices into `can_ports`, and into that board's two motors or analog inputs. */
export interface Socket {
  readonly board: number;
  readonly channel: number;
}

/** A finger has two boards: the first for its middle and lower joints, the second for its upper joint. */
export function motorOf(joint: number, jointCount: number): Socket {
  if (jointCount < JOINTS_PER_FINGER) return { board: 0, channel: joint };
  const first = 2 * Math.floor(joint / JOINTS_PER_FINGER);
  const link = joint % JOINTS_PER_FINGER;
  return link === 0 ? { board: first + 1, channel: 0 } : { board: first, channel: link - 1 };
}

export function tipSensorOf(finger: number): Socket {
  return { board: 2 * finger, channel: 0 };
}

/** The boards' interfaces in order, then any that only sensors use. */
export function busNames({ hardware, sensors }: RobotConfig): string[] {
  const sensorBuses = [...sensors.forceTorque, ...sensors.motorTemperature].map(({ bus }) => bus);
  return [...new Set([...hardware.canPorts, ...sensorBuses])];
}

/** A frame of eight bytes takes up to 135 bits, and a bus carries 1000 bits a millisecond. */
const BUS_FRAMES_PER_MS = 7;
/** Four measurements and a target. */
const BOARD_FRAMES_PER_MS = 5;
const FRAMES_PER_STRAIN_READING = 2;

/** The shortest time between readings at which a bus has room for all of its force-torque sensors. */
export function strainPeriodMs({ hardware, sensors }: RobotConfig, bus: string): number {
  const frames =
    FRAMES_PER_STRAIN_READING * sensors.forceTorque.filter((sensor) => sensor.bus === bus).length;
  return Math.ceil(
    frames / (BUS_FRAMES_PER_MS - (hardware.canPorts.includes(bus) ? BOARD_FRAMES_PER_MS : 0)),
  );
}
