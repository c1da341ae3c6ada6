import { stringify } from "yaml";
import type { RecordingHeader } from "../gen/trifinger/v1/recording.js";
import type { DescribeRobotResponse } from "../gen/trifinger/v1/robot.js";
import type { RobotConfig } from "../robot/config.js";
import { parseRobotConfig, robotConfigKeys } from "../robot/config-file.js";
import { OBJECTS, type ObjectKind } from "../robot/scene.js";
import { parseUserFile } from "../robot/user-file.js";

/** What holds for a whole recording. */
export interface Header {
  readonly robot: DescribeRobotResponse;
  /** As a file for `--config`. `configOf` parses it. */
  readonly configYaml: string;
  /** What lay in the simulated arena. Absent if the driver has none. */
  readonly scene?: ObjectKind;
  /** Unix time at which recording began. */
  readonly timestampMs: number;
}

export function createHeader(
  robot: DescribeRobotResponse,
  config: RobotConfig,
  scene?: ObjectKind,
): RecordingHeader {
  const configYaml = stringify(robotConfigKeys(config), { aliasDuplicateObjects: false });
  return { robot, configYaml, scene: scene ?? "", timestampMs: Date.now() };
}

export function headerFrom({ robot, configYaml, scene, timestampMs }: RecordingHeader): Header {
  if (!robot || Number.isNaN(new Date(timestampMs).getTime())) throw new Error("the header is incomplete");
  return { robot, configYaml, scene: OBJECTS.find((object) => object === scene), timestampMs };
}

/** Not done on opening, so that a key from a later release does not keep anyone from the steps. */
export function configOf({ configYaml }: Header): RobotConfig {
  return parseRobotConfig(parseUserFile(configYaml, "the recording's configuration"));
}
