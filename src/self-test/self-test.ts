import { picturesOf } from "../camera/picture.js";
import type { TriFingerPlatformFrontend } from "../client/index.js";
import { CameraError, UnsupportedError } from "../common/errors.js";
import { type Finding, problem, warning } from "../common/finding.js";
import { checkRig } from "../fitting/excite.js";
import { sceneFor } from "../robot/scene.js";
import type { CubeColors } from "../tracking/cube-colors.js";
import { checkAgreement } from "./agreement.js";
import { checkFingertips } from "./fingertips.js";
import { checkEndStops, checkFriction, sweptPose } from "./joints.js";
import { Motion, meanOf } from "./motion.js";
import { checkPicture } from "./pictures.js";

export type Check = "end-stops" | "friction" | "fingertips" | "cameras" | "cube";

export interface SelfTestOptions {
  readonly skip: readonly Check[];
  readonly tipSensors: boolean;
  /** A camera's mean level, out of 255. */
  readonly minBrightness: number;
  readonly colors: CubeColors;
  readonly signal?: AbortSignal;
}

type Result = readonly [Check, Finding[]];

/** Runs the checks as an ordinary client, and yields each one's findings. If it throws, drop the queued actions. */
export async function* selfTest(
  robot: TriFingerPlatformFrontend,
  options: SelfTestOptions,
): AsyncGenerator<Result> {
  const { skip, tipSensors, signal } = options;
  const motion = new Motion(robot, signal);
  const inArena = (["friction", "cameras", "cube", "fingertips"] as const).filter(
    (check) => !skip.includes(check),
  );
  try {
    if (inArena.length > 0) checkRig(robot.info, "the self-test");
  } catch (error) {
    if (!(error instanceof UnsupportedError)) throw error;
    throw new UnsupportedError(
      `${error.message}. To test the end stops alone, pass --skip ${inArena.join(" ")}`,
    );
  }

  if (!skip.includes("end-stops")) {
    const findings = await checkEndStops(motion);
    yield ["end-stops", findings];
    if (findings.some(({ ok }) => !ok)) {
      for (const check of inArena) yield [check, [warning("not tested, because the joint angles are wrong")]];
      return;
    }
  }
  if (inArena.includes("friction")) yield ["friction", await checkFriction(motion)];
  // Before the fingertips, which may push the cube.
  if (inArena.includes("cameras") || inArena.includes("cube")) yield* checkCameras(motion, options);
  if (inArena.includes("fingertips")) yield ["fingertips", await checkFingertips(motion, tipSensors)];
  await robot.endRun({ signal });
}

async function* checkCameras(motion: Motion, options: SelfTestOptions): AsyncGenerator<Result> {
  const { robot, signal } = motion;
  const { skip, minBrightness, colors } = options;
  await motion.moveTo(sweptPose(robot.info, 0.5));
  const steps = await motion.hold();
  let images: Uint8Array[];
  try {
    const { cameras } = await robot.getCameraObservation(steps[steps.length - 1].t, { signal });
    images = await Promise.all(cameras.map((camera) => camera.getImage({ signal })));
  } catch (error) {
    if (!(error instanceof CameraError)) throw error;
    yield ["cameras", [problem(`${error.message}. With no cameras, pass --skip cameras cube`)]];
    return;
  }
  const rig = await robot.getCameraCalibration({ signal });
  const pictures = picturesOf(Buffer.concat(images));
  if (!skip.includes("cameras"))
    yield ["cameras", rig.map(({ name }, i) => checkPicture(name, pictures[i], minBrightness))];
  if (skip.includes("cube")) return;
  yield [
    "cube",
    robot.info.tracksObject
      ? checkAgreement(
          { rig, scene: sceneFor(robot.info, "cube"), colors },
          pictures,
          meanOf(steps, "position"),
        )
      : [warning("not tested, because the server tracks no cube")],
  ];
}
