import { InvalidArgumentError } from "../../common/errors.js";
import { type EmulatedRobot, HELD_POSES } from "./emulated-robot.js";

export const FAULT_HELP = `  hold POSE              holds the limp joints at "zero" or "rest", until a motor pushes
  error BOARD CODE       the board raises error 1 to 7, and disables itself; 1 lasts until power-cycle
  silence BOARD          the board works on, but sends nothing
  power-cycle BOARD      the board forgets its settings and its zero
  heat JOINT CELSIUS     sets the motor's temperature
  no-align JOINT         the motor is never ready
  no-index JOINT         the encoder's index is not seen
  weak JOINT PERCENT     the motor gives this share of its torque, as after aligning under load
  pull JOINT MILLI_NM    a cable pulls on the joint with this torque
  jump JOINT MILLI_RAD   the belt jumps, so that the joint reads this much more
  loose JOINT MILLI_NM   the pulley slips on its shaft above this torque
  numb FINGER            the fingertip's sensor feels nothing
  fail-sensor SENSOR     an entry of motor_temperature_sensors gives no reading
  no-master SENSOR       its iCub master stops, so that it sends nothing
  repair                 ends every fault but an error and a zero that was lost
  state                  prints the joints' true angles and the motors' currents`;

/** Carries out one line of `FAULT_HELP`, and returns the answer. A line that it refuses changes nothing. */
export function runFaultCommand(robot: EmulatedRobot, line: string): string {
  const [name, ...words] = line.trim().split(/\s+/);
  const { boards, motors, drives, tipGains, thermometers } = robot;
  const usage = FAULT_HELP.split("\n")
    .map((row) => row.trim().split(/ {2}/)[0].split(" "))
    .find(([command]) => command === name);
  if (!usage) throw new InvalidArgumentError(`there is no such command; use one of\n${FAULT_HELP}`);
  if (words.length !== usage.length - 1) throw new InvalidArgumentError(`write it as "${usage.join(" ")}"`);

  const whole = (index: number, least: number, most: number): number => {
    const value = /^-?\d+$/.test(words[index]) ? Number(words[index]) : Number.NaN;
    if (value >= least && value <= most) return value;
    throw new InvalidArgumentError(`${usage[index + 1]} must be a whole number from ${least} to ${most}`);
  };
  const pick = <Part>(parts: readonly Part[]): Part => {
    if (parts.length === 0) throw new InvalidArgumentError("the configuration has no such sensor");
    return parts[whole(0, 0, parts.length - 1)];
  };

  if (name === "hold") {
    const pose = HELD_POSES.find((known) => known === words[0]);
    if (!pose) throw new InvalidArgumentError(`POSE must be ${HELD_POSES.join(" or ")}`);
    robot.hold(pose);
  } else if (name === "error") pick(boards).raise(whole(1, 1, 7));
  else if (name === "silence") pick(boards).silent = true;
  else if (name === "power-cycle") pick(boards).powerOn();
  else if (name === "heat") pick(motors).temperatureC = whole(1, -40, 400);
  else if (name === "no-align") pick(motors).neverAligns = true;
  else if (name === "no-index") pick(motors).hasIndex = false;
  else if (name === "weak") pick(drives).strength = whole(1, 0, 100) / 100;
  else if (name === "pull") pick(drives).pullNm = whole(1, -400, 400) / 1000;
  else if (name === "jump") pick(drives).slippedRad += whole(1, -1000, 1000) / 1000;
  else if (name === "loose") pick(drives).gripNm = whole(1, 0, 1000) / 1000;
  else if (name === "numb") tipGains[pick([...tipGains.keys()])] = 0;
  else if (name === "fail-sensor") pick(thermometers).failed = true;
  else if (name === "no-master") pick(thermometers).hasMaster = false;
  else if (name === "repair") repair(robot);
  else {
    const list = (values: readonly number[]): string => values.map((value) => value.toFixed(4)).join(" ");
    return `angles ${list([...robot.truth.position])} rad, currents ${list(motors.map(({ currentA }) => currentA))} A`;
  }
  return `done: ${[name, ...words].join(" ")}`;
}

function repair({ boards, motors, drives, tipGains, thermometers }: EmulatedRobot): void {
  for (const drive of drives) drive.repair();
  tipGains.fill(1);
  for (const board of boards) board.silent = false;
  for (const thermometer of thermometers) {
    thermometer.failed = false;
    thermometer.hasMaster = true;
  }
  for (const motor of motors) {
    motor.neverAligns = false;
    motor.hasIndex = true;
  }
}
