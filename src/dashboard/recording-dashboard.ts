import { basename } from "node:path";
import { Cameras } from "../camera/cameras.js";
import { DEFAULT_HOST } from "../common/address.js";
import { InvalidArgumentError } from "../common/errors.js";
import type { Diagnostic } from "../gen/trifinger/v1/diagnostics.js";
import { configOf, type Recording } from "../recording/index.js";
import { Access } from "../server/access/access.js";
import type { Dashboard } from "../server/dashboard-hook.js";
import { createLog } from "../server/log.js";
import { streamEvents } from "./event-stream.js";
import { imagesRoute } from "./images-route.js";
import { HEARTBEAT_MS, LOG_LENGTH, type Message } from "./messages.js";
import { marksOf, recordedFrame } from "./recorded-frames.js";
import { recordedImages } from "./recorded-images.js";
import { setupOf, shownScene } from "./samples.js";
import { type Route, send, WebServer } from "./web-server.js";

const HEARTBEAT: Message = { server: { clients: 0, devices: [], environments: [], demoRunning: false } };

/** Serves the page over a recording, on loopback. Each page keeps its own place, and asks for the frame there. */
export async function openRecordingDashboard(recording: Recording, port: number): Promise<Dashboard> {
  const { path, header, runs } = recording;
  const recordedSteps = runs.reduce((sum, { length }) => sum + length, 0);
  if (recordedSteps === 0)
    throw new InvalidArgumentError(`${path} has no steps, so there is nothing to play`);
  const config = configOf(header);
  const scene = shownScene(config, header.objects);
  const setup = {
    ...setupOf(`${basename(path)} · ${header.robot.driver}`, config, scene, header.cameras),
    recordedSteps,
    marks: marksOf(recording),
    hasRewards: recording.episodes.length > 0,
  };
  const diagnostics: Diagnostic[] = [];
  for await (const diagnostic of recording.diagnostics()) {
    if (diagnostics.push(diagnostic) > LOG_LENGTH) diagnostics.shift();
  }

  const report = createLog();
  const cameras = new Cameras(header.cameras, header.robot, undefined, report, header.scene);
  const routes: Record<string, Route> = {
    "GET /api/stream": {
      needs: "read",
      handle: ({ response }) =>
        streamEvents(response, { setup, diagnostics }, HEARTBEAT_MS, async () => HEARTBEAT),
    },
    "GET /api/frame": {
      needs: "read",
      async handle({ query, response }): Promise<void> {
        const [place, after] = [Number(query.get("place")), Number(query.get("after") ?? -1) || 0];
        const frame = await recordedFrame(recording, place, after, config.timing.streamingDivider);
        send(response, "application/json", JSON.stringify(frame));
      },
    },
    "GET /api/images": imagesRoute(() => recordedImages(recording, cameras.images)),
  };
  const server = new WebServer({ host: DEFAULT_HOST, access: new Access(undefined), routes, report });
  return {
    url: await server.listen(port),
    async close(): Promise<void> {
      server.close();
      await cameras.close();
    },
  };
}
