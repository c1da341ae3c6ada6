/** The frames of the iCub sensor boards. An id is `class << 8 | address << 4 | type`, and data is little-endian. */
import type { TemperatureSensorType } from "../robot/config.js";
import { Saturation } from "../robot/observation.js";
import type { CanFrame } from "./bus.js";

export const STRAIN_CLASS = 3;
/** The types that carry channels 0 to 2, and 3 to 5. */
export const STRAIN_TYPES = [0xa, 0xb] as const;
/** A STRAIN board also sends these, for other listeners. */
export const STRAIN_OTHER_TYPES: readonly number[] = [0xc, 0xd];
export const STRAIN_CHANNELS_PER_FRAME = 3;
const STRAIN_ZERO = 0x8000;

/** A command to a STRAIN board is two bytes: one of these, and its value. */
export const StrainCommand = { SET_TX_MODE: 0x07, SET_DATA_RATE_MS: 0x08 } as const;
export const StrainTxMode = { CALIBRATED: 0, SILENT: 1 } as const;
export const STRAIN_COMMAND_LENGTH = 2;
const STRAIN_COMMAND_CLASS = 2;
const HOST_ADDRESS = 0;

export const TEMPERATURE_CLASS = 1;
export const TEMPERATURE_TYPE = 0xc;
export const TEMPERATURE_LENGTH = 4;
/** The raw value of a sensor that has no reading. It is never converted. */
export const NO_TEMPERATURE = -5000;

export const icubId = (frameClass: number, address: number, type: number): number =>
  (frameClass << 8) | (address << 4) | type;

/** In a command's id, the sender's address is followed by the receiver's. */
export const strainCommandId = (address: number): number =>
  icubId(STRAIN_COMMAND_CLASS, HOST_ADDRESS, address);

export const isStrainCommand = ({ id, data }: CanFrame): boolean =>
  id === strainCommandId(id & 0xf) && data.length === STRAIN_COMMAND_LENGTH;

/** The setpoints and feedback that pass between an iCub master and the controllers that also send temperatures. */
export const isMotorControlFrame = (id: number): boolean =>
  id >> 8 === TEMPERATURE_CLASS && (id & 0xf) !== TEMPERATURE_TYPE;

/** Six bytes, or seven whose last says what is saturated. Anything else is the sensor reporting an error. */
export function isStrainReading(data: Buffer): boolean {
  return data.length === 6 || (data.length === 7 && data[6] !== 0);
}

/** One of a frame's three channels, as a share of full scale. */
export function readStrain(data: Buffer, channel: number): number {
  return (data.readUInt16LE(2 * channel) - STRAIN_ZERO) / STRAIN_ZERO;
}

export function writeStrain(data: Buffer, channel: number, share: number): void {
  data.writeUInt16LE(Math.min(Math.max(Math.round(STRAIN_ZERO * (1 + share)), 0), 0xffff), 2 * channel);
}

/** Bits 0-1 of the seventh byte are 1 if any of all six channels is saturated. Two bits for each of this frame's follow. */
export function readSaturation(data: Buffer, channel: number): Saturation {
  return data.length === 6 ? Saturation.NONE : (((data[6] >> (2 + 2 * channel)) & 3) as Saturation);
}

const SERIES_OHM = 4700;
/** A 5 V bridge, a gain of 2, and a 16-bit converter with a 2.048 V reference. */
const COUNTS_PER_BRIDGE = ((5 * 2) / 2.048) * 32768;
const RESISTORS: Record<TemperatureSensorType, { readonly ohmAt0C: number; readonly ohmPerC: number }> = {
  pt100: { ohmAt0C: 100, ohmPerC: 0.3851 },
  pt1000: { ohmAt0C: 1000, ohmPerC: 3.851 },
};
const divider = (ohm: number): number => ohm / (SERIES_OHM + ohm);

export function celsiusToRaw(type: TemperatureSensorType, celsius: number): number {
  const { ohmAt0C, ohmPerC } = RESISTORS[type];
  return (divider(ohmAt0C + ohmPerC * celsius) - divider(ohmAt0C)) * COUNTS_PER_BRIDGE;
}

export function rawToCelsius(type: TemperatureSensorType, raw: number): number {
  const { ohmAt0C, ohmPerC } = RESISTORS[type];
  const ratio = raw / COUNTS_PER_BRIDGE + divider(ohmAt0C);
  return ((SERIES_OHM * ratio) / (1 - ratio) - ohmAt0C) / ohmPerC;
}
