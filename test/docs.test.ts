import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { runNode, sharedServer } from "./support/server.js";

const PAGES = ["README.md", ...readdirSync("docs", { recursive: true }).map((name) => join("docs", name))]
  .filter((path) => path.endsWith(".md"))
  .map((path) => [path, readFileSync(path, "utf8")]);

const server = sharedServer("--mode", "lockstep");
const blocks = PAGES.flatMap(([path, text]) =>
  [...text.matchAll(/^```[tj]s\n(.*?)^```/gms)].map(([, code]) => [path, code]),
);

test.each(blocks)("the code in %s runs", async (_path, code) => {
  const result = await runNode(["--input-type=module", "-e", code], { TRIFINGER_ADDRESS: server.address });
  expect(result).toMatchObject({ code: 0, stderr: "" });
});

test("links lead to files and headings that exist", () => {
  const anchorsOf = (path) =>
    [...readFileSync(path, "utf8").matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
      heading
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );
  const broken = PAGES.flatMap(([page, text]) =>
    [...text.matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]+))?\)/g)].flatMap(([link, file, anchor]) => {
      const target = file ? join(dirname(page), file) : page;
      return existsSync(target) && (!anchor || anchorsOf(target).includes(anchor)) ? [] : `${page}: ${link}`;
    }),
  );
  expect(broken).toEqual([]);
});
