import { StepRecord } from "../../backend/step-record.js";
import { messageOf } from "../../common/errors.js";
import { type Finding, fine, problem } from "../../common/finding.js";
import type { RobotConfig } from "../../robot/config.js";
import { describeJoint } from "../../robot/joints.js";
import { type Observation, WRENCH_CHANNELS } from "../../robot/observation.js";
import {
  BoardError,
  type BoardStatus,
  Command,
  decodeStatus,
  describeStatus,
  FrameId,
  STREAMS,
  writeWords,
} from "../board-protocol.js";
import { type CanBus, type CanFrame, ERROR_FLAG } from "../bus.js";
import { formatFrame } from "../candump.js";
import { describeFrame } from "../describe-frame.js";
import { isStrainCommand } from "../icub-protocol.js";
import { MotorBoard } from "../motor-board.js";
import type { Sensor } from "../sensor.js";
import { StrainSensor } from "../strain-sensor.js";
import { MOTOR_CONTROL_TRAFFIC, TemperatureSensor } from "../temperature-sensor.js";

const STREAM_SWITCHES = {
  current: Command.SEND_CURRENT,
  position: Command.SEND_POSITION,
  velocity: Command.SEND_VELOCITY,
  analog: Command.SEND_ANALOG,
} as const;
const LEAST_STREAM_HZ = 900;

export interface SurveyedBus {
  readonly bus: CanBus;
  /** Whether another program has its lock, so that nothing may be sent. */
  readonly held?: boolean;
}

interface WatchedSensor {
  readonly name: string;
  readonly sensor: Sensor;
  readonly reading: (observation: Observation) => string;
  frames: number;
}

/** Listens to one bus. All that it can send are the switches of the boards' and sensors' streams. */
class BusSurvey {
  readonly #bus: CanBus;
  readonly #held: boolean;
  readonly #hasIcubMaster: boolean;
  readonly #board: MotorBoard | undefined;
  readonly #sensors: readonly WatchedSensor[];
  readonly #observation: Observation;
  /** The board's frames since `startCounting`, by id. */
  readonly #counts = new Map<number, number>();
  /** Frames that are not ours, by what is wrong with them. */
  readonly #strays = new Map<"foreign" | "error" | "unknown", { count: number; example: string }>();
  /** What the sensors have said about themselves. */
  readonly #warnings: string[] = [];
  #status: BoardStatus | undefined;
  #switchedOn: Command[] = [];
  #startedSensors: Sensor[] = [];
  #sendFailure: string | undefined;

  constructor(config: RobotConfig, { bus, held = false }: SurveyedBus) {
    const b = config.hardware.canPorts.indexOf(bus.name);
    const report = ({ level, message }: { level: string; message: string }): void => {
      if (level === "warn") this.#warnings.push(message);
    };
    const options = { motorsUsed: 0, ...config.motors, periodMs: 1, report };
    const { forceTorque, motorTemperature } = config.sensors;
    this.#bus = bus;
    this.#held = held;
    this.#hasIcubMaster = motorTemperature.some((sensor) => sensor.bus === bus.name);
    this.#board = b < 0 ? undefined : new MotorBoard(`board ${b}`, bus, options);
    this.#sensors = [
      ...forceTorque.map((settings, i) => ({
        bus: settings.bus,
        name: `force-torque sensor ${i}`,
        sensor: new StrainSensor(config, i, report),
        reading: ({ wrench }: Observation) =>
          `${Array.from(wrench.subarray(i * WRENCH_CHANNELS, (i + 1) * WRENCH_CHANNELS), (value) => value.toFixed(2)).join(" ")} (N, N·m)`,
      })),
      ...motorTemperature.map((settings) => ({
        bus: settings.bus,
        name: `temperature of ${describeJoint(settings.joint, config.jointCount)}`,
        sensor: new TemperatureSensor(settings, config.jointCount, report),
        reading: ({ motorTemperature }: Observation) => `${motorTemperature[settings.joint].toFixed(1)} °C`,
      })),
    ].flatMap((watched) => (watched.bus === bus.name ? [{ ...watched, frames: 0 }] : []));
    this.#observation = new StepRecord({ config, traits: {} }).robot;
    bus.listen((frame) => this.#receive(frame));
  }

  get #inUse(): boolean {
    return this.#held || this.#strays.has("foreign");
  }

  /** Switches on the streams that have been quiet, unless their board is absent or the bus is someone else's. */
  startCounting(): void {
    if (!this.#inUse) {
      const quiet = this.#board?.heard ? STREAMS.filter(({ id }) => !this.#counts.has(id)) : [];
      this.#switchedOn = quiet.map(({ name }) => STREAM_SWITCHES[name]);
      this.#startedSensors = this.#sensors.filter(({ frames }) => frames === 0).map(({ sensor }) => sensor);
      this.#setStreams(1);
    }
    this.#counts.clear();
    for (const watched of this.#sensors) watched.frames = 0;
  }

  /** Leaves the streams as they were found, unless another program has started meanwhile and needs them. */
  restore(): void {
    if (!this.#inUse) this.#setStreams(0);
  }

  findings(countedS: number): Finding[] {
    const sensors = this.#sensors.map(({ name, sensor, reading, frames }) => {
      const fault = sensor.findFault();
      if (fault !== undefined) return problem(fault);
      sensor.observe(this.#observation);
      return fine(`${name}: ${reading(this.#observation)}, ${Math.round(frames / countedS)} frames/s`);
    });
    const strays = [...this.#strays].map(([kind, { count, example }]) =>
      problem(
        {
          foreign: `another program sent ${count} targets or commands; stop it before starting a server`,
          error: `${count} error frames, such as ${example}; check the cable, its terminators and the bit rate`,
          unknown: `${count} frames that nothing configured sends, such as ${example}; check can_ports and the sensors' addresses`,
        }[kind],
      ),
    );
    return [
      ...(this.#board ? this.#boardFindings(this.#board, countedS) : []),
      ...sensors,
      ...this.#warnings.map((warning) => problem(`${warning}; let it cool`)),
      ...strays,
      ...(this.#sendFailure === undefined ? [] : [problem(this.#sendFailure)]),
    ];
  }

  #boardFindings(board: MotorBoard, countedS: number): Finding[] {
    if (!board.heard) return [problem(`${board.name} does not answer; check its power, cable and bit rate`)];
    const ratesHz = STREAMS.map(({ id }) => Math.round((this.#counts.get(id) ?? 0) / countedS));
    const rates = `rates: ${STREAMS.map(({ name }, s) => `${name} ${ratesHz[s]} Hz`).join(", ")}`;
    return [
      this.#statusFinding(board),
      Math.min(...ratesHz) >= LEAST_STREAM_HZ
        ? fine(rates)
        : problem(
            `${rates}; each should be 1000 Hz, so check the cable, the adapter and this computer's load`,
          ),
    ];
  }

  #statusFinding(board: MotorBoard): Finding {
    const status = this.#status;
    if (!status) return problem(`${board.name} sends no status; check its firmware`);
    if (status.error !== BoardError.NONE)
      return problem(`${board.findFault()}${board.lastingFault ? "" : "; the next start clears the code"}`);
    const text = `${board.name}: ${describeStatus(status)}`;
    // A board boots with its system on, and its motors off.
    const driving = status.systemEnabled && status.motors.some(({ enabled }) => enabled);
    if (!driving || this.#inUse) return fine(text);
    return problem(
      `${text}, but it gets no targets; if no server is running, switch it off with "cansend ${this.#bus.name} 000#0000000000000001"`,
    );
  }

  #receive(frame: CanFrame): void {
    const { id, data } = frame;
    if (this.#board?.accept(frame)) {
      this.#counts.set(id, (this.#counts.get(id) ?? 0) + 1);
      if (id === FrameId.STATUS) this.#status = decodeStatus(data[0]);
      return;
    }
    const watched = this.#sensors.find(({ sensor }) => sensor.accept(frame));
    if (watched) {
      watched.frames++;
      return;
    }
    if (this.#hasIcubMaster && MOTOR_CONTROL_TRAFFIC.accept(frame)) return;
    const foreign = id === FrameId.CURRENT_TARGET || id === FrameId.COMMAND || isStrainCommand(frame);
    // The holder has been named already.
    if (foreign && this.#held) return;
    const kind = foreign ? "foreign" : id & ERROR_FLAG ? "error" : "unknown";
    const { count = 0, example = `${formatFrame(frame)} (${describeFrame(frame)})` } =
      this.#strays.get(kind) ?? {};
    this.#strays.set(kind, { count: count + 1, example });
  }

  #setStreams(value: 0 | 1): void {
    for (const command of this.#switchedOn) {
      const data = Buffer.alloc(8);
      writeWords(data, value, command);
      this.#trySending(() => this.#bus.send({ id: FrameId.COMMAND, data }));
    }
    for (const sensor of this.#startedSensors)
      this.#trySending(() => (value === 1 ? sensor.start?.(this.#bus) : sensor.stop?.(this.#bus)));
  }

  #trySending(send: () => void): void {
    try {
      send();
    } catch (error) {
      this.#sendFailure = messageOf(error);
    }
  }
}

/** Listens to the buses twice: as they are, then with every stream on. `listen` returns the seconds that it took. */
export async function surveyBuses(
  config: RobotConfig,
  buses: readonly SurveyedBus[],
  listen: () => Promise<number>,
): Promise<Finding[][]> {
  const surveys = buses.map((bus) => new BusSurvey(config, bus));
  await listen();
  for (const survey of surveys) survey.startCounting();
  const countedS = await listen().finally(() => {
    for (const survey of surveys) survey.restore();
  });
  return surveys.map((survey) => survey.findings(countedS));
}
