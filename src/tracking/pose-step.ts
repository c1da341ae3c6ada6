import type { Face } from "../camera/cube-faces.js";
import { cross, dot, minus, plus, scaled, unit, type Vector } from "../camera/vector.js";
import { type SceneObject, widthOf } from "../robot/objects.js";
import type { PlainPose } from "../robot/pose.js";
import { fromRotationVector, multiply } from "../robot/rotation.js";
import { within } from "./view.js";

const UNKNOWNS = 6;

/** The plane through a camera and an edge of a face. Every fit asks how far rays pass from such planes. */
export class EdgePlane {
  /** Away from the face, if that is turned to the camera. */
  readonly outward: Vector;
  readonly #cameraM: Vector;
  /** From the camera. */
  readonly #startM: Vector;
  readonly #edgeM: Vector;
  readonly #distanceM: number;

  constructor(cameraM: Vector, { cornersM }: Face, edge: number) {
    this.#cameraM = cameraM;
    this.#startM = minus(cornersM[edge], cameraM);
    this.#edgeM = minus(cornersM[(edge + 1) % 4], cornersM[edge]);
    this.outward = unit(cross(this.#startM, this.#edgeM));
    this.#distanceM = Math.sqrt(dot(this.#startM, this.#startM) + dot(this.#startM, this.#edgeM));
  }

  /** How far outside the edge a ray from the camera passes. */
  overshootM(ray: Vector): number {
    return this.#distanceM * dot(this.outward, ray);
  }

  /** A point of the edge, from 0 at its start to 1 at its end. */
  pointAt(share: number): Vector {
    return plus(this.#cameraM, plus(this.#startM, scaled(this.#edgeM, share)));
  }

  nearestTo(ray: Vector): Vector {
    const sideways = cross(ray, this.outward);
    return this.pointAt(within(-dot(this.#startM, sideways) / dot(this.#edgeM, sideways) || 0, 1));
  }
}

export const edgePlanes = (cameraM: Vector, face: Face): EdgePlane[] =>
  [0, 1, 2, 3].map((edge) => new EdgePlane(cameraM, face, edge));

/** How far a ray passes outside a face. Below 0 if it hits the face. */
export function missM(planes: readonly EdgePlane[], ray: Vector): number {
  let worstM = -Infinity;
  for (const plane of planes) worstM = Math.max(worstM, plane.overshootM(ray));
  return worstM;
}

/** Geman and McClure's weight: 1 for no error, a quarter at `scaleM`, and soon nothing. */
export function robustWeight(errorM: number, scaleM: number): number {
  return 1 / (1 + (errorM / scaleM) ** 2) ** 2;
}

/** One Gauss-Newton step: the small move of the cube that best meets many wishes for its edges. */
export class PoseStep {
  readonly #pose: PlainPose;
  /** A turn is counted as the distance that it moves a point this far from the centre, so all six unknowns are in m. */
  readonly #leverM: number;
  /** The normal equations. Only the lower triangle is kept. */
  readonly #matrix = new Float64Array(UNKNOWNS * UNKNOWNS);
  readonly #vector = new Float64Array(UNKNOWNS);
  readonly #row = new Float64Array(UNKNOWNS);

  /** `damping` is the weight of the wish to stay, which settles what nothing else does. */
  constructor(object: SceneObject, pose: PlainPose, damping: number) {
    this.#leverM = widthOf(object) / 2;
    this.#pose = pose;
    for (let i = 0; i < UNKNOWNS; i++) this.#matrix[i * UNKNOWNS + i] = damping;
  }

  /** Wishes for an edge to move outward by `distanceM`, where a ray passes it. */
  pull(plane: EdgePlane, ray: Vector, distanceM: number, weight: number): void {
    const row = this.#row;
    const moment = cross(minus(plane.nearestTo(ray), this.#pose.position), plane.outward);
    for (let i = 0; i < 3; i++) {
      row[i] = plane.outward[i];
      row[3 + i] = moment[i] / this.#leverM;
    }
    for (let i = 0; i < UNKNOWNS; i++) {
      this.#vector[i] += weight * row[i] * distanceM;
      for (let j = 0; j <= i; j++) this.#matrix[i * UNKNOWNS + j] += weight * row[i] * row[j];
    }
  }

  /** The pose after the step. */
  take(): PlainPose {
    const [x, y, z, ...turnM] = solve(this.#matrix, this.#vector);
    const turn = fromRotationVector(
      turnM[0] / this.#leverM,
      turnM[1] / this.#leverM,
      turnM[2] / this.#leverM,
    );
    const orientation = multiply(turn, this.#pose.orientation);
    const length = Math.hypot(...orientation);
    return {
      position: plus(this.#pose.position, [x, y, z]),
      orientation: orientation.map((value) => value / length),
    };
  }

  /** The standard deviation of the least certain unknown, if each wish of weight 1 has a deviation of 1. */
  looseness(): number {
    const variances = Array.from(this.#vector, (_, i) => {
      const basis = this.#vector.map((_, j) => Number(i === j));
      return solve(this.#matrix, basis)[i];
    });
    return Math.sqrt(Math.max(...variances));
  }
}

/** By Cholesky's method. A search solves hundreds of these, for which mathjs would take most of a frame's time. */
function solve(matrix: Float64Array, vector: Float64Array): number[] {
  const n = UNKNOWNS;
  const lower = Array.from(matrix);
  const x = Array.from(vector);
  for (let i = 0; i < n; i++) {
    for (let j = 0; j <= i; j++) {
      let sum = lower[i * n + j];
      for (let k = 0; k < j; k++) sum -= lower[i * n + k] * lower[j * n + k];
      lower[i * n + j] = i === j ? Math.sqrt(sum) : sum / lower[j * n + j];
    }
    for (let k = 0; k < i; k++) x[i] -= lower[i * n + k] * x[k];
    x[i] /= lower[i * n + i];
  }
  for (let i = n - 1; i >= 0; i--) {
    for (let k = i + 1; k < n; k++) x[i] -= lower[k * n + i] * x[k];
    x[i] /= lower[i * n + i];
  }
  return x;
}
