import type { MainModule, MjData, MjModel } from "@mujoco/mujoco";
import { InvalidArgumentError } from "../../common/errors.js";
import type { SceneObject } from "../../robot/objects.js";
import { type Observation, ROBOT_JOINTS, tipReading } from "../../robot/observation.js";
import type { Physics } from "../../robot/physics.js";
import { defaultPoses } from "../../robot/placement.js";
import type { PlainPose } from "../../robot/pose.js";
import { POSE_LENGTH } from "../../robot/snapshot.js";
import { TRIFINGER_PRO } from "../../robot/trifinger-pro.js";
import { type PhysicsScales, UNSCALED } from "../../robot/world-start.js";
import { checkJointVector, findDivergence } from "../checks.js";
import type { Handles, Simulator } from "../simulator.js";
import { Drives } from "./drives.js";
import { motionOf, writeMotion, writeWrenches } from "./handles.js";
import { isCrowded, type ModelOptions } from "./model.js";
import { loadMujoco } from "./mujoco-engine.js";
import { borrowModel, returnModel } from "./shared-models.js";
import { restoreSleep, saveSleep } from "./sleep-state.js";
import { varyModel } from "./vary-model.js";

/** Long enough for limp fingers to fall onto the cube. */
const WARM_UP_STEPS = 300;

export interface MujocoOptions extends ModelOptions {
  readonly realtime?: boolean;
  /** In place of the nominal values. */
  readonly physics?: Physics;
}

/** Builds a world with its joints at zero. Call `reset` before the first step, and `close` after the last. */
export async function createMujocoSimulator(options: MujocoOptions): Promise<MujocoSimulator> {
  const engine = await loadMujoco();
  if (options.realtime) warmUp(new MujocoSimulator(engine, options), options.jointCount);
  return new MujocoSimulator(engine, options);
}

/** WebAssembly is compiled as it first runs. That takes tens of ms, which a realtime loop cannot spare. */
function warmUp(simulator: MujocoSimulator, jointCount: number): void {
  const limp = new Float64Array(jointCount);
  simulator.reset(TRIFINGER_PRO.initialPositionRad.slice(-jointCount));
  for (let step = 0; step < WARM_UP_STEPS; step++) simulator.step(limp);
  simulator.close();
}

/** One world. `engine.mj_step(model, data)` is a step with nothing of ours around it. */
export class MujocoSimulator implements Simulator {
  readonly engine: MainModule;
  readonly takesBasePhysics = true;
  readonly objects: readonly SceneObject[];
  readonly #options: MujocoOptions;
  readonly #jointCount: number;
  /** Whether `#nominal` is the model that can take a `Physics`, which is the slower one. */
  #twoArenas: boolean;
  #nominal: MjModel;
  /** This world's own copy, made when its physics is first changed. */
  #varied: MjModel | undefined;
  #model: MjModel;
  #data: MjData;
  #views: Views;
  /** The positions and velocities before the last step. */
  readonly #before: Pick<Views, "qpos" | "qvel">;
  #drives: Drives | undefined;
  #closed = false;

  constructor(engine: MainModule, options: MujocoOptions) {
    if (options.physics && options.jointCount !== ROBOT_JOINTS) {
      throw new InvalidArgumentError(
        `a physics file describes ${ROBOT_JOINTS} joints, and this rig has ${options.jointCount}; leave it out`,
      );
    }
    this.engine = engine;
    this.#options = options;
    this.#jointCount = options.jointCount;
    this.#twoArenas = options.physics !== undefined;
    this.#nominal = borrowModel(engine, { ...options, twoArenas: this.#twoArenas });
    this.#model = this.#nominal;
    this.#data = new engine.MjData(this.#nominal);
    this.#views = viewsOf(this.#data);
    this.#before = { qpos: this.#views.qpos.slice(), qvel: this.#views.qvel.slice() };
    this.objects = options.scene.objects;
    this.setPhysics(undefined);
  }

  readonly handles: Handles = {
    read: (when) => {
      const { qpos, qvel } = when === "now" ? this.#liveViews() : this.#before;
      return motionOf(qpos, qvel, this.#jointCount);
    },
    write: (motion, jointsMoved) => {
      writeMotion(motion, this.data);
      this.#drives?.follow(motion.jointsRadS, jointsMoved);
    },
    push: (wrenches) => writeWrenches(wrenches, this.data),
  };

  get model(): MjModel {
    return this.#model;
  }

  get data(): MjData {
    return this.#data;
  }

  setPhysics(scales: PhysicsScales | undefined): void {
    const base = scales?.base ?? this.#options.physics;
    if (this.#twoArenas !== (base !== undefined)) this.#switchModel();
    this.#drives = base && new Drives(base, this.#options.periodS);
    this.#model = this.#nominal;
    if (!scales && !base) return;
    this.#varied ??= new this.engine.MjModel(this.#nominal);
    this.#model = this.#varied;
    varyModel(
      this.#nominal,
      { ...(scales ?? UNSCALED), base },
      this.#options.scene.objects.length,
      this.#model,
    );
    this.engine.mj_setConst(this.#model, this.#data);
  }

  reset(positionRad: ArrayLike<number>, objectPose?: PlainPose, objectPoses?: readonly PlainPose[]): void {
    const { qpos } = this.#liveViews();
    checkJointVector("position", positionRad, this.#jointCount);
    this.engine.mj_resetData(this.#model, this.data);
    this.#drives?.state.fill(0);
    qpos.set(positionRad);
    const poses = objectPoses ?? (objectPose ? [objectPose] : defaultPoses(this.#options.scene));
    for (const [i, { position, orientation }] of poses.slice(0, this.objects.length).entries()) {
      const [x, y, z, w] = orientation;
      qpos.set([...position, w, x, y, z], this.#jointCount + POSE_LENGTH * i);
    }
  }

  save(): number[] {
    const state = this.#stateViews().flatMap((view) => [...view]);
    return isCrowded(this.#options.scene) ? [...state, ...saveSleep(this.data)] : state;
  }

  restore(state: readonly number[]): void {
    const length = this.#writeViews(state);
    if (!isCrowded(this.#options.scene)) return;
    this.engine.mj_forward(this.#model, this.data);
    // Again, for the sensors that it has overwritten.
    this.#writeViews(state);
    restoreSleep(this.data, state.slice(length));
  }

  step(torqueNm: Float64Array): void {
    const { applied, qpos, qvel } = this.#liveViews();
    checkJointVector("torque", torqueNm, this.#jointCount);
    this.#before.qpos.set(qpos);
    this.#before.qvel.set(qvel);
    if (this.#drives) this.#drives.drive(torqueNm, qvel, applied);
    else for (let j = 0; j < this.#jointCount; j++) applied[j] = torqueNm[j];
    this.engine.mj_step(this.#model, this.data);
    this.#drives?.stretch(this.#liveViews().qvel);
    // The model turns off MuJoCo's own remedy, which is to restart the world and carry on.
    const divergence = findDivergence(this.#liveViews().qvel, this.#jointCount);
    if (divergence) throw new Error(divergence);
  }

  observe(out: Observation): void {
    const { qpos, qvel, applied, touch } = this.#liveViews();
    for (let j = 0; j < this.#jointCount; j++) {
      out.position[j] = qpos[j];
      out.velocity[j] = qvel[j];
      out.torque[j] = applied[j];
    }
    this.#drives?.observe(out);
    for (let f = 0; f < out.tipForce.length; f++) {
      out.tipForce[f] = tipReading(touch[f]);
    }
  }

  observeObjects(out: Float64Array): void {
    const { qpos } = this.#liveViews();
    // MuJoCo stores x, y, z, then the quaternion with w first.
    for (let at = 0, from = this.#jointCount; at < out.length; at += POSE_LENGTH, from += POSE_LENGTH) {
      for (let i = 0; i < 3; i++) {
        out[at + i] = qpos[from + i];
        out[at + 3 + i] = qpos[from + 4 + i];
      }
      out[at + 6] = qpos[from + 3];
    }
  }

  close(): void {
    if (this.#closed) return;
    this.#closed = true;
    this.data.delete();
    this.#varied?.delete();
    returnModel(this.#nominal);
  }

  #switchModel(): void {
    this.#data.delete();
    this.#varied?.delete();
    this.#varied = undefined;
    this.#twoArenas = !this.#twoArenas;
    returnModel(this.#nominal);
    this.#nominal = borrowModel(this.engine, { ...this.#options, twoArenas: this.#twoArenas });
    this.#data = new this.engine.MjData(this.#nominal);
    this.#views = viewsOf(this.#data);
  }

  /** Returns how many values it took. */
  #writeViews(state: readonly number[]): number {
    let at = 0;
    for (const view of this.#stateViews()) {
      view.set(state.slice(at, at + view.length));
      at += view.length;
    }
    return at;
  }

  #stateViews(): Float64Array[] {
    return [...Object.values(this.#liveViews()), ...(this.#drives ? [this.#drives.state] : [])];
  }

  #liveViews(): Views {
    if (this.#closed) throw new Error("the simulator is closed; create a new one");
    // When WebAssembly memory grows, for any world of this thread, all views of it become empty.
    if (this.#views.qpos.length === 0) this.#views = viewsOf(this.data);
    return this.#views;
  }
}

/**
 * Windows into WebAssembly memory. Kept, because each access through `MjData` allocates a new one.
 * Together they are a world's whole state: the solver starts each step from the last one's answer.
 */
type Views = Readonly<Record<"qpos" | "qvel" | "applied" | "touch" | "warmstart", Float64Array>>;

function viewsOf(data: MjData): Views {
  const { qpos, qvel, qfrc_applied: applied, sensordata: touch, qacc_warmstart: warmstart } = data;
  return { qpos, qvel, applied, touch, warmstart };
}
