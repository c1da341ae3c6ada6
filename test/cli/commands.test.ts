import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { connect, ownServer, runNode, scratchFile, sharedServer, trifinger } from "../support/server.js";

function expectOneLineError({ code, stdout, stderr }, message) {
  expect({ code, stdout }).toEqual({ code: 1, stdout: "" });
  expect(stderr).toMatch(/^error: [^\n]+\n$/);
  expect(stderr).toContain(message);
}

test("the demo starts a simulator and lifts the cube", async () => {
  const { code, stdout } = await trifinger("demo");
  expect(code).toBe(0);
  expect(Number(/at least ([\d.]+) cm/.exec(stdout)[1])).toBeGreaterThanOrEqual(4);
});

test("the demo fails if the cube stays down", async () => {
  const plugin = scratchFile(
    "glued.mjs",
    `import create from "${new URL("../../examples/plugin.js", import.meta.url)}";
     export default (context) => ({ ...create(context), observeObject(out) { out.position.set([0, 0, 0.0325]); } });`,
  );
  const { address } = await ownServer("--driver", plugin, "--mode", "lockstep");
  const { code, stderr } = await trifinger("demo", "--address", address);
  expect(code).toBe(1);
  expect(stderr).toMatch(/^error: the cube was not lifted: it was 0.0 cm above the table; lay it flat .*\n$/);
});

describe("with a server", () => {
  const server = sharedServer("--driver", "./examples/plugin.js");

  test("status shows the run and its controller", async () => {
    await (await connect(server)).appendDesiredAction({});
    const { stdout } = await trifinger("status", "--address", server.address);
    expect(stdout).toMatch(
      /robot +plugin.js, realtime, 9 joints\nmodel +pro\nphase +running\nrun +1, at step \d+/,
    );
    expect(stdout).toContain(`(pid ${process.pid})`);
    expect(
      JSON.parse((await trifinger("status", "--address", server.address, "--json")).stdout).state.run,
    ).toBe(1);
  });

  test.each(["realtime", "lockstep"])("a taken port is a one-line error in %s mode", async (mode) => {
    const result = await trifinger("serve", "--mode", mode, "--port", server.address.split(":")[1]);
    expectOneLineError(result, `cannot listen on ${server.address}: the port is taken`);
  });
});

test("the TypeScript example runs", async () => {
  const { address } = await ownServer("--mode", "lockstep");
  const { stdout } = await runNode(["dist/examples/sine.js"], { TRIFINGER_ADDRESS: address });
  expect(Number(/error: ([\d.]+) rad/.exec(stdout)[1])).toBeLessThan(0.1);
});

test.each([
  [["serve", "--prot", "1"], "unknown option '--prot' (Did you mean --port?)"],
  [["serve", "--port", "70000"], "0 to 65535"],
  [["serve", "--host", ""], "such as 127.0.0.1"],
  [["serve", "--mode", "fast"], "realtime, lockstep"],
  [["serve", "--driver", "simm"], "neither a driver nor a file"],
  [["serve", "--config", "missing.yml"], "missing.yml"],
])("%j is a one-line error", async (cliArguments, message) => {
  expectOneLineError(await trifinger(...cliArguments), message);
});

test.each([
  ["export const x = 1", "must export, as its default"],
  ["export default () => ({ reset() {} })", "lacks step, observe"],
  ["export default (", "cannot load"],
  [
    "export default () => ({ reset() { throw new Error('no licence') }, step() {}, observe() {} })",
    "no licence",
  ],
])("the plug-in `%s` is refused", async (source, message) => {
  const { code, stdout, stderr } = await trifinger(
    "serve",
    "--port",
    "0",
    "--driver",
    scratchFile("bad.mjs", source),
  );
  expect([code, stdout]).toEqual([1, ""]);
  expect(stderr).toContain(message);
});

test("the joint count comes from the configuration", async () => {
  const config = scratchFile(
    "rig.yml",
    `can_ports: [can0]
max_current_A: 1
has_endstop: false
move_to_position_tolerance_rad: 0.1
calibration: { endstop_search_torques_Nm: [0.1, 0.1], move_steps: 100 }
safety_kd: [0.05, 0.05]
position_control_gains: { kp: [5, 5], kd: [0.01, 0.01] }
hard_position_limits_lower: [-2, -2]
hard_position_limits_upper: [2, 2]
home_offset_rad: [0, 0]
initial_position_rad: [0, 0]
`,
  );
  const robot = await connect(await ownServer("--config", config, "--mode", "lockstep"));
  const t = await robot.appendDesiredAction({ torque: [1, -1] });
  expect((await robot.getAppliedAction(t)).torque).toEqual([
    expect.closeTo(0.18, 9),
    expect.closeTo(-0.18, 9),
  ]);
  await expect(robot.forwardKinematics([0, 0])).rejects.toThrow("needs whole fingers");
});

test("the CLI and both packages have one version", async () => {
  const { version } = JSON.parse(readFileSync("package.json", "utf8"));
  expect((await trifinger("--version")).stdout).toBe(`${version}\n`);
  expect(readFileSync("python/src/trifinger_rpc/__init__.py", "utf8")).toContain(
    `__version__ = "${version}"`,
  );
});

test("the systemd unit passes only flags that serve has, and every credential that it names", async () => {
  const unit = readFileSync("examples/trifinger.service", "utf8");
  const { stdout: help } = await trifinger("serve", "--help");
  const flags = unit.match(/--[a-z-]+/g);
  expect(flags.filter((flag) => help.includes(`${flag} <`))).toEqual(flags);
  const named = (pattern) => [...unit.matchAll(pattern)].map(([, name]) => name);
  expect(named(/%d\/(\S+)/g)).toEqual(named(/LoadCredential=([^:]+)/g));
});
