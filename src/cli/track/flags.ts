import { type Command, Option } from "commander";
import { InvalidArgumentError } from "../../common/errors.js";
import { describeObjects, kindOf, type Objects, trackedIn } from "../../robot/objects.js";
import { CUBE_COLORS, CUBE_VERSIONS, type CubeColors, type CubeVersion } from "../../tracking/cube-colors.js";

const TRACKED_KINDS = ["cube", "cuboid"] as const;
export type TrackedKind = (typeof TRACKED_KINDS)[number];

export const trackedKindIn = (objects: Objects): TrackedKind => (objects === "cuboid" ? objects : "cube");

export const trackedOption = (fallback = "cube"): Option =>
  new Option("--object <object>", `what to find (default: ${fallback})`).choices(TRACKED_KINDS);

export interface CubeFlags {
  readonly cube?: CubeVersion;
  readonly colors?: string;
}

export interface TrackingFlags extends CubeFlags {
  readonly track?: TrackedKind | true;
}

export function addCubeFlags(command: Command): Command {
  return command
    .addOption(new Option("--cube <version>", "which cube is tracked (default: v2)").choices(CUBE_VERSIONS))
    .addOption(
      new Option("--colors <file>", "its colours instead, as adapt-colors wrote them").conflicts("cube"),
    );
}

export function addTrackingFlags(command: Command): Command {
  const track = new Option("--track [object]", "find the pose of --object in the cameras' images").choices(
    TRACKED_KINDS,
  );
  return addCubeFlags(command.addOption(track));
}

/** The parser is slow to load, so it is loaded only when there is a file. */
export async function loadColors({ cube = "v2", colors }: CubeFlags): Promise<CubeColors> {
  return colors === undefined ? CUBE_COLORS[cube] : (await import("./colors-file.js")).readColors(colors);
}

/** Undefined if nothing is to be tracked. */
export async function trackedColors(flags: TrackingFlags, objects: Objects): Promise<CubeColors | undefined> {
  const kind = kindOf(trackedIn(objects));
  if (flags.track && kind !== "cuboid" && (kind !== "cube" || flags.track === "cuboid")) {
    throw new InvalidArgumentError(
      `--track finds the cube or the cuboid that --object names, which is ${describeObjects(objects)}; change one of them, or publish poses`,
    );
  }
  if (flags.track) return loadColors(flags);
  if (flags.cube === undefined && flags.colors === undefined) return undefined;
  throw new InvalidArgumentError(`${flags.cube ? "--cube" : "--colors"} needs --track cube`);
}
