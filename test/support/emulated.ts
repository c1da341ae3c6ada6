import { onTestFinished } from "vitest";
import { createEmulatedDriver } from "../../src/can/emulator/emulated-driver.js";
import { TRIFINGER_PRO } from "../../src/robot/trifinger-pro.js";
import { pluginContext } from "../../src/sim/plugin.js";
import { TestRig } from "../../src/sim/test-rig.js";

/** The TriFingerPro's last `jointCount` joints, or all nine, with some of their settings replaced. */
export function rigConfig(jointCount, { hardware, limits, motors, sensors, ...rest } = {}) {
  const cut = (section) =>
    Object.fromEntries(
      Object.entries(section).map(([key, value]) => [
        key,
        value?.length === 9 ? value.slice(-jointCount) : value,
      ]),
    );
  const pro = cut(TRIFINGER_PRO);
  return {
    ...pro,
    jointCount,
    limits: { ...cut(pro.limits), ...limits },
    motors: { ...cut(pro.motors), ...motors },
    sensors: { ...pro.sensors, ...sensors },
    hardware: {
      ...cut(pro.hardware),
      canPorts: pro.hardware.canPorts.slice(0, { 1: 1, 2: 1, 3: 2, 9: 6 }[jointCount]),
      shutdownTrajectory: pro.hardware.shutdownTrajectory.map(cut),
      ...hardware,
    },
    ...rest,
  };
}

/** The CAN driver on emulated boards under the real loop. `prepare` sees the driver before its first cycle. */
export async function emulatedRig(config, prepare = () => {}) {
  const reports = [];
  const driver = await createEmulatedDriver(
    pluginContext(config, "none", (diagnostic) => reports.push(diagnostic)),
  );
  prepare(driver);
  const rig = new TestRig(driver, config);
  let closed;
  const close = () => (closed ??= rig.close());
  onTestFinished(close);
  const { emulator } = driver;
  const currentsA = () => emulator.boards.flatMap((board) => board.motors.map((motor) => motor.currentA));
  return { rig, driver, emulator, reports, close, currentsA };
}

/** `030#0100000000000000`, as can-utils writes a frame. */
export function frame(text) {
  const [id, data] = text.split("#");
  return { id: Number.parseInt(id, 16), data: Buffer.from(data, "hex") };
}

/** A bus that keeps what is sent on it as text, and delivers what the test gives it. */
export function textBus() {
  const bus = {
    name: "can0",
    sent: [],
    send: ({ id, data }) =>
      bus.sent.push(`${id.toString(16).padStart(3, "0")}#${data.toString("hex")}`.toUpperCase()),
    listen(onFrame) {
      bus.deliver = (...texts) => texts.map((text) => onFrame(frame(text)));
    },
    close() {},
    take: () => bus.sent.splice(0),
  };
  return bus;
}
