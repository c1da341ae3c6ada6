import { pathToFileURL } from "node:url";
import { InvalidArgumentError, messageOf } from "../common/errors.js";

/** The default export of a user's module. Paths come from whoever starts the server, never from a request. */
export async function importDefault(path: string): Promise<unknown> {
  try {
    return (await import(pathToFileURL(path).href)).default;
  } catch (error) {
    throw new InvalidArgumentError(`cannot load ${path}: ${messageOf(error)}`, { cause: error });
  }
}
