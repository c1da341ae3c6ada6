import instantiate, { type MainModule } from "@mujoco/mujoco";

let engine: Promise<MainModule> | undefined;

/** MuJoCo's WebAssembly module, loaded once per thread. All of a thread's worlds share its memory. */
export function loadMujoco(): Promise<MainModule> {
  // Standard output belongs to the program that runs the simulator.
  engine ??= instantiate({ print: (line: string): void => void process.stderr.write(`${line}\n`) });
  return engine;
}
