import { createReadStream } from "node:fs";
import { buffer } from "node:stream/consumers";
import { messageOf } from "../common/errors.js";

const MAX_BYTES = 2 ** 20;

/**
 * A server reads no file for a client, so a path becomes the file's name and bytes. Anything else stays as it is. A problem
 * is the server's to report, because a task may have an option of this name that is no path.
 */
export async function physicsToSend(physics: unknown): Promise<unknown> {
  if (typeof physics !== "string" && !(physics instanceof URL)) return physics;
  const file = String(physics);
  try {
    const bytes = await buffer(createReadStream(physics, { end: MAX_BYTES }));
    if (bytes.length <= MAX_BYTES) return { file, base64: bytes.toString("base64") };
    return { file, problem: `physics ${file} is larger than 1 MiB; check that it is the right file` };
  } catch (error) {
    return { file, problem: `cannot read physics ${file}: ${messageOf(error)}` };
  }
}
