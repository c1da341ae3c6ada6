import * as THREE from "three";
import type { GoalMarks } from "../../../envs/task.js";
import { JOINTS_PER_FINGER } from "../../robot/observation.js";
import { POSE_LENGTH } from "../../robot/snapshot.js";
import type { DrawnScene, Moment } from "../messages.js";
import { createGoalMarks, createOutline } from "./goal-marks.js";
import { createArena, createFingers, createObject, dispose, type Fingers } from "./models.js";

/** One scene's models, and a goal among them. All that it knows of robots and objects comes from the server. */
export class Stage {
  readonly model = new THREE.Group();
  readonly #fingers: Fingers;
  readonly #objects: readonly THREE.Object3D[];
  readonly #outlines: readonly THREE.Object3D[];
  readonly #goal = new THREE.Group();
  /** A rig of one or two joints is the far end of a finger. */
  readonly #absentJoints: number;

  constructor({ robot, arena, objects }: DrawnScene, jointCount: number) {
    const fingerCount = Math.ceil(jointCount / JOINTS_PER_FINGER);
    this.#absentJoints = Math.max(0, JOINTS_PER_FINGER - jointCount);
    this.#fingers = createFingers(robot, fingerCount);
    this.#objects = objects.map(createObject);
    this.#outlines = objects.map(createOutline);
    for (const unplaced of [this.#fingers.model, ...this.#objects]) unplaced.visible = false;
    this.model.add(this.#fingers.model, ...this.#objects, this.#goal);
    if (fingerCount === robot.fingerYawsRad.length) this.model.add(createArena(arena));
  }

  pose({ position, objectPoses, objectSize = 1 }: Moment, goal: GoalMarks = {}): void {
    this.#fingers.model.visible = true;
    for (const [j, { frame, axis }] of this.#fingers.joints.entries()) {
      frame.quaternion.setFromAxisAngle(axis, position[j - this.#absentJoints] ?? 0);
    }
    const poses = objectPoses.map((value) => value ?? 0);
    for (const [i, mesh] of this.#objects.entries()) {
      mesh.visible = i * POSE_LENGTH < poses.length;
      if (!mesh.visible) continue;
      for (const sized of [mesh, this.#outlines[i]]) sized.scale.setScalar(objectSize);
      mesh.position.fromArray(poses, i * POSE_LENGTH);
      mesh.quaternion.fromArray(poses, i * POSE_LENGTH + 3).normalize();
    }
    this.#goal.clear();
    for (const mark of createGoalMarks(goal, this.#outlines)) this.#goal.add(mark);
  }

  remove(): void {
    this.#goal.clear();
    for (const outline of this.#outlines) dispose(outline);
    dispose(this.model.removeFromParent());
  }
}
