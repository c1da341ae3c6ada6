import type { Frame, Message, Setup } from "../messages.js";
import { ArenaView } from "./arena-view.js";
import { CameraStrip } from "./camera-strip.js";
import { Controls } from "./controls.js";
import { byId, setText } from "./dom.js";
import { Feed } from "./feed.js";
import { Player } from "./player.js";
import { Plots } from "./plots.js";
import { addToLog, clearLog, showRun, showServer } from "./readouts.js";
import { WorldList } from "./world-list.js";

const feed = new Feed(receive);
const controls = new Controls(feed);
const plots = new Plots();
const view = new ArenaView();
const cameras = new CameraStrip();
const worlds = new WorldList((index) => controls.watchWorld(index));
const player = new Player(show, () => plots.clear(), showLatestRun);
let setup: Setup | undefined;
let latest: Frame | undefined;

function receive(message: Message): void {
  if (message.setup) configure(message.setup);
  if (message.worldClosed) controls.watchOwnRobot();
  if (message.frame) show(message.frame);
  if (message.server && setup) {
    showServer(message.server, setup);
    controls.show(message.server);
    if (latest?.state.run === 0 && !latest.state.error) controls.offerFirstWorld();
  }
  addToLog(message.diagnostics ?? []);
}

function configure(next: Setup): void {
  setup = next;
  latest = undefined;
  setText(byId("title"), next.title);
  // Each stream begins with the recent diagnostics.
  clearLog();
  for (const part of [controls, plots, view, cameras, player]) part.configure(next);
}

function show(frame: Frame): void {
  latest = frame;
  showLatestRun();
  worlds.show(frame);
  plots.add(frame);
  view.show(frame);
  cameras.show(frame.now);
}

function showLatestRun(): void {
  if (setup && latest) showRun(latest, setup, player.playing);
}
