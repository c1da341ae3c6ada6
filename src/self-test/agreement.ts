/**
 * Whether the cameras agree on the cube. The tracker outvotes a camera that has been knocked, and stays confident.
 * So each camera is asked alone: its line of sight to the cube's centre, met with the height of a cube that lies flat.
 */
import type { Picture } from "../camera/picture.js";
import { fingerCapsules } from "../camera/shapes.js";
import { minus, plus, scaled, type Vector } from "../camera/vector.js";
import { type Finding, fine, problem, warning } from "../common/finding.js";
import type { SceneObject } from "../robot/objects.js";
import type { PlainPose } from "../robot/pose.js";
import { sampleFaces } from "../tracking/confidence.js";
import { CONFIDENT } from "../tracking/estimate.js";
import { fitEdges } from "../tracking/fit-edges.js";
import { fitSpots } from "../tracking/fit-spots.js";
import { locate } from "../tracking/locate.js";
import type { TrackerSetup } from "../tracking/tracker.js";
import { Lens, View } from "../tracking/view.js";

/** The cameras of the one real robot whose pictures are known differ by 7 mm. */
const MOST_GAP_M = 0.01;
/** With fewer points of the cube in view, a camera has no opinion. */
const LEAST_POINTS = 8;

interface Opinion {
  readonly name: string;
  readonly placeM: Vector;
}

const gapM = (a: Opinion, b: Opinion): number => Math.hypot(...minus(a.placeM, b.placeM));
const inMm = (metres: number): string => `${(1000 * metres).toFixed(1)} mm`;

export function checkAgreement(
  { rig, scene, colors }: TrackerSetup,
  pictures: readonly Picture[],
  jointsRad: readonly number[] | undefined,
): Finding[] {
  const fingers = jointsRad ? fingerCapsules(scene.robot, jointsRad) : [];
  const views = rig.map((camera, i) => new View(new Lens(camera), pictures[i], colors, fingers));
  const together = locate(scene, views);
  const opinions = views.flatMap((view, i) => {
    const placeM = together && placeSeen(scene.objects[0], view, together);
    return placeM ? { name: rig[i].name, placeM } : [];
  });
  const findings = opinions.length < 2 ? [] : [compare(opinions)];
  if (findings.some(({ ok }) => !ok)) return findings;
  if (!together || together.confidence < CONFIDENT || opinions.length < 2) {
    return [
      problem(
        "the cube is not found with confidence; check that it is in view, the cameras' order and calibration, and --cube or --colors",
      ),
    ];
  }
  for (const [i, { name }] of rig.entries()) {
    if (opinions.some((opinion) => opinion.name === name)) continue;
    findings.push(
      misses(scene.objects[0], views[i], together)
        ? problem(
            `${name} does not show the cube where the others see it; check its view, and calibrate it again`,
          )
        : warning(`${name} sees too little of the cube to be tested; recenter the cube`),
    );
  }
  return findings;
}

/** Whether the cube should be in plain view, but most of its paint is not there. */
function misses(cube: SceneObject, view: View, pose: PlainPose): boolean {
  const inView = sampleFaces(cube, view, pose).filter(({ hidden }) => !hidden);
  const painted = inView.filter(({ face, color }) => view.paints.allows(face, color));
  return inView.length >= LEAST_POINTS && painted.length < inView.length / 2;
}

function placeSeen(cube: SceneObject, view: View, start: PlainPose): Vector | undefined {
  const { pose, offsetsM } = fitEdges(
    cube,
    [view],
    fitEdges(cube, [view], fitSpots(cube, [view], start)).pose,
  );
  if (offsetsM[0].length < LEAST_POINTS) return undefined;
  const sightM = minus(pose.position, view.originM);
  return plus(view.originM, scaled(sightM, (cube.sizeM[2] / 2 - view.originM[2]) / sightM[2]));
}

function compare(opinions: readonly Opinion[]): Finding {
  const spreadM = (some: readonly Opinion[]): number =>
    Math.max(...some.flatMap((a) => some.map((b) => gapM(a, b))));
  const allM = spreadM(opinions);
  if (allM <= MOST_GAP_M)
    return fine(`${opinions.length} cameras agree on the cube's place to ${inMm(allM)}`);
  const odd = opinions.find(
    (one) =>
      opinions.length > 2 &&
      spreadM(opinions.filter((other) => other !== one)) < Math.min(MOST_GAP_M, allM / 2),
  );
  return problem(
    odd
      ? `${odd.name} sees the cube ${inMm(allM)} from where the others do; it has moved, so calibrate it again`
      : `the cameras see the cube up to ${inMm(allM)} apart; check that it lies flat on the table, and calibrate them again`,
  );
}
