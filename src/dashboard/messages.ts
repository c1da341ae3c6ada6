/** What the server and the page say to each other, as JSON. Both come from one build, so this is no public format. */
import type { GoalMarks } from "../../envs/task.js";
import type { TrackedPose } from "../backend/published-frames.js";
import type { LoopTiming } from "../backend/timing-stats.js";
import type { CameraRig } from "../camera/rig.js";
import type { Diagnostic } from "../gen/trifinger/v1/diagnostics.js";
import type { Vector3 } from "../robot/models/model.js";
import type { Scene } from "../robot/scene.js";
import type { Phase } from "../robot/status.js";
import type { OpenEnvironment } from "../server/services/environment-host.js";

/** How much of the past the plots show. */
export const WINDOW_S = 8;
/** How many diagnostics are shown. */
export const LOG_LENGTH = 100;
/** How often `ServerState` is sent, by which a page knows that its data is fresh. */
export const HEARTBEAT_MS = 500;

/** Null where there is no value or no limit: JSON has neither NaN nor infinity. */
export type Values = readonly (number | null)[];

/** What the page needs of a `SceneObject`. */
export interface DrawnObject {
  readonly shape: "box" | "sphere" | "capsule";
  /** Of the box that just holds it. A capsule lies along z. */
  readonly sizeM: Vector3;
  readonly colors: readonly string[];
}

export type DrawnScene = Omit<Scene, "objects"> & { readonly objects: readonly DrawnObject[] };

/** What stays the same for as long as a stream lasts. */
export interface Setup {
  /** Which private world is shown, if one is. Its images are asked for with this. */
  readonly world?: string;
  /** The driver and its mode, or a recording's name. */
  readonly title: string;
  /** Absent for a robot whose geometry is unknown. */
  readonly scene?: DrawnScene;
  readonly jointCount: number;
  readonly periodUs: number;
  readonly maxTorqueNm: number;
  readonly softLowerRad: Values;
  readonly softUpperRad: Values;
  readonly temperatureSensors: readonly { joint: number; warningC: number; limitC: number }[];
  readonly cameras: CameraRig;
  /** Of all its runs, end to end. */
  readonly recordedSteps?: number;
  /** A recording's places of interest, in order. */
  readonly marks?: readonly Mark[];
  /** Whether a recording has episodes, and so rewards to plot. */
  readonly hasRewards?: boolean;
  /** Absent for a recording. */
  readonly live?: {
    /** Of gRPC. */
    readonly address: string;
    readonly lockstep: boolean;
    readonly mayControl: boolean;
    readonly hasDemo: boolean;
  };
}

/** A run's first step, or the last of one that failed. */
export interface Mark {
  readonly kind: "run" | "fault";
  readonly place: number;
  readonly label: string;
}

/** One point of the plots. */
export interface Sample {
  readonly timeS: number;
  readonly position: Values;
  readonly target: Values;
  readonly desiredTorque: Values;
  readonly appliedTorque: Values;
  readonly tipForce: Values;
  /** Of a recorded episode's latest step. */
  readonly reward?: number;
}

/** One instant of a robot. */
export interface Moment extends Sample {
  /** A position and an orientation for each of the scene's objects. Empty while nobody knows where they are. */
  readonly objectPoses: Values;
  /** The factor on their size, unless it is 1. */
  readonly objectSize?: number;
  readonly motorTemperature: Values;
  readonly wrench: Values;
  readonly wrenchSaturation: Values;
  readonly actionRepetitions: number;
  /** The token for its camera images, in base64url. Empty if it has none. */
  readonly cameraFrame: string;
  readonly cameraStalled: boolean;
  /** The first object's pose in those images, unless it is a simulator's own. */
  readonly tracked?: TrackedPose;
}

export interface RunState {
  readonly phase: Phase;
  /** In lockstep mode: it has a run, but has not been given an action for a while. */
  readonly waiting?: boolean;
  /** 0 if there is none. */
  readonly run: number;
  readonly t: number;
  readonly controller: string;
  readonly queuedActions?: number;
  readonly error: string;
  readonly endReason: string;
}

/** How an environment's last step went in one world. */
export interface Score {
  /** Of the environment, counted from its episode's reset. */
  readonly step: number;
  readonly reward: number;
  readonly success: boolean;
  /** In a recording, the task's id and the return so far. */
  readonly episode?: { readonly task: string; readonly totalReward: number };
}

/** A few of a vector environment's worlds, which may be thousands. */
export interface Worlds {
  readonly count: number;
  readonly watched: number;
  readonly listed: readonly (Score & { readonly index: number })[];
}

export interface Frame {
  readonly state: RunState;
  readonly now: Moment;
  readonly goal?: GoalMarks;
  /** Only while an environment has the robot. */
  readonly score?: Score;
  readonly worlds?: Worlds;
  /** Names the line that `samples` continue. The plots start anew when it changes. */
  readonly trace: string;
  /** Samples further apart than this have a gap between them. */
  readonly maxSpacingS: number;
  readonly samples: readonly Sample[];
}

export interface ServerState {
  /** The server's own, whichever is being watched. Absent for a recording. */
  readonly robot?: Pick<RunState, "phase" | "controller" | "error">;
  readonly clients: number;
  readonly timing?: LoopTiming;
  readonly devices: readonly Diagnostic[];
  readonly environments: readonly OpenEnvironment[];
  readonly demoRunning: boolean;
}

/** One event of the stream. The first has `setup`. */
export interface Message {
  readonly setup?: Setup;
  readonly frame?: Frame;
  readonly server?: ServerState;
  readonly diagnostics?: readonly Diagnostic[];
  /** The private world that was being watched has been closed. */
  readonly worldClosed?: true;
}
