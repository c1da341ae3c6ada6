import { CAMERA_NAMES, IMAGE_WIDTH_PX } from "../src/robot/image.js";
import { diceMasks, goalMasks, type Positions, sampleCells, scatterDice } from "./common/dice.js";
import { jointTerms } from "./common/robot-spaces.js";
import { byteBox } from "./common/spaces.js";
import { parseRearrangeDiceGoal } from "./goals/rearrange-dice.js";
import type { AnyTask } from "./task.js";

/** Half of one die's share of the pixels. */
const SUCCESS_SHARE_OUTSIDE = 0.02;

export const rearrangeDice: AnyTask<Positions> = {
  id: "TriFinger/RearrangeDice-v0",
  description: "Arrange 25 dice in a pattern, seeing them only in the camera images.",
  object: "dice",
  actionType: "position",
  stepSize: 1,
  episodeSteps: 120_000,

  rules: (_options, config, rig) => ({
    goalSpace: byteBox([CAMERA_NAMES.length, IMAGE_WIDTH_PX, IMAGE_WIDTH_PX]),
    observed: jointTerms(config),
    sampleGoal: sampleCells,
    parseGoal: (goal) => parseRearrangeDiceGoal({ value: { goal } }).goal ?? [],
    sampleObjectPoses: scatterDice,
    observeImages(images, goal, set) {
      set("achieved_goal", diceMasks(images));
      set("desired_goal", goalMasks(rig, goal));
    },
    markGoal: (goal) => ({ pointsM: goal }),
    reward: (achieved, desired) => 0 - countPixels(achieved, desired).outside,
    isSuccess(achieved, desired) {
      const { dice, outside } = countPixels(achieved, desired);
      return outside < SUCCESS_SHARE_OUTSIDE * dice;
    },
  }),
};

function countPixels(
  achieved: ArrayLike<number>,
  desired: ArrayLike<number>,
): { dice: number; outside: number } {
  let dice = 0;
  let outside = 0;
  for (let i = 0; i < achieved.length; i++) {
    if (achieved[i] === 0) continue;
    dice++;
    if (desired[i] === 0) outside++;
  }
  return { dice, outside };
}
