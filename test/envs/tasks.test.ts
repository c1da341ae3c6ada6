import { describe, expect, test } from "vitest";
import { fitsInArena, keypoints, sampleCubeGoal, sampleCubeOnTable } from "../../envs/common/cube.js";
import { parseMoveCubeGoal } from "../../envs/goals/move-cube.js";
import { Random } from "../../src/compute/random.js";
import { inverseKinematics } from "../../src/robot/inverse-kinematics.js";
import { tipPositions } from "../../src/robot/kinematics.js";
import { PRO } from "../../src/robot/models/pro.js";
import { axesOf, fromRotationVector } from "../../src/robot/rotation.js";
import { TRIFINGER_PRO } from "../../src/robot/trifinger-pro.js";
import { nine, rollOut, single } from "../support/envs.js";
import { referenceJson, referenceTest } from "../support/reference.js";
import { INITIAL } from "../support/server.js";

const keysOf = (space) => space.map(({ path }) => path.join("."));
const near = (values, digits = 5) => [...values].map((value) => expect.closeTo(value, digits));

test("sampled goals are valid at each difficulty, and starts fit with any face up", () => {
  const random = Random.fromSeed(1);
  const facesUp = new Set();
  for (let i = 0; i < 300; i++) {
    for (const difficulty of [1, 2, 3, 4]) {
      const goal = sampleCubeGoal(random, difficulty);
      expect(parseMoveCubeGoal({ value: { difficulty, goal } }).goal.position).toEqual(goal.position);
    }
    const start = sampleCubeOnTable(random);
    expect(fitsInArena(start)).toBe(true);
    facesUp.add(
      axesOf(start.orientation)
        .map((axis) => Math.round(axis[2]) + 0)
        .join(),
    );
  }
  expect([...facesUp].sort()).toEqual(["-1,0,0", "0,-1,0", "0,0,-1", "0,0,1", "0,1,0", "1,0,0"]);
});

referenceTest("MoveCube's and MoveCuboid's costs match upstream's", async () => {
  const variants = ["Cube", "Cuboid"].flatMap((name) => [1, 2, 3, 4].map((level) => [name, level]));
  for (const [name, difficulty] of variants) {
    const cases = referenceJson(`vectors/move-${name.toLowerCase()}-cost.json`);
    const own = cases.filter((entry) => entry.difficulty === difficulty);
    const env = await single(`Move${name}`, { difficulty });
    const rewards = await env.computeReward(
      own.map(({ actual }) => actual),
      own.map(({ goal }) => goal),
    );
    expect(own.length).toBeGreaterThan(0);
    expect(rewards).toEqual(
      near(
        own.map(({ cost }) => -cost),
        9,
      ),
    );
  }
});

test("MoveCube sums its cost over a step's robot steps", async () => {
  const env = await single("MoveCube", { stepSize: 50 });
  await env.reset({ goal: { position: [0.039, 0, 0.0825] } });
  const { reward, info } = await env.step(INITIAL);
  expect(reward).toBeCloseTo(-50 * 0.3, 4);
  expect([info.timeIndex, env.maxEpisodeSteps]).toEqual([50, 2400]);
});

test("CubeTrajectory switches goals at their start steps", async () => {
  const env = await single("CubeTrajectory");
  await env.reset({
    goal: [
      [0, [0, 0, 0.0325]],
      [3, [0.1, 0, 0.05]],
    ],
  });
  const seen = [];
  for (let step = 0; step < 3; step++) seen.push(await env.step(INITIAL));
  expect(seen.map(({ observation }) => observation.desired_goal[0])).toEqual(near([0, 0, 0.1]));
  expect(seen.map(({ info }) => info.isSuccess)).toEqual([true, true, false]);
});

referenceTest("CubeTrajectory takes and refuses upstream's goal files", async () => {
  const env = await single("CubeTrajectory");
  const reset = (name) => env.reset({ goal: referenceJson(`goals/trajectory-${name}.json`).goal });
  expect([...(await reset("good")).observation.desired_goal]).toEqual(near([0, 0, 0.05]));
  expect((await reset("no")).info.timeIndex).toBe(0);
  await expect(reset("bad")).rejects.toThrow("[start step, [x, y, z]]");
});

test("Reach's goals can be reached", async () => {
  const env = await single("Reach");
  for (let seed = 0; seed < 5; seed++) {
    const { observation } = await env.reset({ seed });
    const { jointPositions } = inverseKinematics(
      PRO,
      observation.desired_goal,
      INITIAL,
      TRIFINGER_PRO.limits,
    );
    let last;
    for (let step = 0; step < 50; step++) last = await env.step(jointPositions);
    expect(last).toMatchObject({ truncated: true, terminated: false, info: { isSuccess: true } });
    expect(last.reward).toBeGreaterThan(-0.015);
  }
  await expect(env.step(INITIAL)).rejects.toThrow("the episode is over; call reset first");
  await expect(
    env.reset({
      goal: [
        [0, 0, 0.1],
        [0, 0, 0.1],
        [1, 0, 0.1],
      ],
    }),
  ).rejects.toThrow("out of that finger's reach");
});

describe("the benchmark tasks", () => {
  test.each([
    ["CubePush", "object_position", 97, 750],
    ["CubeLift", "object_keypoints", 139, 1500],
  ])("%s has the published layout", async (name, goalKey, size, steps) => {
    const env = await single(name);
    const camera = ["confidence", "delay", "object_keypoints", "object_orientation", "object_position"];
    const robot = [
      "fingertip_force",
      "fingertip_position",
      "fingertip_velocity",
      "position",
      "robot_id",
      "torque",
      "velocity",
    ];
    expect(keysOf(env.observationSpace)).toEqual([
      `achieved_goal.${goalKey}`,
      "action",
      ...camera.map((key) => `camera_observation.${key}`),
      `desired_goal.${goalKey}`,
      ...robot.map((key) => `robot_observation.${key}`),
    ]);
    expect(env.maxEpisodeSteps).toBe(steps);
    expect((await (await single(name, { flattenObs: true })).reset()).observation).toHaveLength(size);
  });

  test("the previous action applies for the delay, and the observation is of the last step with the new one", async () => {
    const [now, next] = [
      await single("CubePush"),
      await single("CubePush", { observeNextStep: true, stepSize: 11 }),
    ];
    expect((await now.reset({ seed: 0 })).info.timeIndex).toBe(20);
    const { observation, info, reward } = await now.step(nine(5));
    expect(info).toEqual({ timeIndex: 40, isSuccess: false, actionRepetitions: 0 });
    expect([...observation.action]).toEqual(near(nine(0.397)));
    expect(observation.camera_observation.delay[0]).toBeCloseTo(0.04, 6);
    expect(await now.computeReward([observation.achieved_goal], [observation.desired_goal])).toEqual([
      reward,
    ]);

    // Ten steps of delay leave one for the new action, which only step t + 1 shows.
    const delayed = await single("CubePush", { stepSize: 11 });
    const torques = [];
    for (const env of [delayed, next]) {
      await env.reset({ seed: 0 });
      torques.push((await env.step(nine(0.3))).observation.robot_observation.torque[2]);
    }
    expect(torques).toEqual([expect.closeTo(0, 1), expect.closeTo(0.3, 1)]);
  });

  test("fingertip positions and velocities follow from the joints", async () => {
    const env = await single("CubePush");
    await env.reset({ seed: 0 });
    const robot = (await rollOut(env, 2))[1].observation.robot_observation;
    const tipsAfter = (seconds) => {
      const tips = new Float64Array(9);
      tipPositions(
        PRO,
        [...robot.position].map((q, j) => q + seconds * robot.velocity[j]),
        tips,
      );
      return tips;
    };
    expect([...robot.fingertip_position]).toEqual(near(tipsAfter(0)));
    expect([...robot.fingertip_velocity]).toEqual(
      near(
        tipsAfter(1e-6).map((x, i) => (x - tipsAfter(0)[i]) / 1e-6),
        4,
      ),
    );
  });

  test("lift succeeds within 2 cm and 22°, and its reward falls with each corner's distance", async () => {
    const corners = (x, degrees) => ({
      object_keypoints: keypoints({
        position: [x, 0, 0.08],
        orientation: fromRotationVector(0, (degrees * Math.PI) / 180, 0),
      }).flat(),
    });
    expect(corners(0, 0).object_keypoints.slice(15, 18)).toEqual(near([-0.0325, 0.0325, 0.0475]));
    const achieved = [corners(0, 0), corners(0.019, 21), corners(0.021, 0), corners(0, 23)];
    const desired = achieved.map(() => corners(0, 0));
    expect(
      await (await single("CubeLift", { rewardType: "sparse" })).computeReward(achieved, desired),
    ).toEqual([1, 1, 0, 0]);
    const dense = await (await single("CubeLift")).computeReward(achieved, desired);
    expect([dense[0], dense[2]]).toEqual(near([1, 4 / (Math.exp(0.63) + 2 + Math.exp(-0.63))], 9));
  });
});
