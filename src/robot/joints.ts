import { JOINTS_PER_FINGER } from "./observation.js";

const LINKS = ["upper", "middle", "lower"];

/** `finger120_middle` on a whole robot, `middle` on a single finger, `joint1` on a smaller rig. */
export function jointName(joint: number, jointCount: number): string {
  if (jointCount < JOINTS_PER_FINGER) return `joint${joint}`;
  const link = LINKS[joint % JOINTS_PER_FINGER];
  if (jointCount === JOINTS_PER_FINGER) return link;
  return `finger${120 * Math.floor(joint / JOINTS_PER_FINGER)}_${link}`;
}

export function jointNames(jointCount: number): string[] {
  return Array.from({ length: jointCount }, (_, joint) => jointName(joint, jointCount));
}

/** A joint as messages name it: `joint 4 (finger120_middle)`. */
export function describeJoint(joint: number, jointCount: number): string {
  return jointCount < JOINTS_PER_FINGER
    ? `joint ${joint}`
    : `joint ${joint} (${jointName(joint, jointCount)})`;
}
