import { describe, expect, onTestFinished, test } from "vitest";
import { REALTIME_LOADS } from "../../bench/costly-requests.js";
import { Connection } from "../../src/client/connection.js";
import { RobotServiceService as Robot } from "../../src/gen/trifinger/v1/robot.js";
import { single } from "../support/envs.js";
import { connect, INITIAL, ownServer, scratchFile, sharedServer } from "../support/server.js";

function open({ address }) {
  const connection = new Connection(address);
  onTestFinished(() => connection.close());
  return connection;
}

describe("a realtime server", () => {
  const server = sharedServer("--driver", "fast");

  async function running() {
    const robot = await connect(server);
    await robot.emergencyStop();
    await robot.reset();
    await robot.appendDesiredAction({ position: INITIAL });
    return robot;
  }

  test("lets a stop overtake waiting work, and refuses a reset that it has overtaken", async () => {
    const robot = await running();
    await robot.waitUntilTimeindex(1000);
    await robot.endRun();
    const connection = open(server);
    const { t } = await connection.call(Robot.getRobotState, {});
    let answered = 0;
    const read = () =>
      connection.call(Robot.getSteps, { t: t - 500, count: 500, run: 0 }).then(() => answered++);
    const reads = Promise.all(Array.from({ length: 60 }, read));
    const reset = expect(connection.call(Robot.reset, {})).rejects.toThrow("still waiting when there was");
    await connection.call(Robot.emergencyStop, { reason: "" });
    expect(answered).toBeLessThan(30);
    await Promise.all([reads, reset]);
    expect((await robot.getState()).phase).toBe("fault");
  });

  test.each(Object.entries(REALTIME_LOADS).filter(([, load]) => load.refusal))(
    "gives the reason for refusing %s, and the run goes on",
    async (_name, { prepare, refusal }) => {
      const connection = open(server);
      const send = await prepare(connection, "");
      const robot = await running();
      await expect(send()).rejects.toThrow(refusal);
      expect((await robot.getState()).phase).toBe("running");
    },
  );

  test.each([2, 10_000])(
    "refuses a batch of %d actions that is cut short, and queues none",
    async (count) => {
      const robot = await running();
      await robot.endRun();
      const { run } = await robot.getState();
      const action = { torque: Array(9).fill(0), position: [], positionKp: [], positionKd: [] };
      const request = {
        actions: Array(count).fill(action),
        run: 0,
        controllerName: "",
        returnStep: false,
        returnNextObservation: false,
      };
      const requestSerialize = (whole) => Robot.appendActions.requestSerialize(whole).subarray(0, -3);
      const call = open(server).call({ ...Robot.appendActions, requestSerialize }, request);
      await expect(call).rejects.toThrow("malformed");
      expect(await robot.getState()).toMatchObject({ run, queuedActions: 0 });
    },
  );

  test("decodes a batch that is larger than a piece whole, and in order", async () => {
    const robot = await running();
    const actions = Array.from({ length: 2000 }, (_, i) => ({
      position: INITIAL,
      torque: Array(9).fill(i / 1e6),
    }));
    const steps = await robot.appendDesiredActions(actions);
    expect(steps).toHaveLength(2000);
    for (const i of [0, 1000, 1999])
      expect((await robot.getDesiredAction(steps[i])).torque).toEqual(actions[i].torque);
  });
});

test.each([
  [400_000, "a server reads at most 65536"],
  [20_000, "too many values or lines"],
])("a lockstep server refuses a physics file of %d values without parsing it", async (values, message) => {
  const physics = scratchFile("physics.yml", `physics_format: 1\nmotor_strength: [${"1,".repeat(values)}]`);
  await expect(single("CubePush", { physics })).rejects.toThrow(message);
});

test("in simulation a run limit clears by itself, and a stop after it holds until a reset", async () => {
  const config = scratchFile("robot.yml", "max_actions: 5");
  const server = await ownServer("--driver", "fast", "--mode", "lockstep", "--config", config);
  const robot = await connect(server);
  for (let run = 0; run < 2; run++) {
    await robot.appendDesiredActions(Array(10).fill({}));
    expect((await robot.getState()).status.errorMessage).toMatch("max_actions");
    await robot.endRun();
  }
  await robot.emergencyStop("smoke");
  await expect(robot.appendDesiredAction({})).rejects.toThrow(/the robot is stopped: emergency stop.*smoke/);
  await robot.reset();
  expect(await robot.appendDesiredAction({})).toBe(0);
});
