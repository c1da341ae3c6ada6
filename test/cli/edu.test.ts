import { expect, test } from "vitest";
import { stringify } from "yaml";
import { startPrivateServer } from "../../dist/src/cli/private-server.js";
import { loadPhysicsFile } from "../../src/cli/read-file.js";
import { robotConfigKeys } from "../../src/config/config-file.js";
import { configOf } from "../../src/recording/header.js";
import { TRIFINGER_EDU } from "../../src/robot/trifinger-edu.js";
import { nine } from "../support/envs.js";
import { FIXTURE, opened } from "../support/recordings.js";
import { referencePath, referenceTest } from "../support/reference.js";
import { connect, INITIAL, ownServer, scratchFile, trifinger } from "../support/server.js";

const EMULATED = ["--driver", "can-emulated", "--mode", "lockstep"];
const yamlOf = (changes) =>
  stringify({ ...robotConfigKeys(TRIFINGER_EDU), ...changes }, { aliasDuplicateObjects: false });

async function succeeds(...cliArguments) {
  const { code, stdout, stderr } = await trifinger(...cliArguments);
  expect(code, stderr).toBe(0);
  return stdout;
}

test("--robot edu serves the Edu's limits and kinematics, at the file's height", async () => {
  const file = scratchFile("raised.yml", "base_height_m: 0.26");
  const server = await ownServer("--mode", "lockstep", "--robot", "edu", "--config", file);
  const robot = await connect(server);
  expect(robot.info).toMatchObject({ robotModel: "edu", baseHeightM: 0.26, maxTorqueNm: 0.36 });
  const tips = await robot.forwardKinematics(INITIAL);
  expect(tips[0]).toEqual([-0.05945, 0.05606, 0.04907].map((m) => expect.closeTo(m, 4)));
  const { jointPositions } = await robot.inverseKinematics(tips, {
    initialGuess: INITIAL.map((q) => q + 0.2),
  });
  expect(jointPositions).toEqual(INITIAL.map((q) => expect.closeTo(q, 6)));
  expect(await succeeds("demo", "--address", server.address)).toContain("Lifted the cube");
});

referenceTest("the Edu's published file homes, and lifts a cube that only the cameras find", async () => {
  const server = await ownServer(
    ...EMULATED,
    "--config",
    referencePath("robot-configs/trifingeredu.yml"),
    "--track",
    "cube",
  );
  expect(await succeeds("demo", "--address", server.address)).toContain("Lifted the cube");
  expect(server.log).toContain("robot model: edu, as the file's limits and offsets are a TriFingerEdu's");
  expect(server.log).not.toContain('"level":"warn"');
});

test("an Edu is excited and fitted, and its recording and physics file stay an Edu's", async () => {
  const hidden = {
    physics_format: 1,
    robot_model: "edu",
    joint_friction_nm: nine(0.02),
    motor_strength: nine(0.9),
  };
  const [recording, fitted] = [scratchFile("edu.mcap"), scratchFile("fitted.yml")];
  const server = await ownServer(
    ...EMULATED,
    "--robot",
    "edu",
    "--physics",
    scratchFile("hidden.json", JSON.stringify(hidden)),
    "--record",
    recording,
  );
  await succeeds("excite", "--address", server.address, "--seconds", "12");
  await server.stop();
  await succeeds("fit", recording, "-o", fitted);
  expect(loadPhysicsFile(fitted)).toMatchObject({
    robot_model: "edu",
    joint_friction_nm: nine(expect.closeTo(0.02, 2.7)),
    motor_strength: nine(expect.closeTo(0.9, 1.7)),
  });
  expect(configOf((await opened(recording)).header)).toEqual(TRIFINGER_EDU);
  await expect(startPrivateServer(["--physics", fitted])).rejects.toThrow(
    "robot_model is edu, and this robot is pro",
  );
}, 180_000);

test("a recording of release 0.1 is a Pro's, even with an Edu's configuration", async () => {
  const { header } = await opened(FIXTURE);
  expect(header.robot).toMatchObject({ robotModel: "pro", baseHeightM: 0.29 });
  const configYaml = yamlOf({ robot_model: undefined, base_height_m: undefined });
  expect(configOf({ ...header, configYaml }).robotModel).toBe("pro");
});

test("robot_model: other serves its joints, and refuses what needs geometry", async () => {
  const file = scratchFile("other.yml", yamlOf({ robot_model: "other", base_height_m: undefined }));
  const server = await ownServer(...EMULATED, "--config", file);
  expect((await trifinger("demo", "--address", server.address)).stderr).toContain(
    "needs the robot's geometry",
  );
  const robot = await connect(server);
  const steps = await robot.appendDesiredActions(Array(500).fill({ position: INITIAL.with(0, 0.2) }));
  expect((await robot.getRobotObservation(steps.at(-1))).position[0]).toBeCloseTo(0.2, 2);
  await expect(robot.forwardKinematics(INITIAL)).rejects.toMatchObject({
    name: "UnsupportedError",
    message: expect.stringContaining("kinematics needs the robot's geometry, and its robot_model is other"),
  });
  for (const flags of [[], ["--driver", "fast"], [...EMULATED, "--track", "cube"]]) {
    await expect(startPrivateServer(["--config", file, ...flags])).rejects.toThrow(
      "needs the robot's geometry",
    );
  }
});
