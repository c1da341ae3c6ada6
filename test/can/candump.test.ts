import fc from "fast-check";
import { expect, test } from "vitest";
import { ERROR_FLAG, EXTENDED_FLAG, REMOTE_FLAG } from "../../src/can/bus.js";
import { formatFrame, parseCandumpLine, readLogLines } from "../../src/can/candump.js";
import { describeFrame } from "../../src/can/describe-frame.js";
import { InvalidArgumentError } from "../../src/common/errors.js";
import { rigConfig } from "../support/emulated.js";
import { refusalOf } from "../support/user-files.js";

const SEED = { seed: 7 };

test.each([
  ["(1797731512.059469) vcan0 010#1F", "1797731512.059469", "vcan0", 0x010, "1f"],
  ["(1797731512.465153) vcan0 010#1F T", "1797731512.465153", "vcan0", 0x010, "1f"],
  ["  vcan0  010   [1]  1F", undefined, "vcan0", 0x010, "1f"],
  ["  vcan0  010   [0] ", undefined, "vcan0", 0x010, ""],
  [" (000.000000)  vcan0  TX - -  010   [1]  1F", "000.000000", "vcan0", 0x010, "1f"],
  [
    " (2026-12-20 01:51:51.100083)  can1  00000005   [2]  11 22",
    "2026-12-20 01:51:51.100083",
    "can1",
    EXTENDED_FLAG + 5,
    "1122",
  ],
  ["  vcan0  010   [3]  23 27 20                  '#' '", undefined, "vcan0", 0x010, "232720"],
  ["  vcan0  123   [3]  remote request", undefined, "vcan0", REMOTE_FLAG + 0x123, ""],
  [
    "  can0  20000004   [8]  00 04 00 00 00 00 00 00   ERRORFRAME",
    undefined,
    "can0",
    ERROR_FLAG + 4,
    "0004000000000000",
  ],
  ["123#R3", undefined, undefined, REMOTE_FLAG + 0x123, ""],
  ["cansend can0 5a1#11.2233", undefined, "can0", 0x5a1, "112233"],
])("reads %s", (line, time, bus, id, hex) => {
  expect(parseCandumpLine(line)).toEqual({ time, bus, id, data: Buffer.from(hex, "hex") });
});

test.each(["", "  ", "# finger 0", "\tcontroller-problem{rx-error-warning}"])("%j has no frame", (line) => {
  expect(parseCandumpLine(line)).toBeUndefined();
});

test.each([
  ["hello", "not a frame"],
  ["800#00", "3 hex digits up to 7FF"],
  ["10#1F", "3 hex digits"],
  ["010#1", "pairs of hex digits"],
  ["010#1G", "pairs of hex digits"],
  ["010#000000000000000000", "up to 8 pairs"],
  ["010##11F", "CAN FD"],
  ["can0 030 [8] 00 01", "says 8 bytes, but 2 follow"],
])("refuses %s", (line, message) => {
  expect(refusalOf(() => parseCandumpLine(line))).toContain(message);
});

test.each([
  ["20D#0802", "command to force-torque sensor 13: a reading every 2 ms"],
  ["20D#0700", "command to force-torque sensor 13: start sending"],
  ["20D#0701", "command to force-torque sensor 13: stop sending"],
  ["10F#0000000000000000", "iCub motor control"],
])("describes the iCub frame %s", (line, text) => {
  expect(describeFrame(parseCandumpLine(line))).toBe(text);
});

const anyFrame = fc.record({
  id: fc.oneof(
    fc.nat(0x7ff),
    fc.nat(0x1fff_ffff).map((id) => id + EXTENDED_FLAG),
    fc.nat(0x3ff).map((id) => id + ERROR_FLAG),
  ),
  data: fc.uint8Array({ maxLength: 8 }).map((bytes) => Buffer.from(bytes)),
});

test("any frame is read back from both formats, and can be described", () => {
  fc.assert(
    fc.property(anyFrame, (frame) => {
      const [id, hex] = formatFrame(frame).split("#");
      const screen = ` (1.5)  can0  ${id}   [${frame.data.length}]  ${hex.replace(/../g, "$& ")}`;
      for (const line of [`(1.5) can0 ${id}#${hex}`, screen]) {
        expect(parseCandumpLine(line)).toEqual({ time: "1.5", bus: "can0", ...frame });
      }
      expect(describeFrame(frame)).not.toMatch(/undefined|NaN/);
    }),
    { ...SEED, numRuns: 2000 },
  );
});

test("a damaged line is a frame that fits the bus, or a refusal", () => {
  const damage = fc.string({ unit: fc.constantFrom(..."0aF#R []().'x\t"), maxLength: 3 });
  fc.assert(
    fc.property(anyFrame, fc.nat(40), fc.nat(3), damage, (frame, at, cut, text) => {
      const line = `(1.5) can0 ${formatFrame(frame)}`;
      let parsed;
      try {
        parsed = parseCandumpLine(line.slice(0, at) + text + line.slice(at + cut));
      } catch (error) {
        return error instanceof InvalidArgumentError;
      }
      return parsed === undefined || (parsed.data.length <= 8 && Number.isInteger(parsed.id));
    }),
    { ...SEED, numRuns: 2000 },
  );
});

async function linesOf(chunks) {
  const lines = [];
  for await (const batch of readLogLines(chunks)) lines.push(...batch);
  return lines;
}

test("lines are the same in any encoding, with any line ends, wherever chunks are cut", async () => {
  const lines = ["can0 010#1F", "", "can1 030#00", "last"];
  const encodings = fc.constantFrom(
    (text) => Buffer.from(text),
    (text) => Buffer.from(text, "utf16le"),
    (text) => Buffer.from(text, "utf16le").swap16(),
  );
  const [marks, ends] = [fc.constantFrom("", "\uFEFF"), fc.constantFrom("\n", "\r\n", "\r", "\r\r\n")];
  await fc.assert(
    fc.asyncProperty(
      encodings,
      marks,
      ends,
      fc.boolean(),
      fc.integer({ min: 1, max: 9 }),
      async (encode, mark, end, ended, size) => {
        const bytes = encode(mark + lines.join(end) + (ended ? end : ""));
        const chunks = Array.from({ length: Math.ceil(bytes.length / size) }, (_, i) =>
          bytes.subarray(i * size, (i + 1) * size),
        );
        expect(await linesOf(chunks)).toEqual(lines);
      },
    ),
    { ...SEED, numRuns: 300 },
  );
});

test("an endless line is cut short, and the next one is kept", async () => {
  const lines = await linesOf([...Array(50).fill(Buffer.alloc(65536, "x")), Buffer.from("\n010#1F\n")]);
  expect(lines).toEqual(["x".repeat(1000), "010#1F"]);
});

const describe = (line, config) => describeFrame(parseCandumpLine(line), "can0", config);

test.each([
  ["000#0000000100000014", "command: send all on"],
  ["000#0000000A0000001E", "command: receive timeout 10 ms"],
  ["000#0000000000000002", "command: motor 1 off"],
  ["000#0000000100000063", "command: unknown code 99, value 1"],
  ["005#01000000FF800000", "target: motor 1 1.0000 A, motor 2 -0.5000 A"],
  ["010#54", "status: system off, motor 1 off, motor 2 off, error 2 (receive timeout)"],
  ["030#0900000000400000", "position: motor 1 9.0000 rev, motor 2 0.2500 rev"],
  ["040#0100000000000000", "velocity: motor 1 1000.0000 rev/min, motor 2 0.0000 rev/min"],
  ["050#0080000001000000", "analog: A 0.5000, B 1.0000"],
  ["060#FF00000001", "index: motor 2 -1.0000 rev"],
  ["060#FF00000002", "malformed: the index's motor is 2, not 0 or 1"],
  ["030#00", "malformed: length 1, not 8"],
  ["32A#00C000800040", "force-torque sensor 2: Fx 50.00%, Fy 0.00%, Fz -50.00% of full scale"],
  [
    "32B#00800080008001",
    "force-torque sensor 2: Tx 0.00%, Ty 0.00%, Tz 0.00% of full scale; a channel is saturated",
  ],
  ["32A#00800080008000", "force-torque sensor 2: it reports an error"],
  ["13C#00003A01", "temperature sensor 3: 25.0 °C as a pt100, 3.5 °C as a pt1000"],
  ["13C#000078EC", "temperature sensor 3: no reading"],
  ["20000060#0000000000000000", "error frame: no acknowledgement, bus-off"],
  ["00000010#1F", "extended frame, which no board uses"],
  ["010#R", "remote request, which no board uses"],
  ["7FF#", "unknown frame"],
])("describes %s", (line, description) => expect(describe(line)).toBe(description));

test("a configuration adds joints and scales", () => {
  const config = rigConfig(3, {
    motors: { polarity: [1, 1, -1] },
    sensors: {
      forceTorque: [{ bus: "can0", address: 2, fullScale: [500, 500, 1000, 8, 8, 4] }],
      motorTemperature: [{ bus: "can0", address: 3, joint: 1, type: "pt100" }],
    },
  });
  expect(describe("030#0900000009000000", config)).toBe(
    "position: motor 1 9.0000 rev (middle 6.2832 rad), motor 2 9.0000 rev (lower -6.2832 rad)",
  );
  expect(describe("32B#00C00000008011", config)).toBe(
    "force-torque sensor 2: Tx 4.000 N·m, Ty -8.000 N·m (saturated low), Tz 0.000 N·m",
  );
  expect(describe("13C#00003A01", config)).toBe(
    "temperature sensor 3 on joint 1 (middle): 25.0 °C as a pt100",
  );
});
