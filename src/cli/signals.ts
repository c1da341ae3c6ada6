export const STOP_SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
/** npm passes a terminal's Ctrl-C on to its child, which so gets it twice. */
const SIGNAL_ECHO_MS = 200;

/** Calls `stop` for each Ctrl-C or the like, instead of letting it kill the process. */
export function onStopRequest(stop: () => void): void {
  let signalledAtMs = -Infinity;
  for (const signal of STOP_SIGNALS) {
    process.on(signal, () => {
      if (performance.now() - signalledAtMs < SIGNAL_ECHO_MS) return;
      signalledAtMs = performance.now();
      stop();
    });
  }
}
