import { type Command, Option } from "commander";
import { InvalidArgumentError } from "../../common/errors.js";
import { CUBE_COLORS, CUBE_VERSIONS, type CubeColors, type CubeVersion } from "../../tracking/cube-colors.js";

export interface CubeFlags {
  readonly cube?: CubeVersion;
  readonly colors?: string;
}

export interface TrackingFlags extends CubeFlags {
  readonly track?: "cube";
}

export function addCubeFlags(command: Command): Command {
  return command
    .addOption(new Option("--cube <version>", "which cube is tracked (default: v2)").choices(CUBE_VERSIONS))
    .addOption(
      new Option("--colors <file>", "its colours instead, as adapt-colors wrote them").conflicts("cube"),
    );
}

export function addTrackingFlags(command: Command): Command {
  const track = new Option("--track <object>", "find its pose in the cameras' images").choices(["cube"]);
  return addCubeFlags(command.addOption(track));
}

/** The parser is slow to load, so it is loaded only when there is a file. */
export async function loadColors({ cube = "v2", colors }: CubeFlags): Promise<CubeColors> {
  return colors === undefined ? CUBE_COLORS[cube] : (await import("./colors-file.js")).readColors(colors);
}

/** Undefined if nothing is to be tracked. */
export async function trackedColors(flags: TrackingFlags): Promise<CubeColors | undefined> {
  if (flags.track) return loadColors(flags);
  if (flags.cube === undefined && flags.colors === undefined) return undefined;
  throw new InvalidArgumentError(`${flags.cube ? "--cube" : "--colors"} needs --track cube`);
}
