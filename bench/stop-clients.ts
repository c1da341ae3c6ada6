/** `ADDRESS DASHBOARD LOAD`: sends one of the costly requests without pause. Each line of output is a new outcome. */
import { setTimeout as sleep } from "node:timers/promises";
import { Connection } from "../src/client/connection.js";
import { messageOf } from "../src/common/errors.js";
import { LOCKSTEP_LOADS, REALTIME_LOADS, type Send } from "./costly-requests.js";

const CONNECTIONS = 4;
const [address, dashboardUrl, name] = process.argv.slice(2);
const { prepare, atOnce = 4, lasts } = { ...REALTIME_LOADS, ...LOCKSTEP_LOADS }[name];
const outcomes = new Set<string>();

async function repeat(send: Send): Promise<void> {
  do {
    const outcome = await send().then(() => "answered", messageOf);
    if (!outcomes.has(outcome)) console.log(outcome);
    outcomes.add(outcome);
    await sleep(0);
  } while (!lasts);
}

process.stdin.resume().on("end", () => process.exit());
const sends = await Promise.all(
  Array.from({ length: CONNECTIONS }, () => prepare(new Connection(address), dashboardUrl)),
);
console.log("ready");
await Promise.all(sends.flatMap((send) => Array.from({ length: atOnce }, () => repeat(send))));
