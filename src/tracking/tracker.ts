import type { Picture } from "../camera/picture.js";
import { cameraOrigin } from "../camera/projection.js";
import type { CameraRig } from "../camera/rig.js";
import { fingerCapsules } from "../camera/shapes.js";
import { minus } from "../camera/vector.js";
import type { SceneObject } from "../robot/objects.js";
import type { PlainPose } from "../robot/pose.js";
import { angleBetweenRad } from "../robot/rotation.js";
import type { Scene } from "../robot/scene.js";
import type { Diagnostic } from "../robot/status.js";
import { CameraCheck } from "./camera-check.js";
import type { CubeColors } from "./cube-colors.js";
import { CONFIDENT, type Estimate } from "./estimate.js";
import { locate } from "./locate.js";
import { Lens, View } from "./view.js";

export interface TrackerSetup {
  readonly rig: CameraRig;
  /** Its first object is tracked, and its fingers may hide that. */
  readonly scene: Scene;
  readonly colors: CubeColors;
}

export interface Sighting {
  /** One per camera, each of its calibration's size. The tracker keeps them, so do not change them afterwards. */
  readonly pictures: readonly Picture[];
  /** The nine joint angles at the capture, if they are known. */
  readonly jointsRad?: readonly number[];
  /** Whether the renderer made the pictures. Default: false. */
  readonly drawn?: boolean;
}

export interface Tracked {
  /** This frame's fit. If nothing fits, the last confident pose with a confidence of 0. */
  readonly pose: Estimate;
  /** The last confident pose, whose confidence fades with each frame since. Before there is one, the same as `pose`. */
  readonly filteredPose: Estimate;
  /** What is wrong at present. Each comes again with every frame for as long as it lasts. */
  readonly problems: readonly Diagnostic[];
}

/** As in the original robots' software. */
const FADING_PER_FRAME = 0.9;
/** A worse fit than this is no pose at all. */
const HOPELESS = 0.2;
/** Swapped cameras can give a passable fit, but not one as good as this. */
const BEYOND_DOUBT = 0.95;
/** A fit that is turned this far from the last frame's is a new find. Swapped cameras turn it by about 2 rad. */
const JUMP_RAD = 1;
/** One second of the real cameras. */
const LOST_FRAMES = 10;
// biome-ignore format: a table
const OTHER_ORDERS = [[0, 2, 1], [1, 0, 2], [2, 1, 0], [1, 2, 0], [2, 0, 1]];
/** Cameras whose places differ by less than this see much the same. */
const ALIKE_M = 0.01;
/** Enough to find a cube that is in plain view. */
const GUESSES_PER_ORDER = 2;

export const CUBE_LOST: Diagnostic = {
  level: "warn",
  code: "cube_lost",
  message:
    "the cube is not found; check that it is in view, and that --object, --cube, --colors and --camera-calibration are this robot's",
};

/** Lying in the middle of the table. */
export const centered = ({ sizeM }: SceneObject): PlainPose => ({
  position: [0, 0, sizeM[2] / 2],
  orientation: [0, 0, 0, 1],
});

/** Whether an order shows the same as a turn of the whole arena would, as with three cameras that stand alike. It fits as well as the true one. */
function isMereTurn(rig: CameraRig, order: readonly number[]): boolean {
  const placesM = rig.map(cameraOrigin);
  const apartM = (a: number, b: number): number => Math.hypot(...minus(placesM[a], placesM[b]));
  return order.every((other, i) => {
    const next = (i + 1) % order.length;
    return (
      order[next] === (other + 1) % order.length &&
      Math.abs(placesM[other][2] - placesM[i][2]) < ALIKE_M &&
      Math.abs(apartM(other, order[next]) - apartM(i, next)) < ALIKE_M
    );
  });
}

/** Follows the cube from frame to frame, and finds it again when it is lost. */
export class CubeTracker {
  readonly #setup: TrackerSetup;
  readonly #lenses: readonly Lens[];
  readonly #checks: readonly CameraCheck[];
  #lastFound: Estimate | undefined;
  #framesSinceFound = 0;
  #swapped: Diagnostic | undefined;

  constructor(setup: TrackerSetup) {
    this.#setup = setup;
    this.#lenses = setup.rig.map((camera) => new Lens(camera));
    this.#checks = setup.rig.map(({ name }) => new CameraCheck(name));
  }

  /** For when the next frame has nothing to do with the last. */
  forget(): void {
    this.#lastFound = undefined;
    this.#framesSinceFound = 0;
    this.#swapped = undefined;
  }

  track({ pictures, jointsRad, drawn = false }: Sighting): Tracked {
    const health = this.#checks.map((check, i) => check.check(pictures[i], jointsRad ?? [], drawn));
    const fingers = jointsRad ? fingerCapsules(this.#setup.scene.robot, jointsRad) : [];
    const viewsIn = (order: readonly number[]): View[] =>
      order.flatMap((i, camera) =>
        health[i].usable ? new View(this.#lenses[camera], pictures[i], this.#setup.colors, fingers) : [],
      );

    const fit = locate(this.#setup.scene, viewsIn([0, 1, 2]), this.#lastFound);
    const confidence = fit?.confidence ?? 0;
    if (confidence >= BEYOND_DOUBT) this.#swapped = undefined;
    else if (this.#doubtsOrder(fit)) this.#swapped = this.#findSwap(viewsIn, confidence);
    const pose = this.#accept(this.#swapped ? undefined : fit);

    const found = this.#lastFound;
    const fading = FADING_PER_FRAME ** this.#framesSinceFound;
    const lost = this.#framesSinceFound >= LOST_FRAMES ? CUBE_LOST : undefined;
    return {
      pose,
      filteredPose: found ? { ...found, confidence: fading * found.confidence } : pose,
      problems: [...health.map(({ problem }) => problem), this.#swapped ?? lost].flatMap((one) => one ?? []),
    };
  }

  #accept(fit: Estimate | undefined): Estimate {
    this.#framesSinceFound++;
    const last = this.#lastFound ?? centered(this.#setup.scene.objects[0]);
    if (!fit || fit.confidence < HOPELESS) return { ...last, confidence: 0 };
    // A quaternion and its negative are the same rotation, and nobody should see one jump to the other.
    const alignment = fit.orientation.reduce((sum, value, i) => sum + value * last.orientation[i], 0);
    const pose = { ...fit, orientation: fit.orientation.map((value) => (alignment < 0 ? -value : value)) };
    if (pose.confidence < CONFIDENT) return pose;
    this.#lastFound = pose;
    this.#framesSinceFound = 0;
    return pose;
  }

  /** Trying every order takes time. So it is done before a new find is believed, and now and then while there is none. */
  #doubtsOrder(fit: Estimate | undefined): boolean {
    const last = this.#framesSinceFound === 0 ? this.#lastFound : undefined;
    if (!fit || fit.confidence < CONFIDENT) return !last && this.#framesSinceFound % LOST_FRAMES === 0;
    return !last || angleBetweenRad(last.orientation, fit.orientation) > JUMP_RAD;
  }

  #findSwap(viewsIn: (order: readonly number[]) => View[], confidence: number): Diagnostic | undefined {
    const { rig } = this.#setup;
    // Pictures of different sizes cannot have been mixed up.
    if (rig.some(({ widthPx, heightPx }) => widthPx !== rig[0].widthPx || heightPx !== rig[0].heightPx))
      return;
    const orders = OTHER_ORDERS.filter((order) => !isMereTurn(rig, order));
    const scores = orders.map(
      (order) => locate(this.#setup.scene, viewsIn(order), undefined, GUESSES_PER_ORDER)?.confidence ?? 0,
    );
    const best = Math.max(...scores);
    if (best <= Math.max(CONFIDENT, confidence)) return undefined;
    const order = orders[scores.indexOf(best)];
    const names = rig.map((_, i) => rig[order.indexOf(i)].name).join(", ");
    const message = `the cameras seem to be swapped: the images fit as those of ${names}; give them as ${rig.map(({ name }) => name).join(", ")}`;
    return { level: "warn", code: "cameras_swapped", message };
  }
}
