import binaryen from "binaryen";
import { cellsOf, recordProgram } from "../../compute/program.js";
import { addFunction } from "../../compute/wasm.js";
import { SHARED, WORLD } from "./fields.js";
import { control } from "./physics/control.js";
import { latchFault } from "./physics/faults.js";
import { step } from "./physics/step.js";

/** The module that `Kernel` loads. Only the build runs this, so users need no compiler. */
export function compileKernel(): Uint8Array {
  const module = new binaryen.Module();
  module.setFeatures(binaryen.Features.SIMD128);
  module.addMemoryImport("0", "kernel", "memory");
  const memory = { ...cellsOf("world", WORLD), ...cellsOf("shared", SHARED) };
  for (const [name, program] of Object.entries({ control, step, latchFault })) {
    addFunction(
      module,
      name,
      recordProgram(() => program(memory)),
    );
  }
  addAdvance(module);
  if (!module.validate()) throw new Error("the kernel is not valid WebAssembly");
  return module.emitBinary();
}

/** `advance(block, steps)` calls the three in turn, at least once. */
function addAdvance(module: binaryen.Module): void {
  const { i32, local } = module;
  const stages = ["control", "step", "latchFault"].map((name) =>
    module.call(name, [local.get(0, binaryen.i32)], binaryen.none),
  );
  const remaining = local.tee(1, i32.sub(local.get(1, binaryen.i32), i32.const(1)), binaryen.i32);
  const loop = module.loop(
    "again",
    module.block(null, [...stages, module.br("again", i32.gt_s(remaining, i32.const(0)))]),
  );
  module.addFunction("advance", binaryen.createType([binaryen.i32, binaryen.i32]), binaryen.none, [], loop);
  module.addFunctionExport("advance", "advance");
}
