import { expect, test } from "vitest";
import { fitsInArena } from "../../envs/common/cube.js";
import { fromRotationVector } from "../../src/robot/rotation.js";
import { nine, single, vector } from "../support/envs.js";
import { ownServer, scratchFile } from "../support/server.js";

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

test.each(["realtime", "lockstep"])("in %s mode an aborted reset stops the sweep", async (mode) => {
  // Its cube never moves, so a sweep that went on would push twelve times, for some 30,000 steps.
  const driver = scratchFile(
    "stuck.mjs",
    `let steps = 0;
     export default ({ config }) => ({
       traits: { name: "rig", hardware: true, lockstep: true, tracksObject: true },
       reset() { console.error("steps between resets: " + steps); steps = 0; },
       apply(torque) { if (++steps % 100 === 0 && torque.some((nm) => Math.abs(nm) > 0.39)) console.error("pushing"); },
       observe({ robot, camera, timestampMs }) {
         robot.position.set(config.initialPositionRad);
         Object.assign(camera, { timestampMs, confidence: 1 }).objectPose.position.set([0.1, 0, 0.0325]);
       },
       close() {},
     });`,
  );
  const server = await ownServer("--driver", driver, "--mode", mode);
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
