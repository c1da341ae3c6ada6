// Run by .ci/install in a project that has just installed trifinger-rpc.
import assert from "node:assert/strict";
import { execFileSync, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { createInterface } from "node:readline";
import { TriFingerPlatformFrontend } from "trifinger-rpc";
import { makeVecEnv } from "trifinger-rpc/envs";
import { TRIFINGER_PRO } from "trifinger-rpc/plugin";

const [major, can, tools] = process.argv.slice(2);
const trifinger = "node_modules/.bin/trifinger";
assert.equal(process.versions.node.split(".")[0], major);

assert.match(execFileSync(trifinger, ["demo"], { encoding: "utf8" }), /Lifted the cube/);
// Node 20 and later versions start themselves again in different ways.
const limited = ["-c", `ulimit -v ${16 * 2 ** 20} && exec ${trifinger} demo`];
assert.match(execFileSync("sh", limited, { encoding: "utf8" }), /Lifted the cube/);

const server = spawn(trifinger, ["serve", "--port", "0", "--until-stdin-closes"], {
  stdio: ["pipe", "pipe", "ignore"],
});
const lines = createInterface(server.stdout)[Symbol.asyncIterator]();
const lastWord = async () => (await lines.next()).value.split(" ").at(-1);
const [address, dashboard] = [await lastWord(), await lastWord()];
const robot = await TriFingerPlatformFrontend.connect(address);
const t = await robot.appendDesiredAction({ position: TRIFINGER_PRO.initialPositionRad });
assert.ok(await (await robot.getCameraObservation(t)).cameras[0].getImage());
await robot.close();
const page = await (await fetch(dashboard)).text();
const script = await fetch(new URL(/<script[^>]* src="([^"]+)"/.exec(page)[1], dashboard));
assert.ok(script.ok && (await script.text()).length > 100_000);
server.stdin.end();
assert.deepEqual(await once(server, "close"), [0, null]);

const worlds = await makeVecEnv("TriFinger/CubePush-v0", 2);
assert.equal((await worlds.reset()).length, 2);
await worlds.close();

process.env.XDG_CACHE_HOME = resolve("cache");
process.env.TRIFINGER_KERNEL = "native";
const fast = await makeVecEnv("TriFinger/Reach-v0", 40, { simulator: "fast" });
assert.equal((await fast.reset()).length, 40);
assert.match(fast.info.kernel, can === "with-can" ? /^avx/ : /^wasm$/);
await fast.close();

writeFileSync("settings.yml", "idle: hold");
const checked = execFileSync(trifinger, ["check", "settings.yml"], { encoding: "utf8" });
const { kind, joint_count, max_torque_Nm, ...config } = JSON.parse(checked);
const rig = { ...config, can_ports: config.can_ports.map((name) => `no-${name}`) };
writeFileSync("robot.yml", JSON.stringify(rig).replaceAll('".inf"', ".inf"));
const { stderr } = spawnSync(trifinger, ["serve", "--driver", "can", "--config", "robot.yml"], {
  encoding: "utf8",
});
assert.match(
  stderr,
  can === "with-can" ? /no-can0: there is no such interface/ : /needs the socketcan package.*compiler/,
);

writeFileSync(
  "typed.ts",
  `import { TriFingerPlatformFrontend } from "trifinger-rpc";
   import { makeEnv } from "trifinger-rpc/envs";
   import type { Simulator } from "trifinger-rpc/plugin";
   const robot = await TriFingerPlatformFrontend.connect();
   export const position: number[] = (await robot.getRobotObservation(0)).position;
   export const reward: number = (await (await makeEnv("x")).reset()).reward;
   // @ts-expect-error: a simulator has methods.
   export const simulator: Simulator = {};`,
);
const strict = [
  "--noEmit",
  "--strict",
  "--module",
  "nodenext",
  "--types",
  "node",
  "--typeRoots",
  `${tools}/@types`,
];
execFileSync(`${tools}/.bin/tsc`, [...strict, "typed.ts"], { stdio: "inherit" });
console.log("it works");
