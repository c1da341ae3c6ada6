import type { Report } from "../robot/status.js";
import {
  BoardError,
  type BoardStatus,
  Command,
  decodeStatus,
  describeError,
  describeStatus,
  FrameId,
  fromQ24,
  lengthOf,
  MOTORS_PER_BOARD,
  readWord,
  STATUS_PERIOD_MS,
  STREAMS,
  toQ24,
  wrapRev,
  writeWords,
} from "./board-protocol.js";
import type { CanDevice, CanFrame, Sender } from "./bus.js";

/** What a board last said about one motor. */
export class Motor {
  currentA = 0;
  /** Since power-on. Unlike the board's own count, it does not roll over. */
  positionRev = 0;
  velocityKrpm = 0;
  /** The board's analog input of the same number, in [0, 1]. */
  analog = 0;
  /** How often the encoder's index has been passed, and where last. */
  indexCount = 0;
  indexRev = 0;
  /** Sent by `sendTargets`. */
  targetA = 0;
}

export interface MotorBoardOptions {
  /** How many of its motors drive a joint. */
  readonly motorsUsed: number;
  /** The board cuts its motors if no target comes for this long. */
  readonly watchdogMs: number;
  /** Measurements older than this are a fault. */
  readonly maxStaleMs: number;
  readonly periodMs: number;
  readonly report: Report;
}

const POWER_CYCLE = "switch the board off and on, and start the server again";
const ERROR_ADVICE: Readonly<Record<number, string>> = {
  // The firmware raises it again at every start.
  [BoardError.ENCODER]: `check the encoder's cable and disc, ${POWER_CYCLE}`,
  [BoardError.RECEIVE_TIMEOUT]:
    "the control loop stalled or frames were lost; see realtime_priority and watchdog_ms",
  [BoardError.CRITICAL_TEMPERATURE]:
    "the standard firmware senses no temperature, so check which one it runs",
  [BoardError.POSITION_CONVERTER]: POWER_CYCLE,
  [BoardError.POSITION_ROLLOVER]: POWER_CYCLE,
};
const POSITION_ERRORS: readonly number[] = [
  BoardError.ENCODER,
  BoardError.POSITION_CONVERTER,
  BoardError.POSITION_ROLLOVER,
];
const STATUS_SILENCE_MS = 3 * STATUS_PERIOD_MS;

/** Our side of one motor board. Its time is counted in cycles, so a stall of this process is not blamed on it. */
export class MotorBoard implements CanDevice {
  readonly name: string;
  readonly motors = Array.from({ length: MOTORS_PER_BOARD }, () => new Motor());
  readonly #bus: Sender;
  readonly #options: MotorBoardOptions;
  readonly #command = { id: FrameId.COMMAND, data: Buffer.alloc(8) };
  readonly #target = { id: FrameId.CURRENT_TARGET, data: Buffer.alloc(8) };
  /** Time since each of `STREAMS` was last heard. */
  readonly #silentMs = new Float64Array(STREAMS.length).fill(Infinity);
  readonly #positionWords = new Int32Array(MOTORS_PER_BOARD);
  /** The latest since the last `start` or `recover`. */
  #status: BoardStatus | undefined;
  #statusSilentMs = 0;
  /** Latched: only homing again could mend it. */
  #zeroLost: string | undefined;
  #wasAligned = false;
  #heardAnotherHost = false;
  #watchdogArmed = false;
  #lateCycles = 0;

  constructor(name: string, bus: Sender, options: MotorBoardOptions) {
    this.name = name;
    this.#bus = bus;
    this.#options = options;
  }

  get heard(): boolean {
    return this.#status !== undefined || this.#silentMs.some(Number.isFinite);
  }

  get ready(): boolean {
    return this.#status !== undefined && this.findFault() === undefined;
  }

  /** Whether targets or commands have come from someone else. A socket does not hear its own. */
  get heardAnotherHost(): boolean {
    return this.#heardAnotherHost;
  }

  /** A fault that neither waiting nor a reset can mend, with what does. */
  get lastingFault(): string | undefined {
    return this.#zeroLost;
  }

  /** Why its positions cannot be trusted, if so, and what to do. */
  get positionLoss(): string | undefined {
    const silence = this.#findSilence();
    return (
      this.#zeroLost ??
      (silence && `${silence}, so its zero may be lost; fix that, and restart the server to home again`)
    );
  }

  /** The documented start-up. The motors then align themselves, which takes a few seconds after power-on. */
  start(): void {
    this.pause();
    this.#send(Command.ENABLE_SYSTEM, 1);
    this.#send(Command.SEND_ALL, 1);
    this.#enableMotors();
  }

  /** Brings the board back after it has disabled itself. */
  recover(): void {
    this.#send(Command.ENABLE_SYSTEM, 1);
    this.#sendZero();
    this.#enableMotors();
  }

  /** Call it every cycle, changed or not: it feeds the watchdog. */
  sendTargets(): void {
    const first = toQ24(this.motors[0].targetA);
    const second = toQ24(this.motors[1].targetA);
    if (!this.#watchdogArmed && (first !== 0 || second !== 0)) {
      this.#send(Command.RECEIVE_TIMEOUT, this.#options.watchdogMs);
      this.#watchdogArmed = true;
    }
    writeWords(this.#target.data, first, second);
    this.#bus.send(this.#target);
  }

  /** Zero current, then no watchdog. If the first cannot be sent, the watchdog stays on and does the job. */
  pause(): void {
    // First, because the frame that arms it may be among those that a failing bus drops.
    this.#watchdogArmed = false;
    this.#sendZero();
    this.#send(Command.RECEIVE_TIMEOUT, 0);
  }

  disable(): void {
    this.pause();
    this.#send(Command.ENABLE_SYSTEM, 0);
  }

  /** Marks the end of a cycle. */
  tick(): void {
    const { periodMs, maxStaleMs } = this.#options;
    let late = false;
    let fellSilent = false;
    for (let s = 0; s < STREAMS.length; s++) {
      late ||= this.#silentMs[s] >= 1 && this.#silentMs[s] < Infinity;
      fellSilent ||= this.#silentMs[s] <= maxStaleMs && this.#silentMs[s] + periodMs > maxStaleMs;
      this.#silentMs[s] += periodMs;
    }
    // Or its last report, that it is ready, would stand.
    if (fellSilent) this.#reportState("silent", { error: this.#status?.error ?? 0, silent: 1 });
    if (late) this.#lateCycles++;
    this.#statusSilentMs += periodMs;
  }

  /** Why the board cannot drive its joints, if so. Allocates only when it has an answer. */
  findFault(): string | undefined {
    const status = this.#status;
    if (status && status.error !== BoardError.NONE) {
      return `${this.name} reports ${describeError(status.error)}; ${ERROR_ADVICE[status.error] ?? "switch it off and on if that recurs"}`;
    }
    const silence = this.#findSilence();
    if (silence !== undefined) return `${silence}; check its power and cable`;
    if (this.#zeroLost !== undefined) return this.#zeroLost;
    if (!status || this.#statusSilentMs > STATUS_SILENCE_MS)
      return `${this.name} sends no status; check its firmware`;
    for (let m = 0; m < this.#options.motorsUsed; m++) {
      if (status.systemEnabled && status.motors[m].enabled && status.motors[m].ready) continue;
      return `${this.name} is not ready (${describeStatus(status)}); check the motor supply, and that the joints can turn`;
    }
    return undefined;
  }

  accept({ id, data }: CanFrame): boolean {
    if (data.length !== lengthOf(id)) return false;
    this.#heardAnotherHost ||= id === FrameId.COMMAND || id === FrameId.CURRENT_TARGET;
    if (id === FrameId.STATUS) return this.#acceptStatus(decodeStatus(data[0]));
    if (id === FrameId.ENCODER_INDEX) return this.#acceptIndex(data[4], readWord(data, 0));

    let stream = 0;
    while (STREAMS[stream].id !== id) if (++stream === STREAMS.length) return false;
    this.#silentMs[stream] = 0;
    for (let m = 0; m < MOTORS_PER_BOARD; m++) {
      const motor = this.motors[m];
      const word = readWord(data, m);
      if (id === FrameId.CURRENT) motor.currentA = fromQ24(word);
      else if (id === FrameId.VELOCITY) motor.velocityKrpm = fromQ24(word);
      else if (id === FrameId.ANALOG) motor.analog = fromQ24(word);
      else {
        motor.positionRev = this.#unwrap(m, word);
        this.#positionWords[m] = word;
      }
    }
    return true;
  }

  #acceptIndex(m: number, word: number): boolean {
    if (m >= MOTORS_PER_BOARD) return false;
    this.motors[m].indexRev = this.#unwrap(m, word);
    this.motors[m].indexCount++;
    return true;
  }

  #acceptStatus(status: BoardStatus): boolean {
    const { error } = status;
    if (POSITION_ERRORS.includes(error))
      this.#zeroLost ??= `${this.name} reports ${describeError(error)}, so its zero is lost; ${ERROR_ADVICE[error]}`;
    // A motor stays aligned for as long as its board has power.
    if (this.#wasAligned && !status.motors[0].ready)
      this.#zeroLost ??= `${this.name} has lost power, and with it its zero; restart the server to home again`;
    this.#wasAligned ||= status.motors[0].ready;
    this.#status = status;
    this.#statusSilentMs = 0;
    this.#reportState(describeStatus(status), { error });
    return true;
  }

  #reportState(message: string, values: Record<string, number>): void {
    this.#options.report({
      level: "state",
      code: "board",
      source: this.name,
      bus: this.#bus.name,
      message,
      values: { ...values, late_cycles: this.#lateCycles },
    });
  }

  /** The position that a word means, taking the short way round the board's range. */
  #unwrap(m: number, word: number): number {
    return this.motors[m].positionRev + wrapRev(fromQ24(word - this.#positionWords[m]));
  }

  #findSilence(): string | undefined {
    const { maxStaleMs } = this.#options;
    for (let s = 0; s < STREAMS.length; s++) {
      if (this.#silentMs[s] > maxStaleMs)
        return `${this.name} is silent: no ${STREAMS[s].name} for over ${maxStaleMs} ms`;
    }
    return undefined;
  }

  #enableMotors(): void {
    this.#send(Command.ENABLE_MOTOR_1, 1);
    this.#send(Command.ENABLE_MOTOR_2, 1);
    this.#status = undefined;
  }

  #sendZero(): void {
    for (const motor of this.motors) motor.targetA = 0;
    this.sendTargets();
  }

  #send(command: Command, value: number): void {
    writeWords(this.#command.data, value, command);
    this.#bus.send(this.#command);
  }
}
