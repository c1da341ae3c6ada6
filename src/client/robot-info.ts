import { DiagnosticLevel, type Diagnostic as WireDiagnostic } from "../gen/trifinger/v1/diagnostics.js";
import {
  type DescribeRobotResponse,
  type GetRobotStateResponse,
  RobotPhase,
  LoopMode as WireMode,
} from "../gen/trifinger/v1/robot.js";
import { withBuild } from "../robot/scene.js";
import type { LoopMode, Phase, Diagnostic as Reported } from "../robot/status.js";
import { type Observation, required, Status } from "./step.js";

/** One object. A capsule lies along its own z, and its length runs from end to end. Colours are `#rrggbb`. */
export type ObjectOption = { readonly massKg: number; readonly color?: string } & (
  | { readonly shape: "box"; readonly sizeM: readonly number[]; readonly faceColors?: readonly string[] }
  | { readonly shape: "sphere"; readonly radiusM: number }
  | { readonly shape: "capsule"; readonly radiusM: number; readonly lengthM: number }
);

/** What never changes about a robot. */
export interface RobotInfo extends Readonly<Omit<DescribeRobotResponse, "mode" | "objectsJson">> {
  /** What lies in the arena, in the form of the option `objects`. Empty from release 0.1. */
  readonly objects: readonly ObjectOption[];
  readonly mode: LoopMode;
  readonly jointCount: number;
}

/** What a robot is doing now. */
export interface RobotState
  extends Readonly<Omit<GetRobotStateResponse, "phase" | "status" | "observation" | "devices">> {
  readonly phase: Lowercase<keyof typeof Phase>;
  readonly status: Status;
  readonly observation: Observation;
  /** The latest report of each board and sensor. */
  readonly devices: Diagnostic[];
}

/** Something that the people running the robot should hear of. */
export interface Diagnostic extends Readonly<Omit<WireDiagnostic, "level">> {
  readonly level: Reported["level"];
}

export function diagnosticFromWire(diagnostic: WireDiagnostic): Diagnostic {
  return { ...diagnostic, level: DiagnosticLevel[diagnostic.level].toLowerCase() as Diagnostic["level"] };
}

export function infoFromWire({ objectsJson, ...description }: DescribeRobotResponse): RobotInfo {
  const mode = description.mode === WireMode.LOCKSTEP ? "lockstep" : "realtime";
  const objects = JSON.parse(
    (objectsJson || "[]").replace(/_([a-z])/g, (_, letter: string) => letter.toUpperCase()),
  );
  return { ...withBuild(description), mode, objects, jointCount: description.jointNames.length };
}

export function stateFromWire(state: GetRobotStateResponse): RobotState {
  return {
    ...state,
    phase: RobotPhase[state.phase].toLowerCase() as RobotState["phase"],
    status: new Status(required(state.status)),
    observation: required(state.observation),
    devices: state.devices.map(diagnosticFromWire),
  };
}
