import { readFileSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { expandRandomization } from "../src/config/randomization.js";
import { PARAMETER_ROWS } from "../src/robot/parameters.js";

const PAGE = "docs/randomization.md";
const TABLE = /^\| Key \| Drawn.*?\n\n/ms;
const DRAWS = {
  range: "range",
  "log range": "log range",
  "whole range": "whole range",
  normal: "deviation",
  given: "as given",
  file: "from a file",
};

function table() {
  const presets = [true, "real"].map((name) => expandRandomization(name, 0));
  const show = (value) => (Array.isArray(value) ? `[${value.join(", ")}]` : (value ?? ""));
  const rows = PARAMETER_ROWS.filter(([, { draw }]) => draw !== "seed").map(
    ([name, { draw, width, bounds, unit, meaning }]) => [
      `\`${name}\``,
      `${DRAWS[draw]}${width > 1 ? `, ${width} values` : ""}`,
      `${bounds[0]} to ${bounds[1]} ${unit}`.trim(),
      ...presets.map((preset) => show(preset[name])),
      meaning,
    ],
  );
  const header = ["Key", "Drawn", "Bounds", "`True`", '`"real"`', "Meaning"];
  return `${[header, header.map(() => "---"), ...rows].map((cells) => `| ${cells.join(" | ")} |`).join("\n")}\n\n`;
}

test("the manual's table of parameters is the code's; run with UPDATE_DOCS=1 to rewrite it", () => {
  if (process.env.UPDATE_DOCS) writeFileSync(PAGE, readFileSync(PAGE, "utf8").replace(TABLE, table));
  expect(TABLE.exec(readFileSync(PAGE, "utf8"))[0]).toBe(table());
});
