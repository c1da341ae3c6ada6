/** Learns a cube's colours from unlabelled frames: fit the pose, read each face's colour there, and repeat. */

import { hueTurnDeg, type Paint } from "../camera/paints.js";
import { fingerCapsules } from "../camera/shapes.js";
import { median } from "../camera/white-balance.js";
import type { Scene } from "../robot/scene.js";
import { sampleFaces } from "./confidence.js";
import type { CubeColors } from "./cube-colors.js";
import { CONFIDENT, type Estimate } from "./estimate.js";
import { locate } from "./locate.js";
import type { Sighting, TrackerSetup } from "./tracker.js";
import { Lens, View } from "./view.js";

export interface Adaptation {
  readonly colors: CubeColors;
  /** The faces that no frame showed well, whose colours stay as they were. */
  readonly unseenFaces: readonly number[];
  /** In how many frames the cube was found, with the old colours and with the new. */
  readonly foundBefore: number;
  readonly foundAfter: number;
}

/** A camera's colour processing can turn all hues by about this much. */
const START_TURNS_DEG = [0, 25, -25];
const ROUNDS = 2;
/** No further start is tried after a mean confidence as high as this. */
const GOOD_SCORE = 0.85;
/** Frames are learnt from down to this share of the best one's confidence, which a wrong colour lowers too. */
const LEARNING_SHARE = 0.3;
/** Half of what one view of one face gives. */
const MIN_SAMPLES = 8;
/** A face that was only seen on top may be half as bright when it is upright. */
const MAX_BRIGHTNESS = 1.3;

interface Trial {
  readonly colors: CubeColors;
  readonly frames: readonly { readonly views: readonly View[]; readonly fit?: Estimate }[];
}

export function adaptColors(
  { rig, scene, colors }: TrackerSetup,
  sightings: readonly Sighting[],
): Adaptation {
  const lenses = rig.map((camera) => new Lens(camera));
  const attempt = (tried: CubeColors): Trial => ({
    colors: tried,
    frames: sightings.map(({ pictures, jointsRad }) => {
      const fingers = jointsRad ? fingerCapsules(scene.robot, jointsRad) : [];
      const views = lenses.map((lens, i) => new View(lens, pictures[i], tried, fingers));
      return { views, fit: locate(scene, views) };
    }),
  });

  let best: Trial | undefined;
  let measured: (Paint | undefined)[] = [];
  for (const turnDeg of START_TURNS_DEG) {
    const start = colors.map((paint) => ({ ...paint, hueDeg: (paint.hueDeg + turnDeg + 360) % 360 }));
    let trial = attempt(start);
    for (let round = 0; round < ROUNDS; round++) {
      trial = attempt(measure(scene, trial).map((paint, face) => paint ?? start[face]));
    }
    if (best && scoreOf(trial) <= scoreOf(best)) continue;
    best = trial;
    measured = measure(scene, trial);
    if (scoreOf(trial) >= GOOD_SCORE) break;
  }
  const adapted = attempt(measured.map((paint, face) => paint ?? colors[face]));
  return {
    colors: adapted.colors,
    unseenFaces: measured.flatMap((paint, face) => (paint ? [] : face)),
    foundBefore: foundIn(attempt(colors)),
    foundAfter: foundIn(adapted),
  };
}

/** The mean confidence. */
const scoreOf = ({ frames }: Trial): number =>
  frames.reduce((sum, { fit }) => sum + (fit?.confidence ?? 0), 0) / frames.length;

const foundIn = ({ frames }: Trial): number =>
  frames.filter(({ fit }) => fit && fit.confidence >= CONFIDENT).length;

function measure({ objects: [object] }: Scene, { colors, frames }: Trial): (Paint | undefined)[] {
  const leastConfidence = LEARNING_SHARE * Math.max(...frames.map(({ fit }) => fit?.confidence ?? 0));
  const seen = colors.map((): Paint[] => []);
  for (const { views, fit } of frames) {
    if (!fit || fit.confidence < leastConfidence) continue;
    for (const view of views) {
      for (const { face, color, hidden } of sampleFaces(object, view, fit)) {
        const paint = hidden ? undefined : view.paints.paintOf(color);
        if (paint) seen[face].push(paint);
      }
    }
  }
  return seen.map((paints, face) =>
    paints.length < MIN_SAMPLES ? undefined : typical(paints, colors[face]),
  );
}

/** By medians, which fingers and glare do not move. */
function typical(paints: readonly Paint[], { hueDeg: nearDeg }: Paint): Paint {
  const middle = (of: (paint: Paint) => number): number => median(paints.map(of)) ?? 0;
  return {
    hueDeg: (nearDeg + middle(({ hueDeg }) => hueTurnDeg(nearDeg, hueDeg)) + 360) % 360,
    saturation: middle(({ saturation }) => saturation),
    brightness: Math.min(
      MAX_BRIGHTNESS,
      middle(({ brightness }) => brightness),
    ),
  };
}
