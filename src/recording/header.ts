import { stringify } from "yaml";
import type { RobotSetup } from "../backend/link.js";
import { parseShallowJson } from "../common/nesting.js";
import { parseRobotConfig, robotConfigKeys } from "../config/config-file.js";
import { parseObjects } from "../config/object-list.js";
import { type PhysicsKeys, parsePhysics } from "../config/physics-file.js";
import { parseUserFile } from "../config/user-file.js";
import type { CameraCalibration } from "../gen/trifinger/v1/camera.js";
import type { RecordingHeader } from "../gen/trifinger/v1/recording.js";
import type { DescribeRobotResponse } from "../gen/trifinger/v1/robot.js";
import type { RobotConfig } from "../robot/config.js";
import { kindOf, OBJECT_KINDS, type Objects } from "../robot/objects.js";
import { modelNameOf, withBuild } from "../robot/scene.js";

const OTHER = "other";

/** What holds for a whole recording. */
export interface Header {
  readonly robot: DescribeRobotResponse;
  /** As a file for `--config`. `configOf` parses it. */
  readonly configYaml: string;
  /** As a file for `--physics`, or empty. `physicsOf` parses it. */
  readonly physicsJson: string;
  /** What lay in the simulated arena. Absent if the driver has none. */
  readonly scene?: Objects;
  /** The same, or what a real robot's server was told. */
  readonly objects: Objects;
  /** Unix time at which recording began. */
  readonly timestampMs: number;
  readonly cameras: readonly CameraCalibration[];
}

export function createHeader(
  { config, traits }: RobotSetup,
  robot: DescribeRobotResponse,
  cameras: CameraCalibration[],
  physics?: PhysicsKeys,
): RecordingHeader {
  const configYaml = stringify(robotConfigKeys(config), { aliasDuplicateObjects: false });
  const physicsJson = physics ? JSON.stringify(physics) : "";
  return {
    robot,
    configYaml,
    physicsJson,
    scene: traits.scene ? (kindOf(traits.scene) ?? OTHER) : "",
    timestampMs: Date.now(),
    cameras,
  };
}

export function headerFrom(header: RecordingHeader): Header {
  const { robot, scene, timestampMs } = header;
  if (!robot || Number.isNaN(new Date(timestampMs).getTime())) throw new Error("the header is incomplete");
  const named = OBJECT_KINDS.find((kind) => kind === scene);
  const objects = named ?? listedIn(robot);
  return { ...header, robot: withBuild(robot), objects, scene: scene === OTHER ? objects : named };
}

/** Release 0.1 listed nothing. */
function listedIn({ objectsJson }: DescribeRobotResponse): Objects {
  const objects = parseShallowJson("the recording's objects", objectsJson || "[]");
  const list = parseObjects({ value: { objects } });
  return kindOf(list) ?? list;
}

/** Not done on opening, so that a key from a later release does not keep anyone from the steps. */
export function configOf({ configYaml, robot }: Header): RobotConfig {
  // Release 0.1 wrote no model into the file, and took every robot for a TriFingerPro.
  return parseRobotConfig(parseUserFile(configYaml, "the recording's configuration"), modelNameOf(robot));
}

export function physicsOf({ physicsJson }: Header): PhysicsKeys | undefined {
  return physicsJson === "" ? undefined : parsePhysics(parseUserFile(physicsJson, "the recording's physics"));
}
