/** The numbers are those of the proto. */
export const ErrorStatus = { NO_ERROR: 0, DRIVER_ERROR: 1, BACKEND_ERROR: 2 } as const;
export type ErrorStatus = (typeof ErrorStatus)[keyof typeof ErrorStatus];

/** What the robot is doing. The numbers are those of the proto's `RobotPhase`. */
export const Phase = { STARTING: 1, IDLE: 2, RESETTING: 3, RUNNING: 4, FAULT: 5, STOPPING: 6 } as const;
export type Phase = (typeof Phase)[keyof typeof Phase];

export const LOOP_MODES = ["realtime", "lockstep"] as const;
export type LoopMode = (typeof LOOP_MODES)[number];

/** Something that the people running the robot should hear of. */
export interface Diagnostic {
  readonly level: "info" | "warn" | "error";
  readonly message: string;
}

/** Passes a diagnostic on without blocking. */
export type Report = (diagnostic: Diagnostic) => void;
