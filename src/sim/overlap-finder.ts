/** The fast simulator's pairs of shapes, as small functions of plain numbers. */
import { Fields } from "../compute/fields.js";
import { PlainMachine } from "../compute/machine.js";
import { oncePer } from "../compute/once.js";
import { Program } from "../compute/program.js";
import { axesOf } from "../compute/quaternion.js";
import { less, min } from "../compute/real.js";
import { type Cell, getAll, setAll } from "../compute/statements.js";
import { choose } from "../compute/vector.js";
import { ofFinger } from "../robot/chain.js";
import type { Arena, RobotModel } from "../robot/models/model.js";
import { coreOf } from "../robot/objects.js";
import type { PlainPose } from "../robot/pose.js";
import type { Scene } from "../robot/scene.js";
import { barrierOf } from "./fast/physics/arena.js";
import { fingerShapes } from "./fast/physics/finger.js";
import type { Contact } from "./fast/physics/shapes.js";
import {
  limbSolid,
  type Solid,
  solidBarrier,
  solidSolid,
  solidTable,
  sphereSolid,
} from "./fast/physics/solids.js";

/** The deepest point of an object in something else. */
export interface Overlap {
  /** Such as "inside the table". */
  readonly where: string;
  readonly depthM: number;
  /** How much of it is this object's to undo. Another object gives way too. */
  readonly share: number;
  readonly point: readonly number[];
  /** The way out. */
  readonly normal: readonly number[];
}

type Shape = Solid["shape"];
/** A pose, half sizes and a radius. */
const SOLID_LENGTH = 11;

/** Takes an object's numbers and those of what it meets, and tells their deepest contact if they overlap. */
type Probe = (own: readonly number[], other: ArrayLike<number>, where: string) => Overlap | undefined;

function solidIn(cells: readonly Cell[], shape: Shape): Solid {
  const all = getAll(cells);
  return {
    shape,
    center: all.slice(0, 3),
    axes: axesOf(all.slice(3, 7)),
    halfM: all.slice(7, 10),
    radiusM: all[10],
  };
}

function recordProbe(
  shape: Shape,
  meet: (own: Solid, other: readonly Cell[]) => readonly Contact[],
  { side = 1, share = 1 } = {},
): Probe {
  const fields = new Fields();
  const [own, other] = ["own", "other"].map((name) => fields.cells(name, SOLID_LENGTH));
  const [distance, place] = [fields.cell("distance"), fields.cells("place", 6)];
  const program = new Program({
    probe(): void {
      const { distanceM, point, normal } = meet(solidIn(own, shape), other).reduce(deeper);
      setAll([distance, ...place], [distanceM, ...point, ...normal]);
    },
  });
  const machine = new PlainMachine(fields, 1);
  return (ownValues, otherValues, where) => {
    machine.write(0, own, ownValues);
    for (let i = 0; i < otherValues.length; i++) machine.set(0, other[i], otherValues[i]);
    machine.run(program, "probe", 0, 1);
    const depthM = -machine.get(0, distance);
    if (!(depthM > 0)) return undefined;
    const found = machine.read<number[]>(0, place, []);
    return {
      where,
      depthM,
      share,
      point: found.slice(0, 3),
      normal: found.slice(3).map((part) => side * part),
    };
  };
}

const deeper = (a: Contact, b: Contact): Contact => ({
  distanceM: min(a.distanceM, b.distanceM),
  point: choose(less(b.distanceM, a.distanceM), b.point, a.point),
  normal: choose(less(b.distanceM, a.distanceM), b.normal, a.normal),
});

const pairProbe = oncePer((a: Shape, b: Shape) =>
  recordProbe(a, (own, other) => solidSolid(own, solidIn(other, b)).contacts, { share: 0.5 }),
);

const probesFor = oncePer((robot: RobotModel, arena: Arena, shape: Shape) => ({
  table: recordProbe(shape, (own) => solidTable(own).contacts),
  barrier: recordProbe(shape, (own) => solidBarrier(own, barrierOf(arena)).contacts),
  fingers: robot.fingerYawsRad.map((_, f) => {
    const meet = (own: Solid, joints: readonly Cell[]): Contact[] => {
      const { tip, limbs } = fingerShapes(robot, f, getAll(joints.slice(0, 3)));
      return [sphereSolid(tip, own), ...limbs.map((limb) => limbSolid(limb, own))];
    };
    return recordProbe(shape, meet, { side: -1 });
  }),
}));

const probesByScene = new WeakMap<Scene, ReturnType<typeof probesFor>[]>();

/** Gives a function from the objects' poses to each object's overlaps. */
export function overlapFinder(
  scene: Scene,
  jointsRad: ArrayLike<number>,
  sizeFactor: number,
): (poses: readonly PlainPose[]) => Overlap[][] {
  const { robot, arena, objects } = scene;
  const probes = probesByScene.get(scene) ?? objects.map(({ shape }) => probesFor(robot, arena, shape));
  probesByScene.set(scene, probes);
  const angles = Array.from(jointsRad);
  const cores = objects.map(coreOf);
  const sizesM = cores.map(({ halfM, radiusM }) =>
    [...halfM, radiusM].map((lengthM) => sizeFactor * lengthM),
  );
  const reachesM = sizesM.map(([x, y, z, radiusM]) => Math.hypot(x, y, z) + radiusM);

  return (poses) => {
    const solids = poses.map(({ position, orientation }, i) => [...position, ...orientation, ...sizesM[i]]);
    return solids.map((own, i) => {
      const { table, barrier, fingers } = probes[i];
      const found = [table(own, [], "inside the table"), barrier(own, [], "outside the barrier")];
      for (const [f, finger] of fingers.entries())
        found.push(finger(own, ofFinger(angles, f), `inside finger ${f}`));
      for (const [j, other] of solids.entries()) {
        const apartM = Math.hypot(own[0] - other[0], own[1] - other[1], own[2] - other[2]);
        if (j === i || apartM > reachesM[i] + reachesM[j]) continue;
        found.push(pairProbe(objects[i].shape, objects[j].shape)(own, other, `inside object ${j}`));
      }
      return found.filter((overlap) => overlap !== undefined);
    });
  };
}
