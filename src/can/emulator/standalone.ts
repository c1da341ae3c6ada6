/** The emulated robot on buses that another process drives, where it keeps its own time. */
import type { Clock } from "../../backend/clock.js";
import { messageOf, RobotBusyError } from "../../common/errors.js";
import type { RobotConfig } from "../../robot/config.js";
import { BoardError, describeError, FrameId, lengthOf } from "../board-protocol.js";
import type { CanBus } from "../bus.js";
import type { EmulatedBoard } from "./emulated-board.js";
import type { EmulatedRobot } from "./emulated-robot.js";

export type Log = (message: string) => void;

/** A bus that loses the frames it cannot send, as a board does, and says when that begins and ends. */
export function lossy(bus: CanBus, log: Log): CanBus {
  let failing = false;
  return {
    name: bus.name,
    send(frame): void {
      try {
        bus.send(frame);
        if (failing) log(`${bus.name}: sending again`);
        failing = false;
      } catch (error) {
        if (!failing) log(`dropping frames: ${messageOf(error)}`);
        failing = true;
      }
    },
    listen: (onFrame) => bus.listen(onFrame),
    close: () => bus.close(),
  };
}

/**
 * A bus that objects when it hears a motor board, for a socket does not hear its own frames. Beside real boards, the
 * emulator would give the server false positions, and the rehearsal would move the real robot.
 */
export function exclusive(bus: CanBus, object: (error: RobotBusyError) => void): CanBus {
  const message = `${bus.name} has a motor board already, real or emulated; stop it, or put virtual interfaces in can_ports`;
  return {
    name: bus.name,
    send: (frame) => bus.send(frame),
    listen: (onFrame) =>
      bus.listen((frame) => {
        const toBoard = frame.id === FrameId.COMMAND || frame.id === FrameId.CURRENT_TARGET;
        if (!toBoard && frame.data.length === lengthOf(frame.id)) object(new RobotBusyError(message));
        else onFrame(frame);
      }),
    close: () => bus.close(),
  };
}

export interface StandaloneOptions {
  readonly config: RobotConfig;
  readonly clock: Clock;
  /** Hears of each change in a board's state. */
  readonly log: Log;
  readonly signal: AbortSignal;
}

/** Advances the robot once a period until the signal. Takes over the calling thread. */
export async function runStandalone(robot: EmulatedRobot, options: StandaloneOptions): Promise<void> {
  const { config, clock, log, signal } = options;
  const { periodUs } = config.timing;
  const states = robot.boards.map(describeBoard);
  for (let dueUs = clock.nowUs(); !signal.aborted; ) {
    robot.advance();
    for (const [b, board] of robot.boards.entries()) {
      const state = describeBoard(board);
      if (state !== states[b]) log(`board ${b} (${config.hardware.canPorts[b]}): ${state}`);
      states[b] = state;
    }
    // Lost time is not made up: a burst of periods would trip the watchdog before any target could be read.
    dueUs = Math.max(dueUs + periodUs, clock.nowUs());
    clock.sleepUntil(dueUs);
    await new Promise<void>((resolve) => clock.yieldThen(resolve));
  }
}

function describeBoard({ error, systemEnabled, motorsEnabled, motors }: EmulatedBoard): string {
  if (error === BoardError.RECEIVE_TIMEOUT) return `disabled by its watchdog, with ${describeError(error)}`;
  if (error !== BoardError.NONE) return `disabled by ${describeError(error)}`;
  if (!systemEnabled) return "disabled";
  if (!motorsEnabled) return "on, with its motors off";
  return motors.every(({ aligned }) => aligned) ? "enabled, ready" : "enabled, aligning";
}
