// Bundles dist/ with its dependencies, and copies what they load at run time. Run by scripts/bundle.
import { cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { build } from "esbuild";
import { manifestOf, noticesOf } from "./notices.js";

const root = process.argv[2];
// One flat folder, so that "./x-worker.js" is right from any chunk. It is two levels down because the gRPC packages
// look for their files in `${__dirname}/../../proto`.
const code = join(root, "dist/cli");

const ASSETS = {
  "dist/src/dashboard/public": "dist/cli/public",
  "node_modules/@mujoco/mujoco/mujoco.wasm": "dist/cli/mujoco.wasm",
  "node_modules/@grpc/reflection/build/proto": "proto",
  "node_modules/grpc-health-check/proto": "proto",
  // Loaded through createRequire, which esbuild does not follow. So is socketcan, which stays out.
  "node_modules/mathjs/lib/browser/math.js": "node_modules/mathjs/lib/browser/math.js",
};

/** What the CommonJS dependencies expect to find. */
const BANNER = `import { createRequire as __createRequire } from "node:module";
import { fileURLToPath as __fileURLToPath } from "node:url";
const require = __createRequire(import.meta.url);
const __dirname = __fileURLToPath(new URL(".", import.meta.url));`;

// From the sources, because dist/ keeps the output of files that are gone.
const entries = ["src", "envs"].flatMap((folder) =>
  readdirSync(folder, { recursive: true })
    .filter((name) => /-(worker|entry)\.ts$/.test(name))
    .map((name) => join("dist", folder, name.replace(/ts$/, "js"))),
);
const { metafile } = await build({
  entryPoints: ["dist/src/cli/main.js", ...entries].map((path) => ({ in: path, out: basename(path, ".js") })),
  outdir: code,
  bundle: true,
  splitting: true,
  format: "esm",
  platform: "node",
  target: "node20",
  keepNames: true,
  banner: { js: BANNER },
  metafile: true,
  logLevel: "warning",
});
for (const [from, to] of Object.entries(ASSETS)) cpSync(from, join(root, to), { recursive: true });
writeFileSync(join(root, "package.json"), '{ "type": "module" }\n');

const inputs = Object.keys(metafile.inputs);
for (const input of inputs.filter((path) => path.startsWith("dist/"))) {
  for (const [, target] of readFileSync(input, "utf8").matchAll(/new URL\("([^"]+)", import\.meta\.url\)/g)) {
    if (!existsSync(join(code, target))) throw new Error(`${input} loads ${target}, which the bundle lacks`);
  }
}

// The single-file build of mathjs has its dependencies inside.
const inMathjs = Object.keys(manifestOf("node_modules/mathjs").dependencies).map(
  (name) => `node_modules/${name}`,
);
const notices = [
  noticesOf([...inputs, ...Object.keys(ASSETS), ...inMathjs]),
  readFileSync(join(code, "public/licenses.txt")),
];
writeFileSync(join(root, "THIRD-PARTY-LICENSES.txt"), notices.join("\n\n"));
