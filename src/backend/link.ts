import type { RobotConfig } from "../robot/config.js";
import type { LoopMode } from "../robot/status.js";
import { MAX_BATCH } from "../robot/validation.js";
import { ActionQueue, type ActionQueueMemory } from "./action-queue.js";
import { CommandQueue, type CommandQueueMemory } from "./command-queue.js";
import type { DriverTraits } from "./driver.js";
import { LatestCycle, type LatestCycleMemory } from "./latest-cycle.js";
import { Mailbox, type MailboxMemory } from "./mailbox.js";
import { StepRecord } from "./step-record.js";
import { TimeSeries, type TimeSeriesMemory } from "./time-series.js";
import { TimingStats } from "./timing-stats.js";

/** How many steps can be read back, and how many actions may wait before an append blocks. */
const HISTORY_LENGTH = 1000;
/** Per joint. */
export const MAX_UNFINISHED_COMMANDS = 4096;

export interface RobotSetup {
  readonly config: RobotConfig;
  readonly mode: LoopMode;
  readonly traits: DriverTraits;
}

export interface LinkMemory extends RobotSetup {
  readonly mailbox: MailboxMemory;
  readonly queue: ActionQueueMemory;
  readonly commands: CommandQueueMemory;
  readonly series: TimeSeriesMemory;
  readonly latest: LatestCycleMemory;
  readonly timing: Float64Array;
}

/** All that the backend and the frontend share. They may be on one thread or on two. */
export class Link implements RobotSetup {
  readonly config: RobotConfig;
  readonly mode: LoopMode;
  readonly traits: DriverTraits;
  readonly mailbox: Mailbox;
  readonly queue: ActionQueue;
  readonly commands: CommandQueue;
  readonly series: TimeSeries;
  readonly latest: LatestCycle;
  readonly timing: TimingStats;

  /** A private world, of which there may be thousands, gives `stepsAtOnce`. It gets no more room than that, and none for commands. */
  static allocate({ config, mode, traits }: RobotSetup, stepsAtOnce?: number): LinkMemory {
    const historyLength = stepsAtOnce ?? HISTORY_LENGTH;
    const recordLength = new StepRecord({ config, traits }).data.length;
    return {
      config,
      mode,
      traits,
      mailbox: Mailbox.allocate(),
      // A batch is let in whole as soon as the buffer is not full, so batches follow each other with no gap.
      queue: ActionQueue.allocate(config.jointCount, historyLength + (stepsAtOnce ?? MAX_BATCH)),
      // A full queue, a purge and a full pulse.
      commands: CommandQueue.allocate(config.jointCount, stepsAtOnce ? 0 : 2 * MAX_UNFINISHED_COMMANDS + 1),
      series: TimeSeries.allocate(recordLength, historyLength),
      latest: LatestCycle.allocate(recordLength),
      timing: mode === "realtime" ? TimingStats.allocate() : new Float64Array(0),
    };
  }

  constructor(memory: LinkMemory) {
    this.config = memory.config;
    this.mode = memory.mode;
    this.traits = memory.traits;
    this.mailbox = new Mailbox(memory.mailbox);
    this.queue = new ActionQueue(memory.queue);
    this.commands = new CommandQueue(memory.commands);
    this.series = new TimeSeries(memory.series);
    this.latest = new LatestCycle(memory.latest);
    this.timing = new TimingStats(memory.timing, memory.config.timing);
  }
}
