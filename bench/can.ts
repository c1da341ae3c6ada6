import { setTimeout as sleep } from "node:timers/promises";
import { Backend } from "../src/backend/backend.js";
import { Link } from "../src/backend/link.js";
import { StepRecord } from "../src/backend/step-record.js";
import { formatDurations } from "../src/backend/timing-stats.js";
import type { CanBus, CanFrame } from "../src/can/bus.js";
import { CanDriver } from "../src/can/can-driver.js";
import { createMechanism } from "../src/can/emulator/emulated-driver.js";
import { EmulatedRobot } from "../src/can/emulator/emulated-robot.js";
import { TriFingerPlatformFrontend } from "../src/client/index.js";
import { EXECUTIONS } from "../src/robot/config.js";
import { TRIFINGER_PRO } from "../src/robot/trifinger-pro.js";
import { pluginContext } from "../src/sim/plugin.js";
import { atMost, type Figure, percent, quantile, withConfig, withServer } from "./support.js";

const CYCLES = 30_000;
const SECONDS = 15;

export async function can(): Promise<Figure[]> {
  const figures = await driverWork();
  for (const execution of EXECUTIONS) figures.push(...(await loopTiming(execution)));
  return figures;
}

/** Holds frames until they are asked for, so that the work of their sender and their receiver is timed apart. */
class Mailbag {
  readonly #frames: CanFrame[] = [];
  #receive: (frame: CanFrame) => void = () => {};
  #count = 0;

  /** The bus of the side that sends into this bag and receives from the other. */
  busTo(other: Mailbag, name: string): CanBus {
    return {
      name,
      send: ({ id, data }) => {
        this.#frames[this.#count++] = { id, data: Buffer.from(data) };
      },
      listen: (onFrame) => {
        other.#receive = onFrame;
      },
      close: () => {},
    };
  }

  deliver(): void {
    for (let i = 0; i < this.#count; i++) this.#receive(this.#frames[i]);
    this.#count = 0;
  }
}

/** Decoding six boards' frames, checking them, and encoding their targets. The emulator's work is left out. */
async function driverWork(): Promise<Figure[]> {
  const config = TRIFINGER_PRO;
  const context = pluginContext(config, "cube", () => {});
  const ports = config.hardware.canPorts;
  const [down, up] = [ports.map(() => new Mailbag()), ports.map(() => new Mailbag())];
  const end = (from: Mailbag[], to: Mailbag[]) => (name: string) =>
    from[ports.indexOf(name)].busTo(to[ports.indexOf(name)], name);
  const driver = new CanDriver(config, end(down, up), context.report);
  const emulator = new EmulatedRobot(config, await createMechanism(context), end(up, down));
  const deliver = (bags: Mailbag[]): void => {
    for (const bag of bags) bag.deliver();
  };

  const backend = new Backend(
    new Link(Link.allocate({ config, mode: "lockstep", traits: driver.traits })),
    driver,
    context.report,
  );
  while (backend.catchUp(1)) {
    deliver(down);
    emulator.advance();
    deliver(up);
  }
  if (backend.lifecycle.error !== undefined) throw new Error(backend.lifecycle.error);

  const record = new StepRecord({ config, traits: driver.traits });
  const torqueNm = new Float64Array(config.jointCount).fill(0.01);
  const [driverUs, emulatorUs]: number[][] = [[], []];
  for (let cycle = 0; cycle < CYCLES; cycle++) {
    const startMs = performance.now();
    deliver(down);
    emulator.advance();
    const emulatedMs = performance.now();
    deliver(up);
    driver.observe(record);
    driver.apply(torqueNm);
    driverUs.push(1000 * (performance.now() - emulatedMs));
    emulatorUs.push(1000 * (emulatedMs - startMs));
  }
  const spread = (us: number[]): string =>
    `${quantile(us, 0.5).toFixed(1)} µs, ${quantile(us, 0.99).toFixed(1)} µs`;
  return [
    {
      name: "driver's work for six boards, p50, p99",
      value: spread(driverUs),
      target: atMost(quantile(driverUs, 0.99), 100, "100 µs at p99"),
    },
    { name: "emulator's work, p50, p99", value: spread(emulatorUs) },
  ];
}

function loopTiming(execution: string): Promise<Figure[]> {
  return withConfig(`timing: { execution: ${execution} }`, (config) =>
    withServer(["--driver", "can-emulated", "--config", config], async ({ address }) => {
      const robot = await TriFingerPlatformFrontend.connect(address);
      await robot.appendDesiredAction({ position: robot.info.initialPositionRad });
      await sleep(1000 * SECONDS);
      const { timing } = await robot.getState().finally(() => robot.close());
      if (!timing?.cycle) throw new Error("the server reports no timing");
      return [
        {
          name: `${execution}: periods run`,
          value: percent(timing.cycles / (timing.cycles + timing.missedPeriods)),
        },
        {
          name: `${execution}: start lateness p50, p99`,
          value: `${timing.latenessP50Us} µs, ${timing.latenessP99Us} µs`,
        },
        {
          name: `${execution}: mean RX, DO, TX`,
          value: `${timing.phases.map(({ avgUs }) => avgUs.toFixed(0)).join(", ")} µs`,
        },
        { name: `${execution}: cycle`, value: formatDurations(timing.cycle) },
      ];
    }),
  );
}
