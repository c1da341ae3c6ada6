/** The fast simulator as a robot: the action's delay, safety, physics and the cameras' queue, recorded for one scene. */
import { Fields } from "../../compute/fields.js";
import { oncePer } from "../../compute/once.js";
import { Program } from "../../compute/program.js";
import { abs, and, less } from "../../compute/real.js";
import { type Cell, getAll, repeatWhile, setAll, when } from "../../compute/statements.js";
import { type Cells, commandIn, readingIn } from "../../robot/cells.js";
import { poseFingers } from "../../robot/chain.js";
import { ROBOT_JOINTS, tipReading } from "../../robot/observation.js";
import type { Scene } from "../../robot/scene.js";
import { snapshotLength } from "../../robot/snapshot.js";
import { inStateOrder } from "../../robot/state.js";
import { FrameQueue } from "../frame-queue.js";
import { type Memory, measuredPositions, memoryOf, rotorPositions } from "./physics/memory.js";
import { safeStep } from "./physics/step.js";

export interface FastRobot {
  readonly memory: Memory;
  readonly frames: FrameQueue;
  /** How many robot steps `advance` takes, unless the world has a fault first. */
  readonly steps: Cell;
  /** For how many more the action before the command applies. */
  readonly wait: Cell;
  /** The snapshot in the camera frame that is on show. */
  readonly frame: Cells;
  /** A row of the state, once `locateTips` has run. */
  readonly state: Cells;
  readonly program: Program<"advance" | "locateTips">;
}

/** A world rests in the state that was last observed, so the action of that step is still to be applied. */
export const recordFastRobot = oncePer((scene: Scene): FastRobot => {
  const fields = new Fields();
  const memory = memoryOf(fields, scene);
  const frames = new FrameQueue(fields, snapshotLength(scene.objects));
  const [command, measured] = [commandIn(fields), readingIn(fields, "measured", scene.objects.length)];
  const [steps, wait] = [fields.cell("steps"), fields.cell("wait")];
  const frame = [...fields.cells("frameJoints", ROBOT_JOINTS), ...measured.poses];

  function advance(): void {
    arrive();
    repeatWhile(
      () => and(less(0, steps.get()), less(memory.faulted.get(), 1)),
      () => {
        safeStep(memory);
        steps.add(-1);
        wait.add(-1);
        frames.tick();
        arrive();
      },
    );
    measure();
  }

  function arrive(): void {
    const { torque, position } = memory.desired;
    when(less(abs(wait.get()), 1), () =>
      setAll([...torque, ...position], getAll([...command.torque, ...command.position])),
    );
    frames.capture(() => [...rotorPositions(memory), ...getAll(memory.objectPoses)]);
  }

  function measure(): void {
    setAll(measured.position, measuredPositions(memory));
    setAll([...measured.velocity, ...measured.torque], getAll([...memory.rotorVelocity, ...memory.torque]));
    setAll(measured.tipForce, getAll(memory.tipForce).map(tipReading));
    const { number, ageSteps, content } = frames.show();
    setAll(
      [measured.frameNumber, measured.frameAgeSteps, measured.confidence, ...frame],
      [number, ageSteps, 1, ...content],
    );
  }

  const tips = fields.cells("tips", ROBOT_JOINTS);
  const locateTips = (): void =>
    setAll(
      tips,
      poseFingers(scene.robot, getAll(memory.position)).flatMap(({ tip }) => tip),
    );
  const motion = {
    jointsRad: memory.position,
    jointsRadS: memory.velocity,
    poses: memory.objectPoses,
    velocities: memory.objectVelocities,
  };
  const state = inStateOrder(motion, tips, measured.tipForce);

  return { memory, frames, steps, wait, frame, state, program: new Program({ advance, locateTips }) };
});
