import { scratchFile } from "./server.js";

/** The path of a driver for hardware that has no cameras and never moves. */
export const stillHardware = () =>
  scratchFile(
    "hardware.mjs",
    `export default ({ config }) => ({
       traits: { name: "rig", hardware: true, lockstep: false, tracksObject: false },
       reset() {}, apply() {}, close() {},
       observe(out) { out.robot.position.set(config.initialPositionRad); },
     });`,
  );
