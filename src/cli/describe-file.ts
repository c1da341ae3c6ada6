import { parseCubeTrajectoryGoal } from "../../envs/goals/cube-trajectory.js";
import { parseMoveCubeGoal } from "../../envs/goals/move-cube.js";
import { parseRearrangeDiceGoal } from "../../envs/goals/rearrange-dice.js";
import { printable } from "../common/printable.js";
import { CALIBRATION_FILE, calibrationKeys, parseCalibration } from "../config/calibration-file.js";
import { COLORS_FILE, parseColorsFile } from "../config/colors-file.js";
import { robotConfigKeys } from "../config/config-file.js";
import { CONFIG_FILE } from "../config/config-schema.js";
import { nearestName } from "../config/nearest-name.js";
import { objectKeys, parseObjects } from "../config/object-list.js";
import { PHYSICS_FILE, parsePhysics } from "../config/physics-file.js";
import { refuse } from "../config/schema.js";
import type { UserFile } from "../config/user-file.js";
import { OBJECT_LISTS } from "../robot/objects.js";
import { describedConfig } from "./read-file.js";

const POSE_KEYS = ["position", "orientation"];

/** What a file of any kind means, as JSON under the file's own key names. */
export function describeFile(file: UserFile, warn?: (message: string) => void): string {
  const understood = understand(file, warn);
  const ignored = Object.keys(file.value).filter((key) => !Object.hasOwn(understood, key));
  if ("goal" in understood) warnOfIgnored(file, ignored, warn);
  const description = ignored.length > 0 ? { ...understood, ignored_keys: ignored } : understood;
  // A list of numbers reads best on one line. No string matches, as JSON escapes line breaks in strings.
  return JSON.stringify(description, spellInfinity, 2).replace(
    /\[\n[-+.\de",\sinf]*\n *\]/g,
    (list) => `[${list.slice(1, -1).trim().replace(/,\n */g, ", ")}]`,
  );
}

/** Text beside a goal is a note. Any other key may have been meant to count. The Python client warns alike. */
function warnOfIgnored(
  { value, locate }: UserFile,
  keys: readonly string[],
  warn?: (message: string) => void,
): void {
  const sampled = (value.goal ?? null) === null;
  const lost = keys.filter((key) => sampled || typeof value[key] !== "string");
  if (lost.length === 0) return;
  const fix = sampled
    ? "it has no goal, so one is sampled; to fix one, put it under the key goal"
    : "only goal and difficulty count";
  const names = lost.slice(0, 5).map((key) => key.slice(0, 60));
  warn?.(printable(`${locate([lost[0]])}: ignoring ${names.join(", ")}; ${fix}`));
}

/** JSON has no infinity, so it is spelt as in YAML. */
function spellInfinity(_key: string, value: unknown): unknown {
  if (value === Infinity) return ".inf";
  return value === -Infinity ? "-.inf" : value;
}

function understand(file: UserFile, warn?: (message: string) => void): object {
  const keys = Object.keys(file.value);
  const resembling = (shape: object): number =>
    keys.filter((key) => nearestName(key, Object.keys(shape)) !== undefined).length;
  const robotKeys = resembling(CONFIG_FILE.shape);

  if (resembling(COLORS_FILE.shape) > robotKeys) return { kind: "cube_colors", faces: parseColorsFile(file) };
  if (keys.includes("objects") && robotKeys === 0)
    return { kind: "objects", objects: parseObjects(file).map(objectKeys) };
  const goalKeys = keys.filter((key) => ["goal", "difficulty", ...POSE_KEYS].includes(key)).length;
  if (goalKeys > 0 && goalKeys >= robotKeys) return understandGoal(file);
  if (resembling(PHYSICS_FILE.shape) > robotKeys) return { kind: "physics", ...parsePhysics(file) };
  if (resembling(CALIBRATION_FILE.shape) > robotKeys) {
    return { kind: "camera_calibration", ...calibrationKeys(parseCalibration(file)) };
  }
  // A goal file needs no key at all, so only its being JSON tells it from a misspelt configuration.
  if (file.braced && robotKeys === 0) return understandGoal(file);
  const [config, model] = describedConfig(file);
  if (model.level === "warn") warn?.(model.message);
  return {
    kind: "robot_config",
    joint_count: config.jointCount,
    max_torque_Nm: config.limits.maxTorqueNm,
    ...robotConfigKeys(config),
  };
}

function understandGoal(file: UserFile): object {
  const goal = file.value.goal ?? null;
  const bare = POSE_KEYS.find((key) => key in file.value);
  if (goal === null && bare)
    refuse(file, [bare], 'is outside goal; put the pose under it, as in {"goal": {"position": [x, y, z]}}');
  if ("difficulty" in file.value || (goal !== null && typeof goal === "object" && !Array.isArray(goal))) {
    const task = parseMoveCubeGoal(file);
    return { kind: "move_cube_goal", difficulty: task.difficulty, goal: task.goal ?? null };
  }
  if (goal === null) return { kind: "sampled_goal", goal };
  const isPosition = (entry: unknown): boolean => Array.isArray(entry) && entry.length === 3;
  if (!Array.isArray(goal) || 2 * goal.filter(isPosition).length <= goal.length) {
    return { kind: "cube_trajectory_goal", ...parseCubeTrajectoryGoal(file) };
  }
  if (goal.length !== OBJECT_LISTS.dice.length) {
    const fix = `dice need ${OBJECT_LISTS.dice.length}, and a cube trajectory needs [start step, [x, y, z]] entries`;
    refuse(file, ["goal"], `has ${goal.length} position(s); ${fix}`);
  }
  return { kind: "rearrange_dice_goal", ...parseRearrangeDiceGoal(file) };
}
