import {
  BoardError,
  Command,
  encodeStatus,
  FrameId,
  fromQ24,
  lengthOf,
  MOTORS_PER_BOARD,
  ROLLOVER_REV,
  readWord,
  STATUS_PERIOD_MS,
  toQ24,
  wrapRev,
  writeWords,
} from "../board-protocol.js";
import type { CanBus, CanFrame } from "../bus.js";
import { EmulatedMotor } from "./emulated-motor.js";

const SEND_COMMANDS: readonly number[] = [
  Command.SEND_CURRENT,
  Command.SEND_POSITION,
  Command.SEND_VELOCITY,
  Command.SEND_ANALOG,
  Command.SEND_ENCODER_INDEX,
];
/** The virtual spring's stiffness is the firmware's own; this is a stand-in. */
const SPRING_A_PER_REV = 1;

/** A motor board's firmware, frame for frame, and as slow to report as the real one. */
export class EmulatedBoard {
  readonly motors = Array.from({ length: MOTORS_PER_BOARD }, () => new EmulatedMotor());
  /** A fault: the board works on, but sends nothing. */
  silent = false;
  readonly #bus: CanBus;
  readonly #pair = { id: 0, data: Buffer.alloc(8) };
  readonly #index = { id: FrameId.ENCODER_INDEX, data: Buffer.alloc(5) };
  /** The latest value of each command, by its code. At power-on only the system is on. */
  readonly #settings = new Int32Array(32);
  readonly #targetA = new Float64Array(MOTORS_PER_BOARD);
  readonly #springRestRev = new Float64Array(MOTORS_PER_BOARD);
  #error: number = BoardError.NONE;
  /** An encoder that has lost counts fails the firmware's check at each index from then on. */
  #lostCounts = false;
  #sinceTargetMs = 0;
  #sinceStatusMs = 0;

  constructor(bus: CanBus) {
    this.#bus = bus;
    bus.listen((frame) => this.#receive(frame));
    this.powerOn();
  }

  get error(): number {
    return this.#error;
  }

  get systemEnabled(): boolean {
    return this.#isOn(Command.ENABLE_SYSTEM);
  }

  get motorsEnabled(): boolean {
    return this.#isEnabled(0) || this.#isEnabled(1);
  }

  /** Forgets everything, the encoders' zero included. */
  powerOn(): void {
    this.#settings.fill(0);
    this.#settings[Command.ENABLE_SYSTEM] = 1;
    this.#targetA.fill(0);
    this.#lostCounts = false;
    this.#error = BoardError.NONE;
    for (const motor of this.motors) motor.powerOn();
    this.#drive();
  }

  /** The board disables itself at once, and says why in its next status. */
  raise(error: number): void {
    this.#error = error;
    this.#lostCounts ||= error === BoardError.ENCODER;
    this.#switchOff();
    this.#drive();
  }

  /** Runs one period, after the mechanism has moved. */
  advance(periodMs: number): void {
    const timeoutMs = this.#settings[Command.RECEIVE_TIMEOUT];
    this.#sinceTargetMs += periodMs;
    for (let m = 0; m < MOTORS_PER_BOARD; m++) {
      const motor = this.motors[m];
      const indexRev = motor.advance(periodMs, this.#isEnabled(m));
      if (!Number.isNaN(indexRev)) this.#sendIndex(m, indexRev);
      if (!this.systemEnabled) continue;
      if (this.#isEnabled(m) && timeoutMs > 0 && this.#sinceTargetMs > timeoutMs && this.#targetA[m] !== 0)
        this.raise(BoardError.RECEIVE_TIMEOUT);
      if (this.#isOn(Command.ENABLE_ROLLOVER_ERROR) && Math.abs(motor.positionRev) >= ROLLOVER_REV) {
        this.raise(BoardError.POSITION_ROLLOVER);
      }
    }

    const a = this.motors[0];
    const b = this.motors[1];
    this.#stream(Command.SEND_CURRENT, FrameId.CURRENT, a.currentA, b.currentA);
    this.#stream(Command.SEND_POSITION, FrameId.POSITION, wrapRev(a.positionRev), wrapRev(b.positionRev));
    this.#stream(Command.SEND_VELOCITY, FrameId.VELOCITY, a.velocityKrpm, b.velocityKrpm);
    this.#stream(Command.SEND_ANALOG, FrameId.ANALOG, a.analog, b.analog);
    this.#sinceStatusMs += periodMs;
    if (this.#sinceStatusMs >= STATUS_PERIOD_MS) this.#sendStatus();
    this.#drive();
  }

  #receive({ id, data }: CanFrame): void {
    if (data.length !== lengthOf(id)) return;
    if (id === FrameId.CURRENT_TARGET) {
      for (let m = 0; m < MOTORS_PER_BOARD; m++) this.#targetA[m] = fromQ24(readWord(data, m));
      this.#sinceTargetMs = 0;
    } else if (id === FrameId.COMMAND) this.#command(readWord(data, 1), readWord(data, 0));
    this.#drive();
  }

  #command(code: number, value: number): void {
    if (code === Command.SEND_ALL) for (const stream of SEND_COMMANDS) this.#settings[stream] = value;
    if (code === Command.ENABLE_SPRING_1 || code === Command.ENABLE_SPRING_2) {
      const m = code - Command.ENABLE_SPRING_1;
      this.#springRestRev[m] = this.motors[m].positionRev;
    }
    if (code >= 0 && code < this.#settings.length) this.#settings[code] = value;
    if (code !== Command.ENABLE_SYSTEM) return;
    // The firmware has no command that clears an error. It looks for each anew while the system is on.
    if (value === 0) this.#switchOff();
    else if (this.#lostCounts) this.raise(BoardError.ENCODER);
    else this.#error = BoardError.NONE;
  }

  #switchOff(): void {
    this.#settings[Command.ENABLE_SYSTEM] = 0;
    this.#settings[Command.ENABLE_MOTOR_1] = 0;
    this.#settings[Command.ENABLE_MOTOR_2] = 0;
  }

  #drive(): void {
    for (let m = 0; m < MOTORS_PER_BOARD; m++) {
      const motor = this.motors[m];
      if (!this.#isEnabled(m) || !motor.aligned) motor.currentA = 0;
      else if (!this.#isOn(Command.ENABLE_SPRING_1 + m)) motor.currentA = this.#targetA[m];
      else motor.currentA = SPRING_A_PER_REV * (this.#springRestRev[m] - motor.positionRev);
    }
  }

  #isOn(code: number): boolean {
    return this.#settings[code] !== 0;
  }

  #isEnabled(m: number): boolean {
    return this.systemEnabled && this.#isOn(Command.ENABLE_MOTOR_1 + m);
  }

  #stream(command: Command, id: number, first: number, second: number): void {
    if (!this.#isOn(command)) return;
    this.#pair.id = id;
    writeWords(this.#pair.data, toQ24(first), toQ24(second));
    this.#send(this.#pair);
  }

  #sendIndex(m: number, positionRev: number): void {
    if (!this.#isOn(Command.SEND_ENCODER_INDEX)) return;
    this.#index.data.writeInt32BE(toQ24(wrapRev(positionRev)), 0);
    this.#index.data[4] = m;
    this.#send(this.#index);
  }

  #sendStatus(): void {
    this.#sinceStatusMs = 0;
    const motors = this.motors.map((motor, m) => ({
      enabled: this.#isOn(Command.ENABLE_MOTOR_1 + m),
      ready: motor.aligned,
    }));
    const status = encodeStatus({ systemEnabled: this.systemEnabled, motors, error: this.#error });
    this.#send({ id: FrameId.STATUS, data: Buffer.of(status) });
  }

  #send(frame: CanFrame): void {
    if (!this.silent) this.#bus.send(frame);
  }
}
