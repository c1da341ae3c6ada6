import type { RobotConfig } from "../../robot/config.js";
import {
  createObservation,
  type Observation,
  TIP_READING_AT_REST,
  TIP_SPAN_N,
} from "../../robot/observation.js";
import type { PlainPose } from "../../robot/pose.js";
import type { BoardNoise } from "../../sim/plugin.js";
import type { Simulator } from "../../sim/simulator.js";
import type { CanBus, CanFrame } from "../bus.js";
import {
  busNames,
  JOINT_NM_PER_A,
  JOINT_RAD_PER_MOTOR_REV,
  JOINT_RAD_S_PER_KRPM,
  motorOf,
  tipSensorOf,
} from "../wiring.js";
import { createNoise } from "./board-noise.js";
import { EmulatedBoard } from "./emulated-board.js";
import { EmulatedDrive } from "./emulated-drive.js";
import type { EmulatedMotor } from "./emulated-motor.js";
import { EmulatedStrain, EmulatedThermometer } from "./emulated-sensors.js";
import { homeRad, powerOnPoseRad } from "./mechanism.js";

const FORCE_Z = 2;

/** Where calibration asks for the joints to be put. */
export const HELD_POSES = ["zero", "rest"] as const;
export type HeldPose = (typeof HELD_POSES)[number];

/** A simulated mechanism behind emulated boards and sensors, which it powers on. */
export class EmulatedRobot {
  readonly boards: readonly EmulatedBoard[];
  /** By joint. */
  readonly motors: readonly EmulatedMotor[];
  /** Sensor `i` feels finger `i`'s tip force along z, if there is such a finger. */
  readonly strainSensors: readonly EmulatedStrain[];
  readonly thermometers: readonly EmulatedThermometer[];
  /** By joint. */
  readonly drives: readonly EmulatedDrive[];
  /** By finger: the share of the force that its tip's sensor shows. */
  readonly tipGains: number[];
  /** The mechanism's true state. */
  readonly truth: Observation;
  readonly #simulator: Simulator;
  readonly #tipInputs: readonly EmulatedMotor[];
  readonly #polarity: readonly number[];
  readonly #indexRad: readonly number[];
  readonly #torqueNm: Float64Array;
  readonly #periodMs: number;
  readonly #heldPosesRad: Readonly<Record<HeldPose, readonly number[]>>;
  readonly #noise: BoardNoise;
  readonly #draw = createNoise();
  #held = false;

  constructor(
    config: RobotConfig,
    simulator: Simulator,
    openBus: (name: string) => CanBus,
    noise: BoardNoise = { positionRad: 0, velocityRadS: 0 },
  ) {
    const { jointCount, sensors } = config;
    const names = busNames(config);
    const buses = names.map((name) => shared(openBus(name)));
    const busOf = (name: string): CanBus => buses[names.indexOf(name)];
    this.boards = config.hardware.canPorts.map((name) => new EmulatedBoard(busOf(name)));
    this.motors = config.initialPositionRad.map((_, j) => {
      const { board, channel } = motorOf(j, jointCount);
      return this.boards[board].motors[channel];
    });
    this.strainSensors = sensors.forceTorque.map((sensor) => new EmulatedStrain(sensor, busOf(sensor.bus)));
    this.thermometers = sensors.motorTemperature.map(
      (sensor) => new EmulatedThermometer(sensor, this.motors[sensor.joint], busOf(sensor.bus)),
    );
    this.truth = createObservation(jointCount);
    this.drives = this.motors.map(() => new EmulatedDrive());
    this.tipGains = Array.from(this.truth.tipForce, () => 1);
    this.#simulator = simulator;
    this.#noise = noise;
    this.#tipInputs = Array.from(this.truth.tipForce, (_, finger) => {
      const { board, channel } = tipSensorOf(finger);
      return this.boards[board].motors[channel];
    });
    this.#polarity = config.motors.polarity;
    this.#indexRad = homeRad(config);
    this.#torqueNm = new Float64Array(jointCount);
    this.#periodMs = config.timing.periodUs / 1000;
    this.#heldPosesRad = { zero: Array(jointCount).fill(0), rest: powerOnPoseRad(config) };
    this.powerOnAt(this.#heldPosesRad.rest);
  }

  powerOnAt(positionRad: readonly number[], objectPose?: PlainPose): void {
    this.#simulator.reset(positionRad, objectPose);
    this.#sense();
    for (const board of this.boards) board.powerOn();
    for (const sensor of this.strainSensors) sensor.powerOn();
  }

  /** Stands in for a person's hands, which keep the joints at a pose until a motor pushes. */
  hold(pose: HeldPose): void {
    this.#simulator.reset(this.#heldPosesRad[pose]);
    this.#held = true;
  }

  /** Runs one period. */
  advance(): void {
    for (let j = 0; j < this.motors.length; j++) {
      const motorNm = this.#polarity[j] * this.motors[j].currentA * JOINT_NM_PER_A;
      this.#torqueNm[j] = this.drives[j].transmit(motorNm, this.#periodMs);
      this.#held &&= motorNm === 0;
    }
    if (!this.#held) this.#simulator.step(this.#torqueNm);
    this.#sense();
    for (const board of this.boards) board.advance(this.#periodMs);
    for (const sensor of this.strainSensors) sensor.advance(this.#periodMs);
    for (const thermometer of this.thermometers) thermometer.advance(this.#periodMs);
  }

  #sense(): void {
    const { position, velocity, tipForce } = this.truth;
    this.#simulator.observe(this.truth);
    for (let j = 0; j < this.motors.length; j++) {
      this.motors[j].shaftRev =
        (this.#polarity[j] * (position[j] + this.drives[j].slippedRad - this.#indexRad[j])) /
        JOINT_RAD_PER_MOTOR_REV;
      this.motors[j].encoderErrorRev = this.#draw(this.#noise.positionRad) / JOINT_RAD_PER_MOTOR_REV;
      this.motors[j].velocityKrpm =
        (this.#polarity[j] * velocity[j] + this.#draw(this.#noise.velocityRadS)) / JOINT_RAD_S_PER_KRPM;
    }
    for (let f = 0; f < tipForce.length; f++) {
      this.#tipInputs[f].analog =
        TIP_READING_AT_REST + this.tipGains[f] * (tipForce[f] - TIP_READING_AT_REST);
      if (f < this.strainSensors.length) {
        this.strainSensors[f].wrench[FORCE_Z] = (tipForce[f] - TIP_READING_AT_REST) * TIP_SPAN_N;
      }
    }
  }
}

/** Lets each of several devices listen to one bus. */
function shared(bus: CanBus): CanBus {
  const listeners: ((frame: CanFrame) => void)[] = [];
  bus.listen((frame) => {
    for (const listener of listeners) listener(frame);
  });
  return {
    name: bus.name,
    send: (frame) => bus.send(frame),
    listen: (onFrame) => void listeners.push(onFrame),
    close: () => bus.close(),
  };
}
