import { readFileSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { crc32 } from "node:zlib";
import { McapIndexedReader, McapWriter, Opcode, TempBuffer } from "@mcap/core";
import fc from "fast-check";
import { beforeAll, describe, expect, test } from "vitest";
import { toCsv } from "../../src/recording/csv.js";
import {
  configOf,
  DamagedRecordingError,
  ForeignRecordingError,
  NewerRecordingError,
  Recording,
  RecordingError,
  TruncatedRecordingError,
} from "../../src/recording/index.js";
import { TRIFINGER_PRO } from "../../src/robot/trifinger-pro.js";
import { FIXTURE, opened, toArray } from "../support/recordings.js";
import { INITIAL, scratchFile } from "../support/server.js";

const SOUND = readFileSync(FIXTURE);

test("a recording in format 1 still opens", async () => {
  const recording = await opened(FIXTURE);
  expect(recording.problem).toBeUndefined();
  expect(recording.header).toMatchObject({ scene: "cube", robot: { driver: "sim", periodS: 0.001 } });
  expect(configOf(recording.header).limits).toEqual(TRIFINGER_PRO.limits);
  expect(recording.runs).toMatchObject([
    { run: 1, steps: 20, length: 20, end: { failed: false, reason: "its controller ended it" } },
    { run: 2, steps: 6, length: 6, end: { failed: true } },
  ]);
  const [first] = await recording.readSteps(1, 0, 1);
  expect(first).toMatchObject({
    observation: { position: INITIAL },
    objectPoses: [0, 0, 0.0325, 0, 0, 0, 1],
  });
  expect((await recording.readSteps(2, 5, 9))[0].status.errorMessage).toContain('=1+1, "quoted"');
  expect((await toArray(recording.diagnostics())).map(({ code }) => code)).toEqual([
    "run_started",
    "run_ended",
    "run_started",
    "robot_error",
  ]);
});

test("any window of a run has just its steps", async () => {
  const recording = await opened(FIXTURE);
  const index = fc.integer({ min: -2, max: 25 });
  await fc.assert(
    fc.asyncProperty(index, index, async (from, to) => {
      const expected = [...Array(20).keys()].filter((t) => t >= from && t < to);
      expect((await recording.readSteps(1, from, to)).map(({ t }) => t)).toEqual(expected);
    }),
    { seed: 1, numRuns: 50 },
  );
});

test("a file that is not ours, or is from a later release, is told apart", async () => {
  const other = new TempBuffer();
  const writer = new McapWriter({ writable: other });
  await writer.start();
  await writer.end();
  const newer = Buffer.from(SOUND);
  newer.write("2", SOUND.indexOf("format_version") + "format_version".length + 4);
  for (const [path, type, text] of [
    [scratchFile("a", ""), ForeignRecordingError, "it is empty"],
    [scratchFile("a", "run,t\n1,0\n"), ForeignRecordingError, "not an MCAP file"],
    [scratchFile("a", other.get()), ForeignRecordingError, "another program wrote"],
    [dirname(FIXTURE), ForeignRecordingError, "not a regular file"],
    [scratchFile("a", newer), NewerRecordingError, "newer format version 2"],
    [scratchFile("a", SOUND.subarray(0, 500)), TruncatedRecordingError, "truncated at byte 500"],
    [scratchFile("a"), RecordingError, "does not exist"],
  ]) {
    const error = await Recording.open(path).catch((error) => error);
    expect(error).toBeInstanceOf(type);
    expect(error.message).toContain(text);
  }
});

test("the library's indexed reader, which Foxglove uses, finds every message", async () => {
  const reader = await McapIndexedReader.Initialize({ readable: new TempBuffer(SOUND) });
  expect(await toArray(reader.readMessages({ topics: ["/steps"] }))).toHaveLength(26);
});

describe("a spoilt file", () => {
  /** Where each record starts, and ends. */
  const records = [];
  for (let at = 8; at < SOUND.length - 8; at = records.at(-1).end) {
    records.push({ at, opcode: SOUND[at], end: at + 9 + Number(SOUND.readBigUInt64LE(at + 1)) });
  }
  const dataEnd = records.find(({ opcode }) => opcode === Opcode.DATA_END).at;
  const chunks = records.filter(({ opcode }) => opcode === Opcode.CHUNK);
  let sound;
  beforeAll(async () => {
    sound = (await readAll(FIXTURE)).steps;
  });

  /** Anything thrown but a `RecordingError` fails the test. */
  async function readAll(path) {
    const steps = [];
    let recording;
    try {
      recording = await Recording.open(path);
      for (const { run } of recording.runs) steps.push(...(await toArray(recording.steps(run))));
      await toArray(recording.diagnostics());
      await toArray(toCsv(recording, recording.runs));
      return { steps, problem: recording.problem };
    } catch (error) {
      if (error instanceof RecordingError) return { steps, problem: error };
      throw error;
    } finally {
      await recording?.close();
    }
  }

  function forAll(spoilt, check) {
    const path = scratchFile("spoilt.mcap");
    const property = fc.asyncProperty(spoilt, async ({ bytes, ...facts }) => {
      writeFileSync(path, bytes);
      check(await readAll(path), facts);
    });
    return fc.assert(property, { seed: 6, numRuns: 120 });
  }
  const changed = (change) => {
    const bytes = Buffer.from(SOUND);
    change(bytes);
    return bytes;
  };
  const nearBoundary = fc.tuple(fc.constantFrom(...records), fc.nat(12)).map(([{ at }, by]) => at + by);
  const place = fc.oneof(fc.integer({ min: 1, max: SOUND.length - 1 }), nearBoundary);

  test("cut anywhere says so, and gives the steps of every whole chunk", async () => {
    await forAll(
      place.map((length) => ({ bytes: SOUND.subarray(0, length), length })),
      ({ steps, problem }, { length }) => {
        expect(problem).toBeInstanceOf(TruncatedRecordingError);
        expect(steps).toEqual(sound.slice(0, steps.length));
        if (length >= chunks.at(-1).end) expect(steps).toHaveLength(sound.length);
      },
    );
  });

  test("with a byte flipped says so, and never gives a wrong step", async () => {
    await forAll(
      fc
        .tuple(place, fc.integer({ min: 1, max: 255 }))
        .map(([at, mask]) => ({ bytes: changed((bytes) => (bytes[at] ^= mask)), at })),
      ({ steps, problem }, { at }) => {
        if (at < dataEnd) expect(problem).toBeDefined();
        for (const step of steps)
          expect(step).toEqual(sound.find(({ run, t }) => run === step.run && t === step.t));
      },
    );
  });

  test("with a huge length is refused without believing it", async () => {
    await forAll(
      fc
        .tuple(
          fc.constantFrom(...records.filter(({ at }) => at <= dataEnd)),
          fc.bigInt(2n ** 24n + 1n, 2n ** 64n - 1n),
        )
        .map(([{ at }, length]) => ({ bytes: changed((bytes) => bytes.writeBigUInt64LE(length, at + 1)) })),
      ({ problem }) => {
        expect(problem).toBeInstanceOf(DamagedRecordingError);
        expect(problem.message).toContain("a record claims");
      },
    );
  });

  test("whose checksum has been made to fit still gives only typed errors", async () => {
    const forge = ([{ at, end }, fraction, noise]) =>
      changed((bytes) => {
        const content = bytes.subarray(at + 49, end);
        Buffer.from(noise).copy(content, Math.floor((fraction / 1e6) * content.length));
        bytes.writeUInt32LE(crc32(content), at + 33);
      });
    await forAll(
      fc
        .tuple(fc.constantFrom(...chunks), fc.nat(999_999), fc.uint8Array({ minLength: 1, maxLength: 40 }))
        .map((choice) => ({ bytes: forge(choice) })),
      ({ steps }) => expect(steps.length).toBeLessThanOrEqual(sound.length),
    );
  });

  test("that ends in zeros, as after a power cut, keeps what came before", async () => {
    const { steps, problem } = await readAll(scratchFile("a", Buffer.from(SOUND).fill(0, dataEnd)));
    expect(problem.message).toContain("blank");
    expect(steps).toEqual(sound);
  });
});
