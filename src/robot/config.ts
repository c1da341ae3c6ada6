/** What the safety function needs. Each vector has one value per joint. */
export interface SafetyLimits {
  readonly maxTorqueNm: number;
  /** Velocity damping in N·m·s/rad. */
  readonly safetyKd: readonly number[];
  /** N·m/rad. */
  readonly defaultKp: readonly number[];
  /** N·m·s/rad. */
  readonly defaultKd: readonly number[];
  /** Beyond these the joint is pulled back. Infinite where there is no limit. */
  readonly softLowerRad: readonly number[];
  readonly softUpperRad: readonly number[];
  /** Beyond these the robot stops with an error. */
  readonly hardLowerRad: readonly number[];
  readonly hardUpperRad: readonly number[];
}

/** Passing one of these ends the run with a backend error. Infinity means no limit. */
export interface RunLimits {
  readonly maxActionRepetitions: number;
  /** Counted from the moment the robot is first ready, and again from each reset. */
  readonly firstActionTimeoutS: number;
  readonly maxActions: number;
}

export const HOMING_METHODS = [
  "none",
  "current_position",
  "endstop",
  "endstop_release",
  "next_index",
  "endstop_index",
] as const;
export type HomingMethod = (typeof HOMING_METHODS)[number];

export interface Waypoint {
  readonly targetPositionRad: readonly number[];
  readonly moveSteps: number;
}

/** The keys of a robot's file that only motor boards use. */
export interface HardwareConfig {
  readonly canPorts: readonly string[];
  readonly maxCurrentA: number;
  readonly hasEndstop: boolean;
  readonly homingMethod: HomingMethod;
  readonly homeOffsetRad: readonly number[];
  readonly endstopSearchTorquesNm: readonly number[];
  readonly moveSteps: number;
  readonly moveToleranceRad: number;
  readonly shutdownTrajectory: readonly Waypoint[];
  readonly runDurationLogfiles: readonly string[];
}

/** A checked robot configuration. Plain data, so that it can cross threads. */
export interface RobotConfig {
  readonly jointCount: number;
  readonly initialPositionRad: readonly number[];
  readonly limits: SafetyLimits;
  readonly run: RunLimits;
  /** What hardware does before its first run: sag with zero torque, or hold its position. */
  readonly idle: "limp" | "hold";
  readonly hardware: HardwareConfig;
}

export const MOTOR_TORQUE_NM_PER_A = 0.02;
export const GEAR_RATIO = 9;
