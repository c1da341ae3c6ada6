import { Backend } from "../../src/backend/backend.js";
import { createFrontend } from "../../src/backend/frontend.js";
import { Link } from "../../src/backend/link.js";
import { createAction, setAction } from "../../src/robot/action.js";
import { TRIFINGER_PRO } from "../../src/robot/trifinger-pro.js";

export const torque = (value) => ({ torque: Array(9).fill(value) });

/** A robot that stays where the test puts it, and remembers the torques that it gets. */
export function scriptedDriver({ hardware = false, resetCycles = 0, ...overrides } = {}) {
  const driver = {
    traits: { name: "scripted", hardware, lockstep: true, tracksObject: false },
    position: [...TRIFINGER_PRO.initialPositionRad],
    torques: [],
    reset: () => (resetCycles > 0 ? pushFor(resetCycles, 0.01) : undefined),
    observe: (out) => out.robot.position.set(driver.position),
    apply: (torqueNm) => void driver.torques.push(torqueNm[0]),
    close() {},
    ...overrides,
  };
  return driver;
}

export function* pushFor(cycles, torqueNm) {
  const action = createAction(9);
  setAction(action, torque(torqueNm));
  for (let i = 0; i < cycles; i++) yield action;
}

/** The realtime backend and its frontend, with a clock that only `tick` moves. */
export function manualLoop(driver = scriptedDriver(), settings = {}) {
  const config = { ...TRIFINGER_PRO, ...settings, run: { ...TRIFINGER_PRO.run, ...settings.run } };
  const link = new Link(Link.allocate({ config, mode: "realtime", traits: driver.traits }));
  const diagnostics = [];
  const report = (diagnostic) => diagnostics.push(diagnostic);
  const backend = new Backend(link, driver, report);
  const frontend = createFrontend(link, { kick() {}, onProgress() {} }, report);
  let nowMs = 0;
  const loop = {
    ...frontend,
    backend,
    driver,
    diagnostics,
    async tick(cycles = 1) {
      for (let i = 0; i < cycles; i++) {
        backend.receive(nowMs++);
        backend.decide();
        backend.send();
        frontend.waiters.poll();
      }
      await new Promise(setImmediate);
    },
    /** Ticks until a call settles. */
    async settle(call) {
      let settled = false;
      const result = call.finally(() => (settled = true));
      const outcome = Promise.allSettled([result]);
      while (!settled) await loop.tick();
      await outcome;
      return result;
    },
    client(address) {
      const client = { address, connected: true };
      client.append = async (...actions) =>
        (await frontend.control.append(client, { actions, run: 0, controllerName: "agent" })).t;
      return client;
    },
    step: (t, cancellation) => frontend.steps.when({ t, run: 0 }, () => frontend.steps.read(t), cancellation),
  };
  return loop;
}
