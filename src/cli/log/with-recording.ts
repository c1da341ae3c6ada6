import type { Recording } from "../../recording/index.js";
import { withProgress } from "./progress.js";

/** Opens a recording for a command, and warns if only part of it can be read. */
export async function withRecording(
  path: string,
  use: (recording: Recording) => Promise<void> | void,
): Promise<void> {
  const { Recording } = await import("../../recording/index.js");
  const recording = await withProgress("checking", (onProgress) => Recording.open(path, onProgress));
  try {
    if (recording.problem) console.error(`warning: ${recording.problem.message}; reading what comes before`);
    await use(recording);
  } finally {
    await recording.close();
  }
}
