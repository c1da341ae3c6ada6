// A plug-in: `can-emulated`, which tells standard error what its motors are doing.
import { createEmulatedDriver } from "../../dist/src/can/emulator/emulated-driver.js";

export default async function create(context) {
  const driver = await createEmulatedDriver(context);
  const { boards, motors } = driver.emulator;
  const currents = () => JSON.stringify(motors.map((motor) => motor.currentA));
  const close = driver.close.bind(driver);
  driver.close = () => {
    console.error(`currents before closing: ${currents()}`);
    close();
    console.error(`boards enabled after closing: ${boards.filter((board) => board.systemEnabled).length}`);
  };
  return driver;
}
