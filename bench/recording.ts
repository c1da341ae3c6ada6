import { stat } from "node:fs/promises";
import { join } from "node:path";
import { TriFingerPlatformFrontend } from "../src/client/index.js";
import { Recording } from "../src/recording/index.js";
import { holdDashboardStream, WITH_DASHBOARD } from "./dashboard.js";
import { measureLoop } from "./realtime.js";
import { atMost, type Figure, runCli, type Usage, withFolder, withServer } from "./support.js";

const SHORT_STEPS = 50_000;
const LONG_STEPS = 10 * SHORT_STEPS;
const BATCH_STEPS = 1000;

export function recording(): Promise<Figure[]> {
  return withFolder(async (folder) => [...(await whileRealtime(folder)), ...(await afterLockstep(folder))]);
}

/** The realtime benchmark, with its targets, on a server that records and feeds a dashboard. */
async function whileRealtime(folder: string): Promise<Figure[]> {
  const path = join(folder, "realtime.mcap");
  const figures = await withServer(["--record", path, ...WITH_DASHBOARD], async (server) => {
    const closeStream = await holdDashboardStream(server);
    return measureLoop(server).finally(closeStream);
  });
  const recorded = await Recording.open(path);
  await recorded.close();
  if (recorded.problem) throw recorded.problem;
  const [{ steps, length }] = recorded.runs;
  const missing = length - steps;
  return [
    ...figures,
    {
      name: "steps missing from the recording",
      value: `${missing} of ${length}`,
      target: atMost(missing, 0, "0"),
    },
  ];
}

async function afterLockstep(folder: string): Promise<Figure[]> {
  const [short, long] = [join(folder, "short.mcap"), join(folder, "long.mcap")];
  await stepsPerSecond(SHORT_STEPS, "--record", short);
  const recording = await stepsPerSecond(LONG_STEPS, "--record", long);
  const plain = await stepsPerSecond(LONG_STEPS);
  const [shortExport, longExport] = [
    await runCli("log", "export", short, "-o", `${short}.csv`),
    await runCli("log", "export", long, "-o", `${long}.csv`),
  ];
  const growth = longExport.peakMb / shortExport.peakMb;
  const rate = ({ seconds }: Usage): string => `${Math.round(LONG_STEPS / seconds)} steps/s`;
  return [
    {
      name: "lockstep batches, recorded and not",
      value: `${Math.round(recording)}, ${Math.round(plain)} steps/s`,
    },
    { name: "recorded over not", value: (recording / plain).toFixed(2) },
    { name: "file size per step", value: `${Math.round((await stat(long)).size / LONG_STEPS)} bytes` },
    { name: "log info", value: rate(await runCli("log", "info", long)) },
    { name: "log replay", value: rate(await runCli("log", "replay", long)) },
    { name: "log export", value: rate(longExport) },
    {
      name: `export's memory, ${SHORT_STEPS} and ${LONG_STEPS} steps`,
      value: `${Math.round(shortExport.peakMb)}, ${Math.round(longExport.peakMb)} MB`,
    },
    { name: "the longer over the shorter", value: growth.toFixed(3), target: atMost(growth, 1.1, "1.1") },
  ];
}

function stepsPerSecond(steps: number, ...serveArguments: string[]): Promise<number> {
  return withServer(["--mode", "lockstep", ...serveArguments], async ({ address }) => {
    const robot = await TriFingerPlatformFrontend.connect(address);
    const sway = Array.from({ length: BATCH_STEPS }, (_, t) => ({
      position: robot.info.initialPositionRad.map((q) => q + 0.1 * Math.sin((2 * Math.PI * t) / BATCH_STEPS)),
    }));
    const startMs = performance.now();
    for (let t = 0; t < steps; t += BATCH_STEPS) await robot.appendDesiredActions(sway);
    await robot.close();
    return (1000 * steps) / (performance.now() - startMs);
  });
}
