import type { Progress } from "../../recording/index.js";

/** A terminal's line is rewritten; a log gets a new one each time, so less often. */
const INTERVAL_MS = process.stderr.isTTY ? 250 : 5000;
const CLEAR_LINE = "\r\x1b[K";

/** Shows on standard error how far `work` is, unless it is over at once. */
export async function withProgress<Result>(
  label: string,
  work: (onProgress: Progress) => Promise<Result>,
): Promise<Result> {
  const { stderr } = process;
  let shownAtMs = performance.now();
  try {
    return await work((fraction) => {
      if (performance.now() - shownAtMs < INTERVAL_MS) return;
      shownAtMs = performance.now();
      const text = `${label}: ${Math.floor(100 * fraction)}%`;
      stderr.write(stderr.isTTY ? `${CLEAR_LINE}${text}` : `${text}\n`);
    });
  } finally {
    if (stderr.isTTY) stderr.write(CLEAR_LINE);
  }
}
