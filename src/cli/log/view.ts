import { Command } from "commander";
import { parsePort } from "../options.js";
import { onStopRequest } from "../signals.js";
import { withRecording } from "./with-recording.js";

export function viewCommand(): Command {
  return new Command("view")
    .description("play a recording in the dashboard, until Ctrl-C")
    .argument("<file>", "the recording")
    .option("--port <port>", "port of the page, on loopback; 0 picks a free one", parsePort, 0)
    .action((path: string, { port }: { port: number }) =>
      withRecording(path, async (recording) => {
        const { openRecordingDashboard } = await import("../../dashboard/recording-dashboard.js");
        const dashboard = await openRecordingDashboard(recording, port);
        const stopped = new Promise<void>(onStopRequest);
        console.log(`dashboard on ${dashboard.url}`);
        await stopped;
        await dashboard.close();
      }),
    );
}
