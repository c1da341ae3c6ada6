import { once } from "node:events";
import { get, type IncomingMessage } from "node:http";
import type { PrivateServer } from "../src/cli/private-server.js";
import { TriFingerPlatformFrontend } from "../src/client/index.js";
import { atMost, type Figure, residentMb, withConfig, withServer } from "./support.js";

/** For `withServer`, which otherwise serves no dashboard. */
export const WITH_DASHBOARD = ["--dashboard-port", "0"];

const STALLED_PAGES = 12;
const WARM_UP_S = 15;
/** Less than the time after which a stalled page is dropped, so that this measures holding one. */
const STALL_S = 25;

/** Reads the stream as a page does. The function returned closes it and gives the bytes read, or throws if it broke. */
export async function holdDashboardStream(server: PrivateServer): Promise<() => number> {
  const stream = await openStream(server);
  let bytes = 0;
  let failure: Error | undefined;
  stream.on("data", (chunk: Buffer) => {
    bytes += chunk.length;
  });
  stream.on("error", (error) => {
    failure = error;
  });
  return () => {
    if (failure) throw new Error("the dashboard's stream broke", { cause: failure });
    stream.destroy();
    return bytes;
  };
}

/** Pages that stop reading, beside one that goes on and so tells how much they leave unread. */
export function dashboard(): Promise<Figure[]> {
  // Every step of a lockstep run. At 1 kHz, the kernel's buffers would hide most of what a page leaves unread.
  return withConfig("timing: { streaming_divider: 1 }", (config) =>
    withServer(["--mode", "lockstep", "--config", config, ...WITH_DASHBOARD], async (server) => {
      const robot = await TriFingerPlatformFrontend.connect(server.address);
      const batch = Array(1000).fill({ position: robot.info.initialPositionRad });
      const drive = async (seconds: number): Promise<void> => {
        const untilMs = performance.now() + 1000 * seconds;
        while (performance.now() < untilMs) await robot.appendDesiredActions(batch);
      };
      const pages = await Promise.all(Array.from({ length: STALLED_PAGES }, () => openStream(server)));
      for (const page of pages) page.resume();
      await drive(WARM_UP_S);

      const closeReader = await holdDashboardStream(server);
      const beforeMb = await residentMb(server.pid);
      for (const page of pages) page.pause();
      await drive(STALL_S);
      const afterMb = await residentMb(server.pid);
      const unreadMb = (STALLED_PAGES * closeReader()) / 2 ** 20;
      for (const page of pages) page.destroy();
      await robot.close();

      const share = (afterMb - beforeMb) / unreadMb;
      return [
        { name: `left unread by ${STALLED_PAGES} pages in ${STALL_S} s`, value: `${unreadMb.toFixed(0)} MB` },
        { name: "resident memory before, after", value: `${beforeMb.toFixed(0)}, ${afterMb.toFixed(0)} MB` },
        {
          name: "growth over what was left unread",
          value: share.toFixed(3),
          target: atMost(share, 0.1, "0.1"),
        },
      ];
    }),
  );
}

async function openStream({ dashboardUrl }: PrivateServer): Promise<IncomingMessage> {
  if (!dashboardUrl) throw new Error("the server has no dashboard; start it with WITH_DASHBOARD");
  const [response]: IncomingMessage[] = await once(get(`${dashboardUrl}/api/stream`), "response");
  if (response.statusCode !== 200) throw new Error(`the dashboard answered ${response.statusCode}`);
  return response;
}
