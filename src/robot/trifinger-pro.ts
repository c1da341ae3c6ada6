import type { RobotConfig } from "./config.js";
import { PRO } from "./models/pro.js";

export const perFinger = (upper: number, middle: number, lower: number): number[] =>
  [0, 1, 2].flatMap(() => [upper, middle, lower]);

const INITIAL_POSITION_RAD = perFinger(0, 0.9, -1.7);

/** The configuration in force when no file is given. */
export const TRIFINGER_PRO: RobotConfig = {
  robotModel: "pro",
  baseHeightM: PRO.fingerBaseM[2],
  jointCount: 9,
  initialPositionRad: INITIAL_POSITION_RAD,
  limits: {
    maxTorqueNm: 0.396,
    safetyKd: perFinger(0.09, 0.09, 0.05),
    defaultKp: perFinger(9, 9, 9),
    defaultKd: perFinger(0.01, 0.01, 0.01),
    softLowerRad: perFinger(-0.33, 0, -2.7),
    softUpperRad: perFinger(1, 1.57, 0),
    hardLowerRad: perFinger(-1, -1.67, -2.8),
    hardUpperRad: perFinger(1.5, 1.67, 2.8),
  },
  run: { maxActionRepetitions: Infinity, firstActionTimeoutS: Infinity, maxActions: Infinity },
  idle: "hold",
  timing: {
    execution: "besteffort",
    periodUs: 1000,
    budgetsUs: [400, 300, 300],
    safetyGapUs: 0,
    streamingDivider: 5,
    warnOnPhaseOverflow: false,
    warnOnPeriodOverflow: true,
    statisticsPeriodS: 0,
    statistics: ["phases", "cycle", "histogram"],
    realtimePriority: 0,
    cpuAffinity: [],
  },
  motors: {
    polarity: perFinger(1, 1, 1),
    maxVelocityRadS: Infinity,
    watchdogMs: 10,
    maxStaleMs: 10,
    checkHome: true,
  },
  sensors: { forceTorque: [], motorTemperature: [] },
  hardware: {
    canPorts: ["can0", "can1", "can2", "can3", "can4", "can5"],
    maxCurrentA: 2.2,
    hasEndstop: true,
    homingMethod: "endstop_release",
    homeOffsetRad: perFinger(-2.136, -2.442, 2.71),
    endstopSearchTorquesNm: perFinger(0.3, 0.3, -0.2),
    moveSteps: 500,
    moveToleranceRad: 0.1,
    shutdownTrajectory: [
      { targetPositionRad: INITIAL_POSITION_RAD, moveSteps: 3000 },
      { targetPositionRad: perFinger(1.57, 1.8, -2.5), moveSteps: 1000 },
    ],
    runDurationLogfiles: [],
  },
};
