import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { fitsInArena } from "../../envs/common/cube.js";
import { renderFrame } from "../../src/camera/renderer.js";
import { DEFAULT_RIG } from "../../src/camera/rig.js";
import { Connection } from "../../src/client/connection.js";
import { CameraServiceService } from "../../src/gen/trifinger/v1/camera.js";
import { KinematicsServiceService } from "../../src/gen/trifinger/v1/kinematics.js";
import { fromRotationVector } from "../../src/robot/rotation.js";
import { nine, single, vector } from "../support/envs.js";
import { referencePath, referenceTest } from "../support/reference.js";
import { CUBE_SCENE } from "../support/scenes.js";
import { connect, INITIAL, ownServer, scratchFile } from "../support/server.js";

const RECENTER = { recenter: true };
const offCentreM = ({ observation }) =>
  Math.hypot(...observation.camera_observation.object_position.slice(0, 2));

/** A driver: `can-emulated`, with the cube at each of `poses` in turn as every other episode begins. `extra` adds methods. */
const emulatorWith = (poses, extra = "") =>
  scratchFile(
    "emulator.mjs",
    `import { createMechanism, EmulatedCanDriver } from ${JSON.stringify(new URL("../../dist/src/can/emulator/emulated-driver.js", import.meta.url))};
     export default async (context) => {
       const [simulator, poses] = [await createMechanism(context), ${JSON.stringify(poses)}];
       let episodes = 0;
       return new (class extends EmulatedCanDriver {
         *reset(measured, start) {
           yield* super.reset(measured);
           if (start.objectPose && episodes++ % 2 === 0) simulator.reset(this.emulator.truth.position, poses.shift());
         }
         ${extra}
       })(context.config, simulator, context.report);
     };`,
  );

/** As far out as the cube goes, turned by `yawRad` from facing the barrier. */
function againstBarrier(headingRad, yawRad) {
  const orientation = fromRotationVector(0, 0, headingRad + yawRad);
  for (let radiusM = 0.17; ; radiusM -= 0.0002) {
    const position = [radiusM * Math.cos(headingRad), radiusM * Math.sin(headingRad), 0.0325];
    if (fitsInArena({ position, orientation })) return { position, orientation };
  }
}

async function pushOn(driver, ...flags) {
  const server = await ownServer("--driver", driver, "--mode", "lockstep", ...flags);
  return single("CubePush", { address: server.address });
}

test("the fingers fetch the cube from the barrier, within and between their thirds of the arena", async () => {
  const poses = [Math.PI / 2, Math.PI / 6, 4].flatMap((heading) =>
    [0, Math.PI / 4].map((yaw) => againstBarrier(heading, yaw)),
  );
  const env = await pushOn(emulatorWith(poses));
  for (const _ of poses) {
    expect(offCentreM(await env.reset())).toBeGreaterThan(0.14);
    expect(offCentreM(await env.reset(RECENTER))).toBeLessThan(0.05);
  }
});

test("on an Edu they drag it off the upright wall, where no tip fits behind it", async () => {
  const poses = [Math.PI / 2, Math.PI / 6].flatMap((heading) =>
    [
      [0.207, 0],
      [0.1955, Math.PI / 4],
    ].map(([radiusM, yaw]) => ({
      position: [radiusM * Math.cos(heading), radiusM * Math.sin(heading), 0.0325],
      orientation: fromRotationVector(0, 0, heading + yaw),
    })),
  );
  const env = await pushOn(emulatorWith(poses), "--robot", "edu");
  for (const _ of poses) {
    expect(offCentreM(await env.reset())).toBeGreaterThan(0.19);
    expect(offCentreM(await env.reset(RECENTER))).toBeLessThan(0.05);
  }
});

referenceTest("the Edu's published file recenters a cube that only the cameras find", async () => {
  const driver = emulatorWith([{ position: [0, -0.207, 0.0325], orientation: [0, 0, 0, 1] }]);
  const env = await pushOn(
    driver,
    "--config",
    referencePath("robot-configs/trifingeredu.yml"),
    "--track",
    "cube",
  );
  expect(offCentreM(await env.reset())).toBeGreaterThan(0.2);
  expect(offCentreM(await env.reset(RECENTER))).toBeLessThan(0.05);
});

test("pixels alone are enough, and the episode then starts as any other", async () => {
  const env = await pushOn(emulatorWith([againstBarrier(2, 0.3)]), "--track", "cube");
  const plain = await env.reset({ seed: 3 });
  const first = await env.reset({ ...RECENTER, seed: 3 });
  expect(offCentreM(plain)).toBeGreaterThan(0.14);
  expect(offCentreM(first)).toBeLessThan(0.05);
  expect(first.observation.desired_goal).toEqual(plain.observation.desired_goal);
  expect(first.info.timeIndex).toBe(plain.info.timeIndex);
});

test.each([
  ["out.camera.confidence = 0.5", "CameraError", "cannot see the cube: its confidence stays under 0.75"],
  ["out.camera.timestampMs = 0", "CameraError", "no new frame has come in 1.5 s"],
  [
    "out.camera.objectPose.position.set([0.1, 0, 0.0325])",
    "RunEndedError",
    "the cube is at (0.100, 0.000, 0.033) m",
  ],
])("with %s it gives up, says why, and leaves the robot usable", async (fault, name, message) => {
  const env = await pushOn(emulatorWith([], `observe(out) { super.observe(out); ${fault}; }`));
  await expect(env.reset(RECENTER)).rejects.toMatchObject({
    name,
    message: expect.stringContaining(message),
  });
  await env.reset();
  expect((await env.step(nine(0))).terminated).toBe(false);
});

/** A driver whose cube never moves, and whose joints go as fast as `radPerNm` a step says. */
const rigWith = (radPerNm) =>
  scratchFile(
    "rig.mjs",
    `let steps = 0;
     export default ({ config }) => {
       const position = [...config.initialPositionRad];
       return {
         traits: { name: "rig", hardware: true, lockstep: true, tracksObject: true },
         reset() { console.error("steps between resets: " + steps); steps = 0; },
         apply(torque) {
           for (let j = 0; j < 9; j++) position[j] += ${radPerNm} * torque[j];
           if (++steps % 100 === 0 && Math.abs(position[1] - config.initialPositionRad[1]) > 0.1) console.error("pushing");
         },
         observe({ robot, camera, timestampMs }) {
           robot.position.set(position);
           Object.assign(camera, { timestampMs, confidence: 1 }).objectPose.position.set([0.1, 0, 0.0325]);
         },
         close() {},
       };
     };`,
  );

test.each(["realtime", "lockstep"])("in %s mode a finger that cannot move ends the sweep", async (mode) => {
  const server = await ownServer("--driver", rigWith("(j < 6 ? 0.05 : 0)"), "--mode", mode);
  const env = await single("CubePush", { address: server.address });
  await expect(env.reset(RECENTER)).rejects.toThrow("finger240 is blocked");
  const state = await (await connect(server)).getState();
  expect(state.controller).toBe("");
  // Nothing is left in the queue, and the finger is held where it is.
  const pushNm = async () =>
    Math.max(...(await (await connect(server)).getState()).appliedTorque.map(Math.abs));
  if (mode === "realtime") await expect.poll(pushNm).toBeLessThan(0.01);
});

test("a cube that does not give way ends the sweep at the first stroke", async () => {
  // The cube becomes heavy only after homing, which it would otherwise block.
  const heavy = `apply(torque) {
    if (poses.length === 0 && !this.heavy) {
      this.heavy = true;
      simulator.setPhysics({ linkMass: 1, objectMass: 100, friction: 1 });
    }
    super.apply(torque);
  }`;
  const driver = emulatorWith([{ position: [0.12, 0.03, 0.0325], orientation: [0, 0, 0, 1] }], heavy);
  const server = await ownServer("--driver", driver, "--mode", "lockstep");
  const env = await single("CubePush", { address: server.address });
  await env.reset();
  await expect(env.reset(RECENTER)).rejects.toThrow("is blocked");
  expect((await (await connect(server)).getState()).t).toBeLessThan(2500);
});

test("frozen cameras get no stroke, and are named", async () => {
  const server = await ownServer("--driver", rigWith(0.05), "--track", "cube");
  const [robot, connection] = [await connect(server), new Connection(server.address)];
  const images = renderFrame(DEFAULT_RIG, CUBE_SCENE, [...INITIAL, 0.12, 0.03, 0.0325, 0, 0, 0, 1]);
  const env = await single("CubePush", { address: server.address });
  const publish = () => connection.call(CameraServiceService.publishFrame, { objectPoses: [], images });
  while (!server.log.includes("is frozen")) await Promise.all([publish(), sleep(50)]);
  let settled = false;
  const reset = env.reset(RECENTER).finally(() => (settled = true));
  const refused = expect(reset).rejects.toMatchObject({
    name: "CameraError",
    message: expect.stringContaining("the picture of camera60 is frozen"),
  });
  let lowestM = Infinity;
  while (!settled) {
    await Promise.all([publish(), sleep(100)]);
    const { tipPositions } = await connection.call(KinematicsServiceService.forwardKinematics, {
      jointPositions: [...(await robot.getState()).observation.position],
    });
    lowestM = Math.min(lowestM, tipPositions[2], tipPositions[5], tipPositions[8]);
  }
  connection.close();
  await refused;
  expect(lowestM).toBeGreaterThan(0.06);
});

test.each(["realtime", "lockstep"])("in %s mode an aborted reset stops the sweep", async (mode) => {
  // A sweep that went on would push twelve times, for some 30,000 steps.
  const server = await ownServer("--driver", rigWith(0.05), "--mode", mode);
  const env = await single("CubePush", { address: server.address });
  const abort = new AbortController();
  const reset = env.reset({ ...RECENTER, signal: abort.signal });
  await expect.poll(() => server.log, { timeout: 20_000 }).toMatch("pushing");
  abort.abort();
  await expect(reset).rejects.toThrow();
  await env.reset();
  await server.stop();
  expect(Number([...server.log.matchAll(/between resets: (\d+)/g)].at(-1)[1])).toBeLessThan(10_000);
});

test.each(["mujoco", "fast"])(
  "%s starts with the cube near the centre, and with the same goals",
  async (simulator) => {
    const envs = await vector("CubePush", 8, { simulator });
    const [plain, centred] = [await envs.reset({ seed: 0 }), await envs.reset({ ...RECENTER, seed: 0 })];
    expect(Math.max(...plain.map(offCentreM))).toBeGreaterThan(0.1);
    expect(Math.max(...centred.map(offCentreM))).toBeLessThan(0.05);
    const goals = (transitions) => transitions.map(({ observation }) => observation.desired_goal);
    expect(goals(centred)).toEqual(goals(plain));
  },
);

test.each([
  ["Reach", RECENTER, "has no cube"],
  ["CubePush", { recenter: "yes" }, "true or false"],
  ["CubePush", { ...RECENTER, objectPose: { position: [0.1, 0, 0.0325] } }, "give one of the two"],
])("%s refuses %j", async (name, options, message) => {
  await expect((await single(name)).reset(options)).rejects.toThrow(message);
});
