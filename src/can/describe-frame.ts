import { type RobotConfig, TEMPERATURE_SENSOR_TYPES } from "../robot/config.js";
import { describeJoint, jointName } from "../robot/joints.js";
import { Saturation } from "../robot/observation.js";
import {
  Command,
  decodeStatus,
  describeStatus,
  FrameId,
  fromQ24,
  lengthOf,
  MOTORS_PER_BOARD,
  readWord,
} from "./board-protocol.js";
import { type CanFrame, ERROR_FLAG, EXTENDED_FLAG, REMOTE_FLAG } from "./bus.js";
import {
  icubId,
  isMotorControlFrame,
  isStrainCommand,
  isStrainReading,
  NO_TEMPERATURE,
  rawToCelsius,
  readSaturation,
  readStrain,
  STRAIN_CHANNELS_PER_FRAME,
  STRAIN_CLASS,
  STRAIN_OTHER_TYPES,
  STRAIN_TYPES,
  StrainCommand,
  StrainTxMode,
  TEMPERATURE_CLASS,
  TEMPERATURE_LENGTH,
  TEMPERATURE_TYPE,
} from "./icub-protocol.js";
import { JOINT_NM_PER_A, JOINT_RAD_PER_MOTOR_REV, JOINT_RAD_S_PER_KRPM, motorOf } from "./wiring.js";

/** A unit, and how many of it make one of the board's. */
type Unit = readonly [name: string, scale: number];

const CURRENT = { motor: ["A", 1], joint: ["N·m", JOINT_NM_PER_A] } as const;
const POSITION = { motor: ["rev", 1], joint: ["rad", JOINT_RAD_PER_MOTOR_REV] } as const;
const VELOCITY = { motor: ["rev/min", 1000], joint: ["rad/s", JOINT_RAD_S_PER_KRPM] } as const;
const QUANTITIES: Readonly<Record<number, { name: string; motor: Unit; joint: Unit }>> = {
  [FrameId.CURRENT_TARGET]: { name: "target", ...CURRENT },
  [FrameId.CURRENT]: { name: "current", ...CURRENT },
  [FrameId.POSITION]: { name: "position", ...POSITION },
  [FrameId.VELOCITY]: { name: "velocity", ...VELOCITY },
  [FrameId.ENCODER_INDEX]: { name: "index", ...POSITION },
};
const COMMAND_NAMES = new Map<number, string>(
  Object.entries(Command).map(([name, code]) => [
    code,
    name.replace("ENABLE_", "").replaceAll("_", " ").toLowerCase(),
  ]),
);
/** By bit of an error frame's id, as in Linux's can/error.h. */
const BUS_ERRORS = [
  "send timeout",
  "lost arbitration",
  "controller problem",
  "protocol violation",
  "transceiver problem",
  "no acknowledgement",
  "bus-off",
  "bus error",
  "controller restarted",
  "error counters",
];
const WRENCH_NAMES = ["Fx", "Fy", "Fz", "Tx", "Ty", "Tz"];

/** What a frame says, in physical units. With a configuration that has its bus, also in those of joints and sensors. */
export function describeFrame(frame: CanFrame, bus?: string, config?: RobotConfig): string {
  const { id, data } = frame;
  if (id & ERROR_FLAG) {
    return `error frame: ${BUS_ERRORS.filter((_, bit) => id & (1 << bit)).join(", ") || "no cause given"}`;
  }
  if (id & REMOTE_FLAG) return "remote request, which no board uses";
  if (id & EXTENDED_FLAG) return "extended frame, which no board uses";
  if (data.length === lengthOf(id)) return describeBoardFrame(frame, bus, config);
  if (lengthOf(id) >= 0) return `malformed: length ${data.length}, not ${lengthOf(id)}`;

  const [address, type] = [(id >> 4) & 0xf, id & 0xf];
  const isHere = (sensor: { bus: string; address: number }): boolean =>
    sensor.bus === bus && sensor.address === address;
  if (id === icubId(TEMPERATURE_CLASS, address, TEMPERATURE_TYPE)) {
    const sensor = config?.sensors.motorTemperature.find(isHere);
    const place = config && sensor ? ` on ${describeJoint(sensor.joint, config.jointCount)}` : "";
    const types = sensor ? [sensor.type] : TEMPERATURE_SENSOR_TYPES;
    return `temperature sensor ${address}${place}: ${describeTemperature(data, types)}`;
  }
  if (id >> 8 === STRAIN_CLASS) {
    const half = type - STRAIN_TYPES[0];
    const name = `force-torque sensor ${address}`;
    const fullScale = config?.sensors.forceTorque.find(isHere)?.fullScale;
    if (half === 0 || half === 1) return `${name}: ${describeStrain(data, half, fullScale)}`;
    if (STRAIN_OTHER_TYPES.includes(type)) return `${name}: a frame for other listeners`;
  }
  if (isStrainCommand(frame)) return `command to force-torque sensor ${type}: ${describeStrainCommand(data)}`;
  return isMotorControlFrame(id) ? "iCub motor control" : "unknown frame";
}

function describeBoardFrame({ id, data }: CanFrame, bus?: string, config?: RobotConfig): string {
  if (id === FrameId.STATUS) return `status: ${describeStatus(decodeStatus(data[0]))}`;
  if (id === FrameId.COMMAND) return `command: ${describeCommand(readWord(data, 1), readWord(data, 0))}`;
  const value = (word: number): number => fromQ24(readWord(data, word));
  if (id === FrameId.ANALOG) return `analog: A ${value(0).toFixed(4)}, B ${value(1).toFixed(4)}`;

  const { name, motor, joint } = QUANTITIES[id];
  const inUnit = (amount: number, [unit, scale]: Unit): string => `${(amount * scale).toFixed(4)} ${unit}`;
  const describeMotor = (channel: number, amount: number): string => {
    const text = `motor ${channel + 1} ${inUnit(amount, motor)}`;
    const j = config ? findJoint(config, bus, channel) : -1;
    if (!config || j < 0) return text;
    return `${text} (${jointName(j, config.jointCount)} ${inUnit(config.motors.polarity[j] * amount, joint)})`;
  };
  if (id !== FrameId.ENCODER_INDEX)
    return `${name}: ${describeMotor(0, value(0))}, ${describeMotor(1, value(1))}`;
  if (data[4] >= MOTORS_PER_BOARD) return `malformed: the index's motor is ${data[4]}, not 0 or 1`;
  return `${name}: ${describeMotor(data[4], value(0))}`;
}

function findJoint(config: RobotConfig, bus: string | undefined, channel: number): number {
  return config.initialPositionRad.findIndex((_, j) => {
    const socket = motorOf(j, config.jointCount);
    return config.hardware.canPorts[socket.board] === bus && socket.channel === channel;
  });
}

function describeCommand(code: number, value: number): string {
  const name = COMMAND_NAMES.get(code);
  if (name === undefined) return `unknown code ${code}, value ${value}`;
  if (value === 0) return `${name} off`;
  return code === Command.RECEIVE_TIMEOUT ? `${name} ${value} ms` : `${name} on`;
}

function describeStrainCommand([command, value]: Buffer): string {
  if (command === StrainCommand.SET_DATA_RATE_MS) return `a reading every ${value} ms`;
  if (command !== StrainCommand.SET_TX_MODE) return `unknown code ${command}, value ${value}`;
  if (value === StrainTxMode.CALIBRATED) return "start sending";
  return value === StrainTxMode.SILENT ? "stop sending" : `sending mode ${value}`;
}

function describeTemperature(
  data: Buffer,
  types: readonly (typeof TEMPERATURE_SENSOR_TYPES)[number][],
): string {
  if (data.length !== TEMPERATURE_LENGTH)
    return `malformed: length ${data.length}, not ${TEMPERATURE_LENGTH}`;
  const raw = data.readInt16LE(2);
  if (raw === NO_TEMPERATURE) return "no reading";
  return types.map((type) => `${rawToCelsius(type, raw).toFixed(1)} °C as a ${type}`).join(", ");
}

function describeStrain(data: Buffer, half: number, fullScale: readonly number[] | undefined): string {
  if (!isStrainReading(data)) return "it reports an error";
  const saturations = Array.from({ length: STRAIN_CHANNELS_PER_FRAME }, (_, i) => readSaturation(data, i));
  const channels = saturations.map((saturation, i) => {
    const channel = half * STRAIN_CHANNELS_PER_FRAME + i;
    const share = readStrain(data, i);
    const reading = fullScale
      ? `${(share * fullScale[channel]).toFixed(3)} ${half === 0 ? "N" : "N·m"}`
      : `${(100 * share).toFixed(2)}%`;
    const side = saturation === Saturation.LOW ? " low" : saturation === Saturation.HIGH ? " high" : "";
    return `${WRENCH_NAMES[channel]} ${reading}${saturation ? ` (saturated${side})` : ""}`;
  });
  const unnamed = data.length > 6 && !saturations.some(Boolean);
  return `${channels.join(", ")}${fullScale ? "" : " of full scale"}${unnamed ? "; a channel is saturated" : ""}`;
}
