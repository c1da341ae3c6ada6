/** Which TriFinger a configuration file describes. The robots' own files do not say. */

import { GEAR_RATIO, MODEL_NAMES, type ModelName, type RobotConfig } from "../robot/config.js";
import { DEFAULT_CONFIGS } from "../robot/default-configs.js";
import { JOINTS_PER_FINGER } from "../robot/observation.js";
import { hasGeometry, robotFor } from "../robot/scene.js";
import type { Diagnostic } from "../robot/status.js";
import { type Input, number, oneOf, refuse } from "./schema.js";

export const MODEL_KEYS = {
  robot_model: oneOf([...MODEL_NAMES, "other"]).optional(),
  // Any lower, the tips touch the table at the start. Any higher, they cannot reach a cube on it.
  base_height_m: number("from 0.23 to 0.35 m", (value) => value >= 0.23 && value <= 0.35).optional(),
};

export type Build = Pick<RobotConfig, "robotModel" | "baseHeightM">;
export interface ModelKeys {
  readonly robot_model?: Build["robotModel"];
  readonly base_height_m?: number;
}
type Joints = Pick<RobotConfig, "jointCount" | "limits" | "hardware">;

/** Home is at an end stop, or at the encoder's first index before it. That is at most a motor's turn away. */
const HOME_SPAN_RAD = (2 * Math.PI) / GEAR_RATIO;
/** How far one robot's offsets and limits may be from its model's. */
const SLACK_RAD = 0.2;

/** The model that the file names, or else the one that was `asked` for. */
export function namedModel(
  keys: ModelKeys,
  file: Input,
  asked?: Build["robotModel"],
): Build["robotModel"] | undefined {
  const { robot_model: named = asked } = keys;
  if (asked && named !== asked)
    refuse(file, ["robot_model"], `is ${named}, but --robot is ${asked}; leave one of them out`);
  return named;
}

export function buildFrom(
  robotModel: Build["robotModel"],
  { base_height_m: heightM }: ModelKeys,
  file: Input,
): Build {
  if (robotModel !== "other")
    return { robotModel, baseHeightM: heightM ?? DEFAULT_CONFIGS[robotModel].baseHeightM };
  if (heightM !== undefined)
    refuse(file, ["base_height_m"], "means nothing with robot_model: other; leave it out");
  return { robotModel, baseHeightM: 0 };
}

/** Judges by the home offsets, and then by the hard limits. `sure` if all that the file has of these agrees. */
export function recognize(joints: Joints): { readonly model: ModelName; readonly sure: boolean } {
  // Such a rig has no finger, and so no geometry to get wrong.
  if (joints.jointCount < JOINTS_PER_FINGER) return { model: "pro", sure: true };
  const { homingMethod, homeOffsetRad } = joints.hardware;
  const isCalibrated = homingMethod.startsWith("endstop") && homeOffsetRad.some((offset) => offset !== 0);
  const signs = isCalibrated ? [hasOffsetsOf, hasLimitsOf] : [hasLimitsOf];
  const [model = "pro"] = signs.flatMap((sign) =>
    MODEL_NAMES.filter((name) => sign(joints, DEFAULT_CONFIGS[name])),
  );
  return { model, sure: signs.every((sign) => sign(joints, DEFAULT_CONFIGS[model])) };
}

function hasOffsetsOf({ hardware }: Joints, model: RobotConfig): boolean {
  const { endStopsRad } = robotFor(model);
  return hardware.homeOffsetRad.every((offsetRad, j) => {
    const shortRad =
      endStopsRad[j % JOINTS_PER_FINGER] + Math.sign(model.hardware.endstopSearchTorquesNm[j]) * offsetRad;
    return shortRad > -SLACK_RAD && shortRad < HOME_SPAN_RAD + SLACK_RAD;
  });
}

function hasLimitsOf({ limits }: Joints, model: RobotConfig): boolean {
  return (["hardLowerRad", "hardUpperRad"] as const).every((side) =>
    limits[side].every((limitRad, j) => Math.abs(limitRad - model.limits[side][j]) <= SLACK_RAD),
  );
}

/** What start-up says of the model that was taken. `isNamed` if it was not left to `recognize`. */
export function describeModel(config: RobotConfig, isNamed: boolean): Diagnostic {
  const say = (level: Diagnostic["level"], rest: string): Diagnostic => ({
    level,
    code: "robot_model",
    message: `robot model: ${config.robotModel}${rest}`,
  });
  if (!hasGeometry(config)) return say("info", ", so only its joints are served");
  const { model, sure } = recognize(config);
  const { title } = robotFor({ robotModel: model });
  if (!isNamed && !sure) {
    return say(
      "warn",
      ", but only as a guess: the file's limits and offsets are neither all a TriFingerPro's nor all a TriFingerEdu's. The wrong model misplaces every fingertip; set robot_model to pro, edu or other",
    );
  }
  if (sure && model !== config.robotModel && config.jointCount >= JOINTS_PER_FINGER)
    return say("warn", `, but the file's limits and offsets are a ${title}'s; check robot_model`);
  const reason = isNamed ? "" : `, as the file's limits and offsets are a ${title}'s`;
  return say("info", `${reason}; its upper joints are taken to be ${config.baseHeightM} m above the table`);
}
