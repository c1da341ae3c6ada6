/** The frames of a motor board. Eight data bytes are two big-endian signed words, one for each motor. */

export const FrameId = {
  COMMAND: 0x000,
  CURRENT_TARGET: 0x005,
  STATUS: 0x010,
  CURRENT: 0x020,
  POSITION: 0x030,
  VELOCITY: 0x040,
  ANALOG: 0x050,
  ENCODER_INDEX: 0x060,
} as const;

/** The measurements that stream at 1 kHz. */
export const STREAMS = [
  { name: "current", id: FrameId.CURRENT },
  { name: "position", id: FrameId.POSITION },
  { name: "velocity", id: FrameId.VELOCITY },
  { name: "analog", id: FrameId.ANALOG },
] as const;

/** A command's value is 1 for on and 0 for off, but the timeout's is in ms. */
export const Command = {
  ENABLE_SYSTEM: 1,
  ENABLE_MOTOR_1: 2,
  ENABLE_MOTOR_2: 3,
  ENABLE_SPRING_1: 4,
  ENABLE_SPRING_2: 5,
  SEND_CURRENT: 12,
  SEND_POSITION: 13,
  SEND_VELOCITY: 14,
  SEND_ANALOG: 15,
  SEND_ENCODER_INDEX: 16,
  SEND_ALL: 20,
  RECEIVE_TIMEOUT: 30,
  ENABLE_ROLLOVER_ERROR: 31,
} as const;
export type Command = (typeof Command)[keyof typeof Command];

export const BoardError = {
  NONE: 0,
  ENCODER: 1,
  RECEIVE_TIMEOUT: 2,
  CRITICAL_TEMPERATURE: 3,
  POSITION_CONVERTER: 4,
  POSITION_ROLLOVER: 5,
  OTHER: 7,
} as const;

const ERROR_NAMES = [
  "none",
  "encoder",
  "receive timeout",
  "critical temperature",
  "position converter",
  "position rollover",
  "unknown",
  "other",
];

export const MOTORS_PER_BOARD = 2;
export const STATUS_PERIOD_MS = 1000;
export const ENCODER_COUNTS_PER_REV = 20_000;
/** A position is a sawtooth between minus and plus this: `ST_MREV_ROLLOVER` in the firmware's spintac.h. */
export const ROLLOVER_REV = 100;

/** Brings a position, or the difference of two, into the board's range. */
export const wrapRev = (rev: number): number => rev - 2 * ROLLOVER_REV * Math.round(rev / (2 * ROLLOVER_REV));

/** Real values travel as Q24: currents in A, positions in motor revolutions, velocities in 1000 rev/min. */
const Q24 = 2 ** 24;

export const fromQ24 = (word: number): number => word / Q24;
export const toQ24 = (value: number): number => Math.round(value * Q24) | 0;

export const readWord = (data: Buffer, motor: number): number => data.readInt32BE(4 * motor);

export function writeWords(data: Buffer, first: number, second: number): void {
  data.writeInt32BE(first, 0);
  data.writeInt32BE(second, 4);
}

/** The data length that a frame with this id must have, or -1 if no board sends or takes it. */
export function lengthOf(id: number): number {
  switch (id) {
    case FrameId.STATUS:
      return 1;
    case FrameId.ENCODER_INDEX:
      return 5;
    case FrameId.COMMAND:
    case FrameId.CURRENT_TARGET:
    case FrameId.CURRENT:
    case FrameId.POSITION:
    case FrameId.VELOCITY:
    case FrameId.ANALOG:
      return 8;
    default:
      return -1;
  }
}

export interface BoardStatus {
  readonly systemEnabled: boolean;
  readonly motors: readonly { readonly enabled: boolean; readonly ready: boolean }[];
  readonly error: number;
}

export function decodeStatus(byte: number): BoardStatus {
  const bit = (index: number): boolean => (byte & (1 << index)) !== 0;
  return {
    systemEnabled: bit(0),
    motors: [
      { enabled: bit(1), ready: bit(2) },
      { enabled: bit(3), ready: bit(4) },
    ],
    error: byte >> 5,
  };
}

export function encodeStatus({ systemEnabled, motors, error }: BoardStatus): number {
  const bits = [systemEnabled, ...motors.flatMap(({ enabled, ready }) => [enabled, ready])];
  return bits.reduce((byte, set, index) => byte | (Number(set) << index), error << 5);
}

export function describeStatus({ systemEnabled, motors, error }: BoardStatus): string {
  return [
    `system ${systemEnabled ? "on" : "off"}`,
    ...motors.map(
      ({ enabled, ready }, m) => `motor ${m + 1} ${enabled ? (ready ? "ready" : "not ready") : "off"}`,
    ),
    ...(error === BoardError.NONE ? [] : [describeError(error)]),
  ].join(", ");
}

export function describeError(error: number): string {
  return `error ${error} (${ERROR_NAMES[error]})`;
}
