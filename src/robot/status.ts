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
  /** `state` is a device's regular report: the latest from each source is kept, and none is logged. */
  readonly level: "state" | "info" | "warn" | "error";
  /** Its kind, for programs. */
  readonly code: string;
  /** Complete in itself, except for a `state`, which is about its source. */
  readonly message: string;
  /** The device that it is about. */
  readonly source?: string;
  readonly bus?: string;
  /** The figures in the message, by name. */
  readonly values?: Readonly<Record<string, number>>;
}

/** Passes a diagnostic on without blocking. */
export type Report = (diagnostic: Diagnostic) => void;
