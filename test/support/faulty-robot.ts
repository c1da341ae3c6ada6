import { appendFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { scratchFile } from "./server.js";

const built = (path) => JSON.stringify(pathToFileURL(`dist/src/can/emulator/${path}.js`).href);

/**
 * `can-emulated` as a plug-in, for `serve`, with a way to meddle. `inject` takes the emulator's fault commands, and
 * `cube X Y YAW`, `jam X Y YAW` (the cube stays there), `heavy` (it weighs 100 times as much) and `force SENSOR NEWTONS`.
 * They act within ten cycles.
 */
export function faultyRobot() {
  const commands = scratchFile("commands.txt", "");
  const source = `import { readFileSync } from "node:fs";
    import { createMechanism, EmulatedCanDriver } from ${built("emulated-driver")};
    import { runFaultCommand } from ${built("fault-commands")};
    export default async (context) => {
      const simulator = await createMechanism(context);
      const driver = new EmulatedCanDriver(context.config, simulator, context.report);
      const { emulator } = driver;
      const forces = new Map();
      const run = (line) => {
        const [name, ...words] = line.split(" ");
        const [x, y, yaw] = words.map(Number);
        const pose = { position: [x, y, 0.0325], orientation: [0, 0, Math.sin(yaw / 2), Math.cos(yaw / 2)] };
        if (name === "cube") simulator.reset([...emulator.truth.position], pose);
        else if (name === "jam") simulator.observeObjects = (out) => out.set([...pose.position, ...pose.orientation]);
        else if (name === "heavy") simulator.setPhysics({ linkMass: 1, objectMass: 100, friction: 1 });
        else if (name === "force") forces.set(x, y);
        else runFaultCommand(emulator, line);
      };
      for (const [i, sensor] of emulator.strainSensors.entries()) {
        const advance = sensor.advance.bind(sensor);
        sensor.advance = (periodMs) => {
          if (forces.has(i)) sensor.wrench[0] = forces.get(i);
          advance(periodMs);
        };
      }
      const apply = driver.apply.bind(driver);
      let [cycles, done] = [0, 0];
      driver.apply = (torqueNm) => {
        const lines = cycles++ % 10 ? [] : readFileSync(${JSON.stringify(commands)}, "utf8").split("\\n");
        while (done < lines.length - 1) run(lines[done++]);
        apply(torqueNm);
      };
      return driver;
    };`;
  return {
    driver: ["--driver", scratchFile("faulty.mjs", source)],
    inject: (line) => appendFileSync(commands, `${line}\n`),
  };
}
