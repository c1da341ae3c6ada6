import { expect, test } from "vitest";
import { parseUserFile } from "../../src/config/user-file.js";
import { refusalOf } from "../support/user-files.js";

const TEXT = "# Tübingen\nname: größe\nlist:\n  - 1\n  - +2.5\n";
const utf16 = (text) => Buffer.from(text, "utf16le");

test.each([
  ["UTF-8", Buffer.from(TEXT)],
  ["UTF-8 with a BOM", Buffer.from(`\uFEFF${TEXT}`)],
  ["UTF-16LE with a BOM", utf16(`\uFEFF${TEXT}`)],
  ["UTF-16BE with a BOM", utf16(`\uFEFF${TEXT}`).swap16()],
  ["UTF-16LE", utf16(TEXT)],
  ["UTF-16BE", utf16(TEXT).swap16()],
  ["CRLF", TEXT.replaceAll("\n", "\r\n")],
  ["CR", TEXT.replaceAll("\n", "\r")],
  ["a Latin-1 comment", Buffer.concat([Buffer.from("# 90° ä", "latin1"), Buffer.from(TEXT.slice(10))])],
])("%s gives the same values and lines", (_, content) => {
  const file = parseUserFile(content, "a.yml");
  expect(file.value).toEqual({ name: "größe", list: [1, 2.5] });
  expect(file.locate(["list", 1])).toBe("a.yml:5");
});

test("anchors and merge keys are followed", () => {
  expect(parseUserFile("a: &x {b: 1}\nc: {<<: *x, d: 2}", "a.yml").value.c).toEqual({ b: 1, d: 2 });
});

test.each([
  ["a:\n  b: 1\n  c: 2\n  b: 3", "a.yml:4: b is given twice, on lines 2 and 4; remove one"],
  ['{"a": 1,\n"a": 2}', "a.yml:2: a is given twice, on lines 1 and 2"],
  ["a:\n\tb: 1", "a.yml:2: this line is indented with a tab"],
  ["a: 1\n---\nb: 2", "a.yml:2: a second document"],
  ["a: 1\nb: [1, 2", "a.yml:2: not valid YAML or JSON"],
  ["a: 1\nb: *c", "a.yml:2: *c refers to nothing"],
  ["```yaml\na: 1\n```", "a.yml:1: this is a Markdown fence"],
  ['// goal\n{"a": 1}', "a.yml:1: this comment is not valid"],
  ["a: 1\nb:\u00a02\nc: 3", "a.yml:2: this line has a no-break space"],
  ["# nothing\n", "a.yml:1: found no keys"],
  ["[1, 2]", "a.yml:1: found no keys"],
  ["PK\x03\x04\0\0", "a.yml: this is not UTF-8 or UTF-16 text"],
  ['"\\e\\n": 1\n"\\e\\n": 2', "a.yml:2: \\u{1b}\\u{a} is given twice"],
])("%j is refused", (content, message) => {
  expect(refusalOf(() => parseUserFile(content, "a.yml"))).toContain(message);
});

test("runaway nesting and aliases are refused", () => {
  const levels = Array.from({ length: 30 }, (_, i) => `k${i + 1}: &k${i + 1} [*k${i}, *k${i}]`);
  const refusal = (content) => refusalOf(() => parseUserFile(content, "a.yml"));
  expect(refusal(`k0: &k0 [1]\n${levels.join("\n")}`)).toContain("not valid YAML or JSON");
  for (const level of ["[", "{a: ", "- ", "? "]) {
    expect(refusal(`a:\n  ${level.repeat(200_000)}`)).toContain(
      "a.yml:2: this is nested more than 64 levels",
    );
  }
  const lists = (count, inside) => `${"[".repeat(count)}${inside}${"]".repeat(count)}`;
  expect(parseUserFile(`a: ${lists(63, 1)}`, "a.yml").value.a.flat(Infinity)).toEqual([1]);
  for (const content of [
    `a: ${lists(64, 1)}`,
    "a: &a [*a]",
    `a: &a ${lists(40, 1)}\nb: ${lists(40, "*a")}`,
  ]) {
    expect(refusal(content)).toContain("nested more than 64 levels");
  }
});
