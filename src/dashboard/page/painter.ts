/** The most of the page's time that one painter may take, so that the stop button answers even with no GPU. */
const MAX_SHARE = 0.25;
const MAX_REST_MS = 1000;

/** Returns a function that asks for `paint` to run soon. Requests that come meanwhile share one call. */
export function painter(minIntervalMs: number, paint: () => void): () => void {
  let asked = false;
  let notBeforeMs = 0;
  const run = (): void => {
    const startMs = performance.now();
    asked = false;
    notBeforeMs = startMs + minIntervalMs;
    paint();
    // Most of the cost comes after `paint` returns, and shows in when the next frame begins.
    requestAnimationFrame(() => {
      const costMs = performance.now() - startMs;
      if (costMs > minIntervalMs) notBeforeMs = startMs + Math.min(costMs / MAX_SHARE, MAX_REST_MS);
    });
  };
  const wait = (): void => {
    const leftMs = notBeforeMs - performance.now();
    if (leftMs > 0) setTimeout(() => requestAnimationFrame(wait), leftMs);
    else run();
  };
  return () => {
    if (!asked) requestAnimationFrame(wait);
    asked = true;
  };
}
