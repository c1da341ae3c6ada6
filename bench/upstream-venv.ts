import { existsSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import { fromRoot, run, runPython } from "./support.js";

const VENV = fromRoot("bench/.venv-upstream");

/** Runs a script of `bench/` with the upstream simulator and native MuJoCo, which are installed on first use. */
export async function upstreamPython<Result>(script: string, ...scriptArguments: string[]): Promise<Result> {
  if (!existsSync(`${VENV}/installed`)) {
    console.error("installing the upstream simulator in bench/.venv-upstream");
    await run("python3", ["-m", "venv", VENV]);
    await run(`${VENV}/bin/pip`, [
      "install",
      "--quiet",
      "--editable",
      fromRoot("python"),
      "--requirement",
      fromRoot("bench/upstream-requirements.txt"),
    ]);
    await writeFile(`${VENV}/installed`, "");
  }
  return runPython(VENV, script, scriptArguments);
}
