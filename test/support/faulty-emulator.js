// A plug-in: `can-emulated` with the real robots' softest belts and their noise. At each reset it obeys the fault
// commands in the file $FAULTS, and empties it.
import { readFileSync, writeFileSync } from "node:fs";
import { createEmulatedDriver } from "../../dist/src/can/emulator/emulated-driver.js";
import { runFaultCommand } from "../../dist/src/can/emulator/fault-commands.js";
import { NOMINAL_PHYSICS } from "../../dist/src/robot/physics.js";

const path = process.env.FAULTS;

export default async function create(context) {
  const physics = { ...(context.physics ?? NOMINAL_PHYSICS), beltNmPerRad: Array(9).fill(17.5) };
  const driver = await createEmulatedDriver({
    ...context,
    physics,
    boardNoise: { positionRad: 0, velocityRadS: 0.08 },
  });
  const reset = driver.reset.bind(driver);
  driver.reset = (...parts) => {
    for (const line of readFileSync(path, "utf8").split("\n"))
      if (line) runFaultCommand(driver.emulator, line);
    writeFileSync(path, "");
    return reset(...parts);
  };
  return driver;
}
