import { createReadStream } from "node:fs";
import { buffer } from "node:stream/consumers";
import { InvalidArgumentError, messageOf } from "../robot/errors.js";

const MAX_BYTES = 2 ** 20;

/** A server reads no file for a client, so a path becomes the file's name and bytes. Anything else stays as it is. */
export async function physicsToSend(physics: unknown): Promise<unknown> {
  if (typeof physics !== "string" && !(physics instanceof URL)) return physics;
  const bytes = await buffer(createReadStream(physics, { end: MAX_BYTES })).catch((error: unknown) => {
    throw new InvalidArgumentError(`cannot read physics ${physics}: ${messageOf(error)}`);
  });
  if (bytes.length > MAX_BYTES)
    throw new InvalidArgumentError(
      `physics ${physics} is larger than 1 MiB; check that it is the right file`,
    );
  return { file: String(physics), base64: bytes.toString("base64") };
}
