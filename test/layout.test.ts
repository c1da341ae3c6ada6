import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";

const BASE = ["src/common", "src/compute", "src/robot"];
const CORE = [...BASE, "src/backend"];
const DOMAIN = [...CORE, "src/config", "src/sim", "src/can", "src/camera", "src/tracking", "envs"];
const RUNNING = [...DOMAIN, "src/drivers", "src/skills", "src/worlds"];

/** The first prefix that matches a file says what it may import, besides its own folder. */
const MAY_IMPORT = {
  "src/common": [],
  "src/compute": [],
  "src/gen": [],
  "src/robot": BASE,
  "src/config": BASE,
  "src/backend": BASE,
  "src/sim": CORE,
  "src/can/emulator": [...CORE, "src/can", "src/sim"],
  "src/can": CORE,
  "src/camera": BASE,
  "src/tracking": [...BASE, "src/camera"],
  envs: [...BASE, "src/config", "src/camera"],
  "src/drivers": DOMAIN,
  "src/skills": DOMAIN,
  "src/worlds": RUNNING,
  "src/recording": [...RUNNING, "src/gen"],
  "src/server": [...RUNNING, "src/gen", "src/recording"],
  "src/client": [...BASE, "src/gen"],
  "src/gym": [...RUNNING, "src/gen", "src/client", "src/server/services"],
  "src/fitting": [...DOMAIN, "src/gen", "src/recording", "src/client"],
  "src/self-test": [...DOMAIN, "src/client", "src/fitting"],
  "src/dashboard": ["src", "envs"],
  "src/cli": ["src", "envs"],
};

test("files are written through save, but for a live recording, the log that is appended to, and the kernels' cache", () => {
  const writers = readdirSync("src", { recursive: true })
    .filter((name) => name.endsWith(".ts"))
    .filter((name) =>
      /\b((write|append|copy)File(Sync)?|createWriteStream|createNewFile)\(/.test(
        readFileSync(join("src", name), "utf8"),
      ),
    );
  expect(writers.sort()).toEqual([
    "can/can-driver.ts",
    "cli/save.ts",
    "compute/native/compiler-entry.ts",
    "recording/new-file.ts",
    "server/recorder/writer-worker.ts",
  ]);
});

test("imports point one way", () => {
  const files = ["src", "envs"].flatMap((root) =>
    readdirSync(root, { recursive: true }).map((name) => join(root, name)),
  );
  const inside = (path, folder) => path.startsWith(`${folder}/`);
  const wrong = files
    .filter((file) => file.endsWith(".ts"))
    .flatMap((file) => {
      const folder = Object.keys(MAY_IMPORT).find((prefix) => inside(file, prefix));
      return [...readFileSync(file, "utf8").matchAll(/(?:from |import\()"(\.[^"]+)"/g)]
        .map(([, specifier]) => join(dirname(file), specifier))
        .filter((target) => ![folder, ...MAY_IMPORT[folder]].some((allowed) => inside(target, allowed)))
        .map((target) => `${file} imports ${target}`);
    });
  expect(wrong).toEqual([]);
});
