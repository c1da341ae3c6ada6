import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";

const CORE = ["src/robot", "src/backend"];
const DOMAIN = [...CORE, "src/config", "src/sim", "src/can", "src/camera", "src/tracking", "envs", "src/gen"];

/** The first prefix that matches a file says what it may import, besides its own folder. */
const MAY_IMPORT = {
  "src/robot": [],
  "src/gen": [],
  "src/config": ["src/robot"],
  "src/backend": ["src/robot"],
  "src/sim": CORE,
  "src/can/emulator": [...CORE, "src/can", "src/sim"],
  "src/can": CORE,
  "src/camera": ["src/robot"],
  "src/tracking": ["src/robot", "src/camera"],
  envs: ["src/robot", "src/config", "src/camera"],
  "src/worlds": DOMAIN,
  "src/recording": [...DOMAIN, "src/worlds"],
  "src/server": [...DOMAIN, "src/worlds", "src/recording"],
  "src/client": ["src/robot", "src/gen"],
  "src/gym": ["src/robot", "src/gen", "src/client", "src/worlds", "envs"],
  "src/fitting": [...DOMAIN, "src/recording", "src/client"],
  "src/dashboard": ["src", "envs"],
  "src/cli": ["src", "envs"],
};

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
