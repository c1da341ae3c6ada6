// Compiles the fast simulator's physics to WebAssembly. Run by `npm run build`, after tsc.
import { writeFileSync } from "node:fs";
import { compileKernel } from "../dist/src/sim/fast/compile-kernel.js";

writeFileSync("dist/src/sim/fast/kernel.wasm", compileKernel());
