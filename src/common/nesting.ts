import { InvalidArgumentError, messageOf } from "./errors.js";

/** Far more than any file or option needs, and far less than overflows a stack. The Python client has the same. */
export const MAX_DEPTH = 64;
export const TOO_DEEP = `nested more than ${MAX_DEPTH} levels deep`;

/** Refuses lists and objects that recursive code could not walk, which includes any that contains itself. */
export function checkDepth(name: string, value: unknown, depth = 1): void {
  if (typeof value !== "object" || value === null || ArrayBuffer.isView(value)) return;
  if (depth > MAX_DEPTH)
    throw new InvalidArgumentError(`${name} is ${TOO_DEEP}, or contains itself; flatten it`);
  for (const item of Array.isArray(value) ? value : Object.values(value)) checkDepth(name, item, depth + 1);
}

/** Parses JSON that came from outside this process. */
export function parseShallowJson(name: string, text: string): unknown {
  // Before parsing, which takes seconds over some megabytes of brackets.
  let [depth, quoted] = [0, false];
  for (let i = 0; i < text.length; i++) {
    const character = text[i];
    if (character === '"') quoted = !quoted;
    else if (quoted) i += character === "\\" ? 1 : 0;
    else if (character === "[" || character === "{") depth++;
    else if (character === "]" || character === "}") depth--;
    if (depth > MAX_DEPTH) throw new InvalidArgumentError(`${name} is ${TOO_DEEP}; flatten it`);
  }
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new InvalidArgumentError(`${name} is not JSON: ${messageOf(error)}`);
  }
}
