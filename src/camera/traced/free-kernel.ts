/** What the free camera does for one pixel: it casts a few rays, and many more if those disagree. */
import { Fields } from "../../compute/fields.js";
import { oncePer } from "../../compute/once.js";
import { Program } from "../../compute/program.js";
import {
  add,
  and,
  div,
  floor,
  indicator,
  less,
  max,
  min,
  mul,
  or,
  type Real,
  select,
  sub,
} from "../../compute/real.js";
import { type Cell, getAll, repeatWhile, setAll, when } from "../../compute/statements.js";
import { choose, minus, outOf, plus, scale, unit, type Vector } from "../../compute/vector.js";
import type { SceneObject } from "../../robot/objects.js";
import type { Scene } from "../../robot/scene.js";
import { POSE_LENGTH } from "../../robot/snapshot.js";
import { FAR_M, hitArena } from "./cut-arena.js";
import { hitsOf, keepNearer } from "./hits.js";
import { shade } from "./lighting.js";
import { fromPaint, toPaint } from "./paint.js";
import { nearRay, type Part, Placer } from "./solids.js";
import { paintsOf, Staging } from "./staging.js";

const RAYS = { least: 4, most: 24 };
/** Rays disagree if a channel differs by this many levels. */
const DISAGREEMENT = 10;
/** Steps by the powers of 1 over the plastic number leave any count of points spread evenly over a square. */
const STRIDE = [0.7548777, 0.5698403];
const BACKDROP = [255, 255, 255];
/** Covers the rounding in the tests that rule solids out. */
const SPREAD_RAD = 1e-3;
const GHOST = {
  boxOpacity: 0.3,
  roundOpacity: 0.6,
  edgeOpacity: 0.9,
  edgeM: 0.0009,
  edgeColor: [255, 255, 255],
};

export interface FreeKernel {
  readonly fields: Fields;
  readonly staging: Staging;
  /** A ray is `x` times the first three of these, `y` times the next three, and the last three. */
  readonly lens: readonly Cell[];
  readonly toLamp: readonly Cell[];
  readonly ghostPoses: readonly Cell[];
  /** The column and row of a patch's first pixel, and those of each lane within the patch. */
  readonly corner: readonly Cell[];
  readonly pixel: readonly Cell[];
  readonly paint: Cell;
  readonly program: Program<"place" | "color">;
}

/** `ghosts` are half clear, and cast no shadow. */
export const recordFreeKernel = oncePer((scene: Scene, ghosts: readonly SceneObject[]): FreeKernel => {
  const fields = new Fields();
  const staging = new Staging(fields, scene);
  const [lens, toLamp, corner] = [
    fields.shared("lens", 9),
    fields.shared("lamp", 3),
    fields.shared("corner", 2),
  ];
  const ghostPoses = fields.shared("ghostPoses", POSE_LENGTH * ghosts.length);
  const [pixel, paint] = [fields.cells("pixel", 2), fields.cell("paint")];
  let [parts, ghostParts]: Part[][] = [[], []];

  function place(): void {
    parts = staging.place(SPREAD_RAD);
    const placer = new Placer(fields, getAll(staging.eye), SPREAD_RAD);
    ghostParts = placer.objects(ghosts, getAll(ghostPoses), staging.objectSize.get(), ghosts.map(paintsOf));
  }

  function color(): void {
    const count = fields.cell("rays");
    const [sum, low, high] = ["sum", "low", "high"].map((name) => fields.cells(name, 3));
    setAll([count, ...sum, ...low, ...high], [0, 0, 0, 0, 255, 255, 255, 0, 0, 0]);
    repeatWhile(
      () => {
        const disagree = less(DISAGREEMENT, max(...minus(getAll(high), getAll(low))));
        return or(less(count.get(), RAYS.least), and(disagree, less(count.get(), RAYS.most)));
      },
      () => {
        const within = STRIDE.map((stride) => fraction(add(0.2, mul(stride, count.get()))));
        const [x, y] = plus(getAll(corner), getAll(pixel), within);
        const axes = [0, 3, 6].map((at) => getAll(lens.slice(at, at + 3)));
        const seen = seenAlong(unit(outOf(axes, [x, y, 1])));
        for (const [channel, level] of seen.entries()) {
          sum[channel].add(level);
          low[channel].set(min(low[channel].get(), level));
          high[channel].set(max(high[channel].get(), level));
        }
        count.add(1);
      },
    );
    paint.set(toPaint(scale(getAll(sum), div(1, count.get()))));
  }

  function seenAlong(ray: Vector): Vector {
    const { opaque, glass } = hitArena(scene.arena, getAll(staging.eye), ray);
    const [nearest, lit] = [fields.shared("nearest", opaque.length), fields.cells("lit", 3)];
    setAll(nearest, opaque);
    nearRay(parts, ray, (solid) => {
      const { distanceM, paint, normal } = hitsOf(solid)(ray);
      keepNearer(nearest, [distanceM, paint, ...normal, 1]);
    });
    const [distanceM, paint, x, y, z, open] = getAll(nearest);
    setAll(lit, BACKDROP);
    when(less(distanceM, FAR_M), () => {
      const surface = { pointM: scale(ray, distanceM), normal: [x, y, z], color: fromPaint(paint), open };
      setAll(
        lit,
        shade(
          surface,
          ray,
          getAll(toLamp),
          parts.flatMap(({ solids }) => solids),
        ),
      );
    });
    const opacity = select(less(glass.distanceM, distanceM), glass.opacity, 0);
    return mix(withGhosts(getAll(lit), ray, distanceM), glass.color, opacity);
  }

  function withGhosts(behind: Vector, ray: Vector, distanceM: Real): Vector {
    const nearest = fields.shared("ghost", 4);
    // A ghost still shows on an object that lies exactly in it.
    setAll(nearest, [add(distanceM, GHOST.edgeM), 0, 0, 0]);
    nearRay(ghostParts, ray, (solid) => {
      const hit = hitsOf(solid)(ray);
      const opacity = "box" in solid ? GHOST.boxOpacity : GHOST.roundOpacity;
      const isEdge = less(hit.toEdgeM, GHOST.edgeM);
      keepNearer(nearest, [
        hit.distanceM,
        hit.paint,
        indicator(isEdge),
        select(isEdge, GHOST.edgeOpacity, opacity),
      ]);
    });
    const [, paint, isEdge, opacity] = getAll(nearest);
    return mix(behind, choose(less(0, isEdge), GHOST.edgeColor, fromPaint(paint)), opacity);
  }

  const program = new Program({ place, color });
  return { fields, staging, lens, toLamp, ghostPoses, corner, pixel, paint, program };
});

const fraction = (x: Real): Real => sub(x, floor(x));
const mix = (under: Vector, over: Vector, opacity: Real): Vector =>
  plus(under, scale(minus(over, under), opacity));
