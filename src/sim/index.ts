/** `trifinger-rpc/plugin`: all that the author of a simulator or driver needs. */
export type { Driver, DriverTraits, Procedure } from "../backend/driver.js";
export { type Action, createAction } from "../robot/action.js";
export type { RobotConfig, SafetyLimits } from "../robot/config.js";
export type { CameraFrame, Measurement } from "../robot/measurement.js";
export type { ObjectKind, Objects, SceneObject } from "../robot/objects.js";
export type { Observation } from "../robot/observation.js";
export type { PairFriction, Physics } from "../robot/physics.js";
export type { PlainPose, Pose } from "../robot/pose.js";
export type { Diagnostic, Report } from "../robot/status.js";
export { TRIFINGER_EDU } from "../robot/trifinger-edu.js";
export { TRIFINGER_PRO } from "../robot/trifinger-pro.js";
export type { PhysicsScales, WorldStart } from "../robot/world-start.js";
export { type ConformanceCheck, conformanceChecks } from "./conformance.js";
export type { Plugin, PluginContext } from "./plugin.js";
export type { Simulator } from "./simulator.js";
