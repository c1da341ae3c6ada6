import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "vitest";

const folder = process.env.TRIFINGER_REFERENCE_DIR;

export const referencePath = (name) => join(folder, name);
export const referenceJson = (name) => JSON.parse(readFileSync(referencePath(name), "utf8"));

/** A test that needs the upstream reference data. */
export const referenceTest = (name, body) =>
  test(name, ({ skip }) => {
    skip(!folder, "TRIFINGER_REFERENCE_DIR is not set");
    return body();
  });
