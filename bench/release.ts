import { existsSync } from "node:fs";
import { mkdir, writeFile } from "node:fs/promises";
import { fromRoot, run } from "./support.js";

const COMMIT = "edefbd1";
const FOLDER = fromRoot("bench/.venv-release");

/** The last release's Python sources, which start that release's server. It is built from the history on first use. */
export async function releasedPythonPath(): Promise<string> {
  if (!existsSync(`${FOLDER}/installed`)) {
    console.error("building the last release in bench/.venv-release");
    await mkdir(FOLDER, { recursive: true });
    await run("git", ["archive", "--output", `${FOLDER}/source.tar`, COMMIT], { cwd: fromRoot("") });
    await run("tar", ["xf", "source.tar"], { cwd: FOLDER });
    await run("npm", ["ci", "--ignore-scripts", "--include=dev", "--no-audit", "--no-fund"], { cwd: FOLDER });
    await run("npm", ["run", "build"], { cwd: FOLDER });
    await writeFile(`${FOLDER}/installed`, "");
  }
  return `${FOLDER}/python/src`;
}
