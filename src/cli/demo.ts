import { Command } from "commander";
import type { ConnectOptions } from "../client/index.js";
import { RobotError } from "../common/errors.js";
import type { ModelName } from "../robot/config.js";
import { robotOption } from "./options.js";
import { startPrivateServer } from "./private-server.js";

const REQUIRED_HEIGHT_M = 0.04;

export function demoCommand(): Command {
  return new Command("demo")
    .description("grasp the cube, lift it and put it back; exits 0 only if it was lifted")
    .option("--address <host:port>", "use this server instead of starting a simulator")
    .addOption(robotOption("pro").conflicts("address"))
    .action(async ({ address, robot = "pro" }: { address?: string; robot?: ModelName }) => {
      if (address !== undefined) return demonstrate(address);
      const server = await startPrivateServer(["--robot", robot]);
      await demonstrate(server.address, { tls: false }).finally(() => server.stop());
    });
}

async function demonstrate(address: string, options?: ConnectOptions): Promise<void> {
  const { TriFingerPlatformWithObjectFrontend } = await import("../client/index.js");
  const { PUT_IT_BACK } = await import("./fingers.js");
  const { liftCube } = await import("./lift-cube.js");
  const robot = await TriFingerPlatformWithObjectFrontend.connect(address, options);
  try {
    console.log(`Connected to ${address} (${robot.info.driver}, ${robot.info.mode}).`);
    const hold = await liftCube(robot, (stage) => console.log(`${stage} ...`));
    const centimetres = (100 * hold.lowestHeightM).toFixed(1);
    if (hold.lowestHeightM < REQUIRED_HEIGHT_M) {
      throw new RobotError(
        `the cube was not lifted: it was ${centimetres} cm above the table; ${PUT_IT_BACK}`,
      );
    }
    console.log(
      `Lifted the cube: at least ${centimetres} cm above the table for ${hold.durationS.toFixed(1)} s.`,
    );
    console.log(
      `Mean fingertip force readings: ${hold.meanTipForce.map((force) => force.toFixed(2)).join(", ")}.`,
    );
    console.log(
      `Largest joint torque: ${hold.peakTorqueNm.toFixed(3)} of ${robot.info.maxTorqueNm.toFixed(3)} N·m.`,
    );
  } finally {
    await robot.close({ dropQueued: true });
  }
}
