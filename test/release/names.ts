/** Lists the public names of a build, so that they can be compared with those of the release. */
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join, resolve } from "node:path";

const ENTRIES = { "": "src/client/index", "/envs": "src/gym/index", "/plugin": "src/sim/index" };
/** Classes that users get from a function, and so are exported as types alone. */
const MADE = { Env: "src/gym/env", VectorEnv: "src/gym/vector-env" };

function membersOf(value) {
  const names = Object.keys(value);
  for (let type = value; type?.prototype && type !== Error; type = Object.getPrototypeOf(type)) {
    names.push(...Object.getOwnPropertyNames(type.prototype), ...Object.getOwnPropertyNames(type));
  }
  return names.filter((name) => !["constructor", "length", "name", "prototype"].includes(name));
}

export async function typescriptNames(dist) {
  const names = [];
  const add = (name, value) => names.push(name, ...membersOf(value).map((member) => `${name}.${member}`));
  for (const [entry, path] of Object.entries(ENTRIES)) {
    for (const [name, value] of Object.entries(await import(resolve(dist, `${path}.js`)))) {
      add(`trifinger-rpc${entry} ${name}`, value);
    }
    for (const [, list] of readFileSync(join(dist, `${path}.d.ts`), "utf8").matchAll(/\{([^}]*)\}/g)) {
      names.push(...list.match(/\b(?!type\b)\w+/g).map((name) => `trifinger-rpc${entry} ${name}`));
    }
  }
  for (const [name, path] of Object.entries(MADE)) {
    add(`trifinger-rpc/envs ${name}`, (await import(resolve(dist, `${path}.js`)))[name]);
  }
  return [...new Set(names)].sort();
}

export function commandNames(dist, command = []) {
  const help = execFileSync(process.execPath, [join(dist, "src/cli/main.js"), ...command, "--help"], {
    encoding: "utf8",
  });
  const section = (title) => new RegExp(`^${title}:\\n(.*?)(\\n\\n|$(?!\\n))`, "ms").exec(help)?.[1] ?? "";
  const flags = [...section("Options").matchAll(/^ {2}(?:(-\w), )?(--[\w-]+)/gm)].flatMap((match) =>
    match.slice(1).filter(Boolean),
  );
  const inner = [...section("Commands").matchAll(/^ {2}(?!help)([\w-]+)/gm)].map(([, name]) => name);
  return [
    ...flags.map((flag) => ["trifinger", ...command, flag].join(" ")),
    ...inner.flatMap((name) => commandNames(dist, [...command, name])),
  ];
}
