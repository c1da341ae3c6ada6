import instantiate, { type MainModule } from "@mujoco/mujoco";

let engine: Promise<MainModule> | undefined;

/** MuJoCo's WebAssembly module, loaded once per thread. All of a thread's worlds share its memory. */
export function loadMujoco(): Promise<MainModule> {
  engine ??= load();
  return engine;
}

async function load(): Promise<MainModule> {
  // Standard output belongs to the program that runs the simulator.
  const toStderr = (line: string): void => {
    if (line !== "") process.stderr.write(`MuJoCo: ${line}\n`);
  };
  const mujoco = await instantiate({ print: toStderr, printErr: toStderr });
  const log = mujoco.mju_getLogConfig();
  log.logto_file = false;
  mujoco.mju_setLogConfig(log);
  log.delete();
  return mujoco;
}
