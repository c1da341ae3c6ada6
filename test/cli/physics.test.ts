import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { Random } from "../../src/compute/random.js";
import { parameterDrawer } from "../../src/worlds/spec/draw.js";
import { nine, rollOut, single } from "../support/envs.js";
import { recordingServer, replayed, sway } from "../support/recordings.js";
import { connect, ownServer, scratchFile, trifinger } from "../support/server.js";

const KEYS = { physics_format: 1, joint_friction_nm: nine(0.03), motor_strength: nine(0.9).with(0, null) };
const physicsFile = () => scratchFile("physics.json", JSON.stringify(KEYS));
const departureRad = async (path, ...options) => (await replayed(path, ...options)).runs[0].positionMaxRad;

test("a recording replays with the physics of its server, unless it is told otherwise", async () => {
  const server = await recordingServer("--mode", "lockstep", "--physics", physicsFile());
  await (await connect(server)).appendDesiredActions(sway(200));
  await server.stop();
  const [recorded, nominal, fast] = await Promise.all([
    departureRad(server.path),
    departureRad(server.path, "--no-physics"),
    departureRad(server.path, "--driver", "fast"),
  ]);
  expect(recorded).toBe(0);
  expect(nominal).toBeGreaterThan(0.01);
  expect(fast).toBeLessThan(nominal / 5);
});

test("replay's --physics also replaces what an environment chose for its run", async () => {
  const server = await recordingServer("--driver", "test/support/fast-plugin.js", "--physics", physicsFile());
  const env = await single("Reach", { address: server.address, physics: { physics_format: 1 } });
  await env.reset({ seed: 1 });
  await rollOut(env, 5);
  await server.stop();
  const [own, replaced] = await Promise.all([
    departureRad(server.path, "--driver", "fast"),
    departureRad(server.path, "--driver", "fast", "--physics", physicsFile()),
  ]);
  expect(own).toBe(0);
  expect(replaced).toBeGreaterThan(0.001);
});

test("the option's path, its keys and a server's --physics give the same worlds", async () => {
  const path = physicsFile();
  const { address } = await ownServer("--mode", "lockstep", "--physics", path);
  for (const simulator of ["mujoco", "fast"]) {
    const outcome = async (options) => {
      const env = await single("Reach", { simulator, ...options });
      await env.reset({ seed: 1 });
      return (await rollOut(env, 5)).at(-1).observation;
    };
    const expected = await outcome({ physics: KEYS });
    for (const options of [{ physics: path }, { physics: pathToFileURL(path) }, { address }])
      expect(await outcome(options)).toEqual(expected);
    expect(await outcome({})).not.toEqual(expected);
  }
});

test("the option names a file that is missing, too large or wrong", async () => {
  const make = (content) => single("Reach", { physics: scratchFile("mine.yml", content) });
  await expect(make(undefined)).rejects.toThrow(/cannot read physics .*mine.yml: ENOENT/);
  await expect(make(Buffer.alloc(2 ** 20 + 1))).rejects.toThrow("mine.yml is larger than 1 MiB");
  await expect(make("physics_format: 1\ntip_cube_friction: 9")).rejects.toThrow(
    "mine.yml:2: tip_cube_friction is 9",
  );
});

test("randomization varies around a file's values", () => {
  const random = Random.fromSeed(1);
  const draws = Array.from({ length: 200 }, () =>
    parameterDrawer({ joint_friction_nm: [0.005, 0.015] }, KEYS)(random),
  );
  const frictionsNm = draws.flatMap((drawn) => drawn.joint_friction_nm);
  expect(Math.min(...frictionsNm)).toBeCloseTo(0.015, 3);
  expect(Math.max(...frictionsNm)).toBeCloseTo(0.045, 3);
  expect(draws[0].joint_motor_strength).toEqual(nine(0.9).with(0, 1));
});

test.each([
  [["--driver", "can"], "a real robot has physics of its own; leave --physics out"],
  [["--driver", "examples/plugin.js"], "plugin.js lacks takesBasePhysics, so it would ignore a physics file"],
  [["--encoder-noise", "0.001"], "need --driver can-emulated"],
  [["--velocity-noise", "-1"], "Use a number from 0 to 0.5"],
])("serve --physics with %j is refused", async (flags, message) => {
  const { code, stderr } = await trifinger("serve", "--port", "0", "--physics", physicsFile(), ...flags);
  expect([code, stderr]).toEqual([1, expect.stringContaining(message)]);
});
