import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    maxWorkers: 2,
    testTimeout: 60_000,
    hookTimeout: 60_000,
    // Or a compiler would run beside the tests. CI runs those of the fast simulator again with native code.
    env: { TRIFINGER_KERNEL: process.env.TRIFINGER_KERNEL ?? "wasm" },
  },
});
