import type { RobotConfig } from "../robot/config.js";
import { fingerCount, type Observation } from "../robot/observation.js";
import { clamp } from "../robot/safety.js";
import type { Report } from "../robot/status.js";
import type { CanBus, CanDevice } from "./bus.js";
import { BusRouter } from "./bus-router.js";
import { Joint } from "./joint.js";
import { type Motor, MotorBoard } from "./motor-board.js";
import { Outbox } from "./outbox.js";
import type { Sensor } from "./sensor.js";
import { StallWatch } from "./stall-watch.js";
import { StrainSensor } from "./strain-sensor.js";
import { MOTOR_CONTROL_TRAFFIC, TemperatureSensor } from "./temperature-sensor.js";
import { busNames, motorOf, type Socket, tipSensorOf } from "./wiring.js";

/** The boards, joints and sensors that a configuration describes, on their buses. */
export class CanRobot {
  readonly boards: readonly MotorBoard[];
  readonly joints: readonly Joint[];
  readonly sensors: readonly Sensor[];
  readonly #routers: readonly BusRouter[];
  readonly #outboxes: readonly Outbox[];
  /** By sensor. */
  readonly #sensorOutboxes: readonly Outbox[];
  readonly #stallWatch: StallWatch;
  readonly #tipSensors: readonly Motor[];
  readonly #periodMs: number;

  constructor(config: RobotConfig, openBus: (name: string) => CanBus, report: Report) {
    const { jointCount, hardware, motors, sensors } = config;
    const periodMs = config.timing.periodUs / 1000;
    const names = busNames(config);
    const routers = names.map((name) => new BusRouter(openBus(name), report));
    // An outage is a period old by the time that it is first noticed.
    const outboxes = routers.map(({ bus }) => new Outbox(bus, motors.watchdogMs - periodMs));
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
      return attach(bus, new MotorBoard(`board ${b} (${bus})`, outboxes[b], options));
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
      ...sensors.forceTorque.map((sensor, i) => attach(sensor.bus, new StrainSensor(config, i, report))),
      ...sensors.motorTemperature.map((sensor) =>
        attach(sensor.bus, new TemperatureSensor(sensor, jointCount, report)),
      ),
    ];
    for (const { bus } of sensors.motorTemperature) attach(bus, MOTOR_CONTROL_TRAFFIC);
    this.#sensorOutboxes = [...sensors.forceTorque, ...sensors.motorTemperature].map(
      ({ bus }) => outboxes[names.indexOf(bus)],
    );
    this.#stallWatch = new StallWatch(this.joints, config, report);
    this.#tipSensors = Array.from({ length: fingerCount(jointCount) }, (_, finger) =>
      motorAt(tipSensorOf(finger)),
    );
    this.#routers = routers;
    this.#outboxes = outboxes;
    this.#periodMs = periodMs;
  }

  listen(): void {
    for (const router of this.#routers) router.start();
  }

  /** Why frames are still waiting to be sent, if any are. */
  get holdUp(): unknown {
    return this.#outboxes.find(({ holdUp }) => holdUp !== undefined)?.holdUp;
  }

  startSensors(): void {
    for (const [s, sensor] of this.sensors.entries()) sensor.start?.(this.#sensorOutboxes[s]);
  }

  /** Returns the first failure. */
  stopSensors(): unknown {
    return tryEach(this.sensors, (sensor) =>
      sensor.stop?.(this.#sensorOutboxes[this.sensors.indexOf(sensor)]),
    );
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
    for (const outbox of this.#outboxes) outbox.tick(this.#periodMs);
    this.#stallWatch.tick(this.#periodMs);
  }

  /** Does something to every board, even if one's bus fails. Returns the first failure. */
  tryEachBoard(act: (board: MotorBoard) => void): unknown {
    return tryEach(this.boards, act);
  }

  closeBuses(): void {
    for (const { bus } of this.#routers) bus.close();
  }
}

function tryEach<Device>(devices: readonly Device[], act: (device: Device) => void): unknown {
  let failure: unknown;
  for (const device of devices) {
    try {
      act(device);
    } catch (error) {
      failure ??= error;
    }
  }
  return failure;
}
