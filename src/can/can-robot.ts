import type { RobotConfig } from "../robot/config.js";
import { fingerCount, type Observation } from "../robot/observation.js";
import { clamp } from "../robot/safety.js";
import type { Report } from "../robot/status.js";
import type { CanBus, CanDevice } from "./bus.js";
import { BusRouter } from "./bus-router.js";
import { Joint } from "./joint.js";
import { type Motor, MotorBoard } from "./motor-board.js";
import type { Sensor } from "./sensor.js";
import { StrainSensor } from "./strain-sensor.js";
import { TemperatureSensor } from "./temperature-sensor.js";
import { busNames, motorOf, type Socket, tipSensorOf } from "./wiring.js";

/** The boards, joints and sensors that a configuration describes, on their buses. */
export class CanRobot {
  readonly boards: readonly MotorBoard[];
  readonly joints: readonly Joint[];
  readonly sensors: readonly Sensor[];
  readonly #routers: readonly BusRouter[];
  readonly #tipSensors: readonly Motor[];
  readonly #periodMs: number;

  constructor(config: RobotConfig, openBus: (name: string) => CanBus, report: Report) {
    const { jointCount, hardware, motors, sensors } = config;
    const periodMs = config.timing.periodUs / 1000;
    const names = busNames(config);
    const routers = names.map((name) => new BusRouter(openBus(name), report));
    const attach = <Device extends CanDevice>(bus: string, device: Device): Device => {
      routers[names.indexOf(bus)].devices.push(device);
      return device;
    };
    const sockets = config.initialPositionRad.map((_, j) => motorOf(j, jointCount));
    const motorAt = ({ board, channel }: Socket): Motor => this.boards[board].motors[channel];

    this.boards = hardware.canPorts.map((bus, b) => {
      const motorsUsed = sockets.filter(({ board }) => board === b).length;
      const options = {
        motorsUsed,
        watchdogMs: motors.watchdogMs,
        maxStaleMs: motors.maxStaleMs,
        periodMs,
        report,
      };
      return attach(bus, new MotorBoard(`board ${b} (${bus})`, routers[b].bus, options));
    });
    this.joints = sockets.map(
      (socket, j) =>
        new Joint(motorAt(socket), {
          polarity: motors.polarity[j],
          maxCurrentA: hardware.maxCurrentA,
          maxVelocityRadS: motors.maxVelocityRadS,
        }),
    );
    this.sensors = [
      ...sensors.forceTorque.map((sensor, i) => attach(sensor.bus, new StrainSensor(sensor, i, report))),
      ...sensors.motorTemperature.map((sensor) =>
        attach(sensor.bus, new TemperatureSensor(sensor, jointCount, report)),
      ),
    ];
    this.#tipSensors = Array.from({ length: fingerCount(jointCount) }, (_, finger) =>
      motorAt(tipSensorOf(finger)),
    );
    this.#routers = routers;
    this.#periodMs = periodMs;
  }

  listen(): void {
    for (const router of this.#routers) router.start();
  }

  observe(out: Observation): void {
    for (let j = 0; j < this.joints.length; j++) {
      const joint = this.joints[j];
      out.position[j] = joint.angleRad;
      out.velocity[j] = joint.velocityRadS;
      out.torque[j] = joint.torqueNm;
    }
    for (let f = 0; f < this.#tipSensors.length; f++)
      out.tipForce[f] = clamp(this.#tipSensors[f].analog, 0, 1);
    for (const sensor of this.sensors) sensor.observe(out);
  }

  /** Why the robot must not run, if so. */
  findFault(): string | undefined {
    let fault: string | undefined;
    for (const board of this.boards) fault ??= board.findFault();
    for (const sensor of this.sensors) fault ??= sensor.findFault();
    return fault;
  }

  /** Marks the end of a cycle. */
  tick(): void {
    for (const board of this.boards) board.tick();
    for (const sensor of this.sensors) sensor.tick(this.#periodMs);
    for (const router of this.#routers) router.tick(this.#periodMs);
  }

  /** Does something to every board, even if one's bus fails. Returns the first failure. */
  tryEachBoard(act: (board: MotorBoard) => void): unknown {
    let failure: unknown;
    for (const board of this.boards) {
      try {
        act(board);
      } catch (error) {
        failure ??= error;
      }
    }
    return failure;
  }

  closeBuses(): void {
    for (const { bus } of this.#routers) bus.close();
  }
}
