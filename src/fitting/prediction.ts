import { createObservation, JOINTS_PER_FINGER, ROBOT_JOINTS } from "../robot/observation.js";
import type { Physics } from "../robot/physics.js";
import type { Scene } from "../robot/scene.js";
import { createMujocoSimulator, type MujocoSimulator } from "../sim/mujoco/mujoco.js";
import { KNOT_S, type Knot } from "./knots.js";
import type { Sample } from "./stretches.js";

export const HORIZON_S = 0.2;
const HORIZON_KNOTS = Math.round(HORIZON_S / KNOT_S);

/** Root mean squares over the horizon. Null where no finger moved freely for that long. */
export interface PredictionError {
  readonly rmsRad: number | null;
  readonly jointRmsRad: readonly (number | null)[];
}

/** Starts MuJoCo in recorded states and gives it the measured torques, with no feedback to hide its errors. */
export class Predictor {
  readonly #simulator: MujocoSimulator;
  readonly #observation = createObservation(ROBOT_JOINTS);
  readonly #torqueNm = new Float64Array(ROBOT_JOINTS);
  readonly #squaresRad2 = Array<number>(ROBOT_JOINTS).fill(0);
  readonly #counts = Array<number>(ROBOT_JOINTS).fill(0);

  static async create(scene: Scene, physics: Physics, periodS: number): Promise<Predictor> {
    const rig = { jointCount: ROBOT_JOINTS, scene: { ...scene, objects: [] }, intangible: true } as const;
    return new Predictor(await createMujocoSimulator({ ...rig, periodS, physics }));
  }

  private constructor(simulator: MujocoSimulator) {
    this.#simulator = simulator;
  }

  get error(): PredictionError {
    const rms = (square: number, count: number): number | null =>
      count > 0 ? Math.sqrt(square / count) : null;
    const sum = (values: number[]): number => values.reduce((total, value) => total + value);
    return {
      rmsRad: rms(sum(this.#squaresRad2), sum(this.#counts)),
      jointRmsRad: this.#squaresRad2.map((square, j) => rms(square, this.#counts[j])),
    };
  }

  add(samples: readonly Sample[], knots: readonly Knot[]): void {
    for (let from = 0; from + HORIZON_KNOTS < knots.length; from += HORIZON_KNOTS) {
      const window = knots.slice(from, from + HORIZON_KNOTS + 1);
      const joints = [...this.#counts.keys()].filter((j) =>
        movesFreely(Math.floor(j / JOINTS_PER_FINGER), window),
      );
      if (joints.length > 0) this.#predict(samples, window, joints);
    }
  }

  close(): void {
    this.#simulator.close();
  }

  #predict(samples: readonly Sample[], [start, ...ahead]: readonly Knot[], joints: readonly number[]): void {
    this.#simulator.reset(start.positionRad);
    this.#simulator.data.qvel.set(start.velocityRadS);
    let at = start.at;
    for (const knot of ahead) {
      while (at < knot.at) {
        this.#torqueNm.set(samples[++at].torqueNm);
        this.#simulator.step(this.#torqueNm);
      }
      this.#simulator.observe(this.#observation);
      for (const j of joints) {
        this.#squaresRad2[j] += (this.#observation.position[j] - knot.positionRad[j]) ** 2;
        this.#counts[j]++;
      }
    }
  }
}

function movesFreely(finger: number, window: readonly Knot[]): boolean {
  const moves = ({ direction }: Knot): boolean =>
    direction.slice(JOINTS_PER_FINGER * finger, JOINTS_PER_FINGER * (finger + 1)).some((sign) => sign !== 0);
  return window.some(moves) && !window.some(({ mayTouch }) => mayTouch[finger]);
}
