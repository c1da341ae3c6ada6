// The licence notices that must travel with bundled code.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";

/** One text for all the packages that these paths lie in. */
export function noticesOf(paths) {
  const folders = paths.flatMap((path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []);
  return [...new Set(folders)].sort().map(noticeOf).join("\n\n");
}

export function manifestOf(folder) {
  return JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
}

function noticeOf(folder) {
  const { name, version, license, author } = manifestOf(folder);
  const texts = readdirSync(folder)
    .filter((file) => /^(licen[cs]e|copying|notice)/i.test(file))
    .map((file) => readFileSync(join(folder, file), "utf8").trim());
  const by = author ? `, by ${author.name ?? author}` : "";
  const text =
    texts.join("\n\n") || "The package has no licence file. Other entries here give its licence's terms.";
  return `${"=".repeat(80)}\n${name} ${version} (${license})${by}\n\n${text}\n`;
}
