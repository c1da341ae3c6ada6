import type { RobotConfig } from "./config.js";
import { EDU } from "./models/edu.js";
import { perFinger, TRIFINGER_PRO } from "./trifinger-pro.js";

/** The limits and gains of the TriFingerEdu's published configuration. This project's own settings are as for the Pro. */
export const TRIFINGER_EDU: RobotConfig = {
  ...TRIFINGER_PRO,
  robotModel: "edu",
  baseHeightM: EDU.fingerBaseM[2],
  limits: {
    maxTorqueNm: 0.36,
    safetyKd: perFinger(0.09, 0.09, 0.05),
    defaultKp: perFinger(7, 7, 6.5),
    defaultKd: perFinger(0.01, 0.015, 0.02),
    softLowerRad: perFinger(-1.6, -1.2, -3),
    softUpperRad: perFinger(1, 1.6, 3),
    hardLowerRad: perFinger(-2, -1.4, -3.2),
    hardUpperRad: perFinger(1.6, 1.8, 3.2),
  },
  hardware: {
    ...TRIFINGER_PRO.hardware,
    maxCurrentA: 2,
    homingMethod: "endstop_index",
    // Typical ones. Each robot has its own, since they depend on how its belts were put on.
    homeOffsetRad: perFinger(-1.45, -1.15, 2.95),
    endstopSearchTorquesNm: perFinger(0.22, 0.22, -0.18),
    moveToleranceRad: 0.05,
    shutdownTrajectory: [],
  },
};
