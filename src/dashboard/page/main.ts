import type { Frame, Message, Setup } from "../messages.js";
import { ArenaView } from "./arena-view.js";
import { CameraStrip } from "./camera-strip.js";
import { Controls } from "./controls.js";
import { byId, setText } from "./dom.js";
import { Feed } from "./feed.js";
import { Player } from "./player.js";
import { Plots } from "./plots.js";
import { addToLog, clearLog, showPhase, showRun, showServer } from "./readouts.js";
import { WorldChoice } from "./world-choice.js";
import { WorldList } from "./world-list.js";

const choice: WorldChoice = new WorldChoice(() => feed.reconnect());
const feed = new Feed(() => choice.world, receive, onFreshOrStale);
const controls = new Controls(feed);
const plots = new Plots();
const view = new ArenaView();
const cameras = new CameraStrip();
const worlds = new WorldList((index) => choice.watchWorld(index));
const player = new Player(show, () => plots.clear(), showLatestRun);
let setup: Setup | undefined;
let latest: Frame | undefined;

function receive(message: Message): void {
  if (message.setup) configure(message.setup);
  if (message.worldClosed) choice.forget();
  if (message.frame) show(message.frame);
  if (message.server && setup) {
    showServer(message.server, setup);
    controls.show(message.server, choice.world !== "");
    choice.show(message.server);
    // A lockstep server whose own robot has not run, such as a private one, is there for its environments.
    if (setup.live?.lockstep && latest?.state.run === 0) choice.offerFirstWorld();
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

function onFreshOrStale(): void {
  if (!feed.fresh) {
    player.pause();
    controls.forgetServer();
  }
  showLatestRun();
}

function showLatestRun(): void {
  if (setup && latest) showRun(latest, setup);
  showPhase(feed.fresh ? latest?.state : undefined, setup?.live ? undefined : player.playing);
}
