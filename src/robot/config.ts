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

/** Our additions to a robot's file for its motor boards. */
export interface MotorSettings {
  /** Per joint: 1, or -1 for a motor that turns the other way. */
  readonly polarity: readonly number[];
  /** A joint that is faster gets no current. */
  readonly maxVelocityRadS: number;
  /** How long a board may go without a target. */
  readonly watchdogMs: number;
  /** How long we may go without its measurements. */
  readonly maxStaleMs: number;
  /** Whether homing makes sure that what stopped each joint is its end stop. */
  readonly checkHome: boolean;
}

export interface ForceTorqueSensorConfig {
  readonly bus: string;
  readonly address: number;
  /** Three forces in N and three torques in N·m. */
  readonly fullScale: readonly number[];
}

export const TEMPERATURE_SENSOR_TYPES = ["pt100", "pt1000"] as const;
export type TemperatureSensorType = (typeof TEMPERATURE_SENSOR_TYPES)[number];

export interface TemperatureSensorConfig {
  readonly joint: number;
  readonly bus: string;
  readonly address: number;
  readonly type: TemperatureSensorType;
  readonly warningC: number;
  readonly limitC: number;
}

export interface SensorsConfig {
  readonly forceTorque: readonly ForceTorqueSensorConfig[];
  readonly motorTemperature: readonly TemperatureSensorConfig[];
}

export const EXECUTIONS = ["besteffort", "synchronized"] as const;
export const STATISTICS = ["phases", "cycle", "histogram"] as const;

export interface TimingConfig {
  /** `synchronized` starts each phase at its own slot. `besteffort` runs them back to back. */
  readonly execution: (typeof EXECUTIONS)[number];
  readonly periodUs: number;
  /** For RX, DO and TX. They add up to the period. */
  readonly budgetsUs: readonly number[];
  /** A cycle longer than the period less this is a period overflow. */
  readonly safetyGapUs: number;
  /** Observers get every N-th step unless they ask otherwise. */
  readonly streamingDivider: number;
  readonly warnOnPhaseOverflow: boolean;
  readonly warnOnPeriodOverflow: boolean;
  /** 0 for no periodic statistics. */
  readonly statisticsPeriodS: number;
  readonly statistics: readonly (typeof STATISTICS)[number][];
  /** SCHED_FIFO priority of the loop's thread. 0 leaves it alone. */
  readonly realtimePriority: number;
  /** The cores that the loop's thread may use. Empty for all. */
  readonly cpuAffinity: readonly number[];
}

/** The TriFingers whose geometry is known. */
export const MODEL_NAMES = ["pro", "edu"] as const;
export type ModelName = (typeof MODEL_NAMES)[number];

/** A checked robot configuration. Plain data, so that it can cross threads. */
export interface RobotConfig {
  readonly robotModel: ModelName | "other";
  /** How far the upper joints' axes are above the table. 0 for a robot whose model is "other". */
  readonly baseHeightM: number;
  readonly jointCount: number;
  readonly initialPositionRad: readonly number[];
  readonly limits: SafetyLimits;
  readonly run: RunLimits;
  /** What hardware does before its first run: sag with zero torque, or hold its position. */
  readonly idle: "limp" | "hold";
  readonly timing: TimingConfig;
  readonly hardware: HardwareConfig;
  readonly motors: MotorSettings;
  readonly sensors: SensorsConfig;
}

export const MOTOR_TORQUE_NM_PER_A = 0.02;
export const GEAR_RATIO = 9;
