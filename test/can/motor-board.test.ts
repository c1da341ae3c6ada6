// Literal bytes throughout, so that the driver and the emulator cannot be wrong together.
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { decodeStatus, encodeStatus, fromQ24, toQ24 } from "../../src/can/board-protocol.js";
import { SendQueueFullError } from "../../src/can/bus.js";
import { CanRobot } from "../../src/can/can-robot.js";
import { EmulatedBoard } from "../../src/can/emulator/emulated-board.js";
import { createObservation } from "../../src/robot/observation.js";
import { rigConfig, textBus } from "../support/emulated.js";

const START_UP = [
  "005#0000000000000000",
  "000#000000000000001E",
  "000#0000000100000001",
  "000#0000000100000014",
  "000#0000000100000002",
  "000#0000000100000003",
];
const ARM_10_MS = "000#0000000A0000001E";

function robotOn(config) {
  const buses = [];
  const robot = new CanRobot(
    config,
    () => buses[buses.push(textBus()) - 1],
    () => {},
  );
  robot.listen();
  const observe = () => {
    const out = createObservation(config.jointCount);
    robot.observe(out);
    return out;
  };
  return { robot, buses, bus: buses[0], board: robot.boards[0], observe };
}

describe("the driver's side", () => {
  test("starts, arms the watchdog before a current, pauses, recovers and disables", () => {
    const { robot, bus, board } = robotOn(rigConfig(2));
    board.start();
    expect(bus.take()).toEqual(START_UP);
    for (let round = 0; round < 2; round++) {
      robot.joints[0].setTorque(0.18);
      robot.joints[1].setTorque(-0.09);
      board.sendTargets();
      board.sendTargets();
      expect(bus.take()).toEqual([ARM_10_MS, "005#01000000FF800000", "005#01000000FF800000"]);
      board.pause();
      expect(bus.take()).toEqual(START_UP.slice(0, 2));
    }
    board.recover();
    expect(bus.take()).toEqual([START_UP[2], START_UP[0], START_UP[4], START_UP[5]]);
    board.disable();
    expect(bus.take()).toEqual([START_UP[0], START_UP[1], "000#0000000000000001"]);
  });

  test("leaves the watchdog on if zero current cannot be sent", () => {
    const { bus, board } = robotOn(rigConfig(1));
    const { send } = bus;
    bus.send = (frame) => (frame.id === 5 ? expect.unreachable("queue full") : send(frame));
    expect(() => board.pause()).toThrow("queue full");
    expect(bus.take()).toEqual([]);
  });

  test("keeps frames in order while the send queue is full, and only the newest target", () => {
    const { robot, bus, board } = robotOn(rigConfig(1));
    const { send } = bus;
    bus.send = () => {
      throw new SendQueueFullError("can0");
    };
    for (const torqueNm of [0.18, 0.36]) {
      robot.joints[0].setTorque(torqueNm);
      board.sendTargets();
      robot.tick();
    }
    bus.send = send;
    robot.tick();
    expect(bus.take()).toEqual([ARM_10_MS, "005#0200000000000000"]);
  });

  test("turns measurements into joint units, wired as on the robot", () => {
    const { buses, observe } = robotOn(rigConfig(9));
    buses[2].deliver(
      "030#09000000FB800000",
      "040#00800000FF000000",
      "020#01000000FE000000",
      "050#0040000001000000",
    );
    buses[3].deliver("030#0240000007000000");
    const { position, velocity, torque, tipForce } = observe();
    const near = (values) => values.map((value) => expect.closeTo(value, 9));
    expect([...position]).toEqual(near([0, 0, 0, Math.PI / 2, 2 * Math.PI, -Math.PI, 0, 0, 0]));
    expect([...velocity.slice(3, 6)]).toEqual(near([0, 5.817764173314, -11.635528346629]));
    expect([...torque.slice(3, 6)]).toEqual(near([0, 0.18, -0.36]));
    expect([...tipForce]).toEqual([0, 0.25, 0]);
  });

  test("applies polarity, the current limit and the velocity limit", () => {
    const { robot, bus, board, observe } = robotOn(
      rigConfig(2, { hardware: { maxCurrentA: 2 }, motors: { polarity: [-1, 1], maxVelocityRadS: 10 } }),
    );
    bus.deliver("030#0900000000000000", "040#0080000001000000");
    expect(observe().position[0]).toBeCloseTo(-2 * Math.PI, 9);
    expect(observe().velocity[0]).toBeLessThan(0);
    for (const joint of robot.joints) joint.setTorque(5);
    board.sendTargets();
    expect(bus.take().at(-1)).toBe("005#FE00000000000000");
  });

  test("follows a position through the board's rollover, and places an index beside it", () => {
    const { bus, board } = robotOn(rigConfig(2));
    // 99.99 and -99.99 revolutions, and an index at 99.5.
    bus.deliver("030#0000000063FD70A4", "030#000000009C028F5C", "060#6380000001");
    const near = (rev) => expect.closeTo(rev, 6);
    expect(board.motors[1]).toMatchObject({ positionRev: near(100.01), indexRev: near(99.5), indexCount: 1 });
    bus.deliver("030#0000000063FD70A4");
    expect(board.motors[1].positionRev).toEqual(near(99.99));
  });

  test("reads the status byte", () => {
    const on = { enabled: true, ready: true };
    const off = { enabled: false, ready: false };
    expect(decodeStatus(0x1f)).toEqual({ systemEnabled: true, motors: [on, on], error: 0 });
    expect(decodeStatus(0x46)).toEqual({ systemEnabled: false, motors: [on, off], error: 2 });
    expect(decodeStatus(0xe9).motors[1]).toEqual({ enabled: true, ready: false });
    for (let byte = 0; byte < 256; byte++) expect(encodeStatus(decodeStatus(byte))).toBe(byte);
  });

  test("Q24 keeps every word", () => {
    fc.assert(
      fc.property(fc.integer(), (word) => toQ24(fromQ24(word)) === word),
      { seed: 3 },
    );
  });

  test("no frame makes a device throw, or a joint's measurement non-finite", () => {
    const { robot, bus, observe } = robotOn(
      rigConfig(3, {
        sensors: {
          forceTorque: [{ bus: "can0", address: 1, fullScale: [1, 1, 1, 1, 1, 1] }],
          motorTemperature: [{ joint: 0, bus: "can0", address: 1, type: "pt100", warningC: 50, limitC: 60 }],
        },
      }),
    );
    const id = fc.oneof(
      fc.constantFrom(0, 5, 0x10, 0x20, 0x30, 0x40, 0x50, 0x60, 0x31a, 0x31b, 0x11c),
      fc.nat(0x7ff),
    );
    fc.assert(
      fc.property(id, fc.uint8Array({ maxLength: 8 }), (frameId, data) => {
        bus.deliver(`${frameId.toString(16)}#${Buffer.from(data).toString("hex")}`);
        robot.tick();
        robot.findFault();
        const { position, velocity, torque, tipForce } = observe();
        return [...position, ...velocity, ...torque, ...tipForce].every(Number.isFinite);
      }),
      { seed: 4, numRuns: 3000 },
    );
  });
});

describe("the emulator's side", () => {
  function startedBoard() {
    const bus = textBus();
    const board = new EmulatedBoard(bus);
    const run = (ms) => {
      for (let i = 0; i < ms; i++) board.advance(1);
      return bus.take();
    };
    board.motors[0].shaftRev = 3.25;
    board.powerOn();
    expect(run(1000)).toEqual(["010#01"]);
    bus.deliver(...START_UP);
    const statuses = run(2000).filter((text) => text.startsWith("010"));
    expect(statuses).toEqual(["010#0B", "010#1F"]);
    return { bus, board, run };
  }

  test("streams in whole encoder counts from the power-on position, and reports an index", () => {
    const { bus, board, run } = startedBoard();
    bus.deliver("005#01000000FF800000");
    Object.assign(board.motors[0], { shaftRev: 4.25001, velocityKrpm: 0.5, analog: 0.25 });
    expect(run(1)).toEqual([
      "060#00C0000000",
      "020#01000000FF800000",
      "030#0100000000000000",
      "040#0080000000000000",
      "050#0040000000000000",
    ]);
    bus.deliver("000#0000000000000014", "000#000000010000000D");
    expect(run(1)).toEqual(["030#0100000000000000"]);
  });

  test("its watchdog ignores a zero target, trips on any other, and is reported up to a second late", () => {
    const { bus, board, run } = startedBoard();
    bus.deliver("000#0000000000000014", ARM_10_MS);
    expect(run(1000)).toEqual(["010#1F"]);
    bus.deliver("005#0100000000000000");
    run(10);
    expect(board.motors[0].currentA).toBe(1);
    expect(run(1)).toEqual([]);
    expect(board.motors[0].currentA).toBe(0);
    expect(run(989)).toEqual(["010#54"]);
  });

  test("rolls over at 100 revolutions", () => {
    const { bus, board, run } = startedBoard();
    bus.deliver("000#0000000000000014", "000#000000010000000D");
    board.motors[0].shaftRev += 99.99;
    expect(run(1)).toEqual(["030#63FD70A400000000"]);
    board.motors[0].shaftRev += 0.02;
    expect(run(1)).toEqual(["030#9C028F5C00000000"]);
  });

  test("has an encoder error again at every start, until a power cycle", () => {
    const { bus, board, run } = startedBoard();
    const statusAfterStart = () => {
      bus.deliver(...START_UP);
      return run(1000).filter((text) => text.startsWith("010"));
    };
    board.raise(2);
    expect(statusAfterStart()).toEqual(["010#1F"]);
    board.raise(1);
    expect([statusAfterStart(), statusAfterStart()]).toEqual([["010#3E"], ["010#3E"]]);
    board.powerOn();
    expect(statusAfterStart()).toEqual(["010#0B"]);
  });

  test("raises no error for a motor that is stalled and hot", () => {
    const { bus, board, run } = startedBoard();
    bus.deliver("000#0000000000000014", "005#0200000000000000");
    board.motors[0].temperatureC = 200;
    expect(run(1000)).toEqual(["010#1F"]);
  });

  test("has the rollover error and the virtual spring", () => {
    const { bus, board, run } = startedBoard();
    bus.deliver("000#0000000100000004", "000#000000010000001F");
    board.motors[0].shaftRev += 0.5;
    run(1);
    expect(board.motors[0].currentA).toBeLessThan(0);
    board.motors[0].shaftRev += 100;
    run(1);
    expect(board.error).toBe(5);
  });
});
