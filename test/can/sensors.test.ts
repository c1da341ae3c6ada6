import { describe, expect, test } from "vitest";
import { StepRecord } from "../../src/backend/step-record.js";
import { EmulatedStrain, EmulatedThermometer } from "../../src/can/emulator/emulated-sensors.js";
import { celsiusToRaw, rawToCelsius } from "../../src/can/icub-protocol.js";
import { StrainSensor } from "../../src/can/strain-sensor.js";
import { TemperatureSensor } from "../../src/can/temperature-sensor.js";
import { frame, rigConfig, textBus } from "../support/emulated.js";

const STRAIN = { bus: "can6", address: 13, fullScale: [100, 100, 200, 4, 4, 2] };
const PT100 = { joint: 1, bus: "can6", address: 2, type: "pt100", warningC: 50, limitC: 80 };

function listenTo(create) {
  const reports = [];
  const sensor = create((diagnostic) => reports.push(diagnostic));
  const { robot } = new StepRecord({
    config: rigConfig(3, { sensors: { forceTorque: [STRAIN], motorTemperature: [PT100] } }),
    traits: {},
  });
  return {
    sensor,
    warnings: () => reports.splice(0).filter(({ level }) => level === "warn"),
    feed(...texts) {
      for (const text of texts) expect(sensor.accept(frame(text))).toBe(true);
      sensor.observe(robot);
      return robot;
    },
  };
}

describe("a STRAIN sensor", () => {
  const strain = (forceTorque = [STRAIN]) =>
    listenTo((report) => new StrainSensor(rigConfig(3, { sensors: { forceTorque } }), 0, report));

  test("is read little-endian around 0x8000, in its full scale", () => {
    const { feed, sensor } = strain();
    const { wrench, wrenchSaturation } = feed("3DA#008000C00040", "3DB#000000A00090", "3DC#00");
    expect([...wrench]).toEqual([0, 50, -100, -4, 1, 0.25]);
    expect([...wrenchSaturation]).toEqual([0, 0, 0, 0, 0, 0]);
    expect(sensor.accept(frame("3CA#008000800080"))).toBe(false);
  });

  test("names its saturated channels, and counts them once a second", () => {
    const { feed, sensor, warnings } = strain();
    expect([...feed("3DA#0080FFFF008021", "3DB#00800080000041").wrenchSaturation]).toEqual([
      0, 2, 0, 0, 0, 1,
    ]);
    expect([...feed("3DA#0080FFFF008021", "3DB#00800080008001").wrenchSaturation]).toEqual([
      0, 2, 0, 0, 0, 0,
    ]);
    feed("3DA#00800000008011", "3DB#00800080008001");
    sensor.tick(999);
    expect(warnings()).toEqual([]);
    sensor.tick(1);
    expect(warnings().map(({ code, bus, values }) => [code, bus, values])).toEqual([
      ["saturation", "can6", { address: 13, channel: 1, high: 2, low: 1 }],
      ["saturation", "can6", { address: 13, channel: 5, high: 0, low: 1 }],
    ]);
    sensor.tick(1000);
    expect(warnings()).toEqual([]);
  });

  test("with old firmware is saturated on an unknown channel", () => {
    const { feed, sensor, warnings } = strain();
    expect([...feed("3DA#FFFF0080008001", "3DB#00800080008001").wrenchSaturation]).toEqual([
      3, 3, 3, 3, 3, 3,
    ]);
    sensor.tick(1000);
    expect(warnings()).toMatchObject([{ values: { samples: 1 } }]);
  });

  test.each(["3DA#00800080008000", "3DA#0080", "3DA#0080008000800100"])("reports %s as an error", (text) => {
    const { feed, sensor, warnings } = strain();
    expect([...feed("3DA#008000800080", "3DB#008000800080", text).wrench]).toEqual([NaN, NaN, NaN, 0, 0, 0]);
    expect(sensor.findFault()).toBeUndefined();
    sensor.tick(1000);
    expect(warnings()).toMatchObject([{ code: "sensor_error" }]);
    expect(sensor.findFault()).toMatch("(can6, address 13) has given no reading");
  });

  test("is told its rate, and to start and stop", () => {
    const bus = textBus();
    const { sensor } = strain();
    sensor.start(bus);
    sensor.stop(bus);
    expect(bus.take()).toEqual(["20D#0801", "20D#0700", "20D#0701"]);
  });

  test.each([
    [3, "can6", "20D#0801"],
    [6, "can6", "20D#0802"],
    [1, "can0", "20D#0801"],
    [3, "can0", "20D#0803"],
  ])("is one of %i on %s, and gets a rate that leaves room on the bus", (count, name, command) => {
    const bus = textBus();
    const together = Array.from({ length: count }, (_, i) => ({ ...STRAIN, bus: name, address: 13 - i }));
    strain([...together, { ...STRAIN, bus: "can7" }]).sensor.start(bus);
    expect(bus.take()[0]).toBe(command);
  });

  test("is emulated as silent until it is told to stream, at the rate that it is given", () => {
    const bus = textBus();
    const emulated = new EmulatedStrain(STRAIN, bus);
    const framesAfter = (...commands) => {
      bus.deliver(...commands);
      for (let ms = 0; ms < 100; ms++) emulated.advance(1);
      return bus.take().length;
    };
    expect(framesAfter("20C#0700", "20D#0805")).toBe(0);
    expect(framesAfter("20D#0700")).toBe(40);
    expect(framesAfter("20D#0701")).toBe(0);
  });

  test("is emulated byte for byte", () => {
    const bus = textBus();
    const emulated = new EmulatedStrain(STRAIN, bus);
    bus.deliver("20D#0801", "20D#0700");
    emulated.wrench.set([0, 50, -100, 0, 1, 0.25]);
    emulated.advance(1);
    emulated.wrench.set([0, 500, 0, 0, 0, -3]);
    emulated.advance(1);
    expect(bus.take()).toEqual([
      "3DA#008000C00040",
      "3DB#008000A00090",
      "3DA#0080FFFF008021",
      "3DB#00800080000041",
    ]);
  });
});

describe("a temperature sensor", () => {
  test.each([
    ["pt100", [-125.79, 0, 313.6, 750.54, 1246.92]],
    ["pt1000", [-897.4, 0, 2191.33, 5139.67, 8349.28]],
  ])("of type %s follows the published table", (type, raws) => {
    for (const [i, celsius] of [-10, 0, 25, 60, 100].entries()) {
      expect(celsiusToRaw(type, celsius)).toBeCloseTo(raws[i], 2);
      expect(rawToCelsius(type, raws[i])).toBeCloseTo(celsius, 2);
    }
  });

  test("warns once, faults above its limit, and never converts a failed reading", () => {
    const { feed, sensor, warnings } = listenTo((report) => new TemperatureSensor(PT100, 3, report));
    expect([...feed("12C#00003A01").motorTemperature]).toEqual([NaN, expect.closeTo(25, 1), NaN]);
    feed("12C#0000EF02", "12C#0000EF02");
    expect(warnings()).toMatchObject([
      { message: expect.stringMatching(/joint 1 \(middle\) is at 60.0 °C, above its warning/) },
    ]);
    expect(feed("12C#000078EC").motorTemperature[1]).toBeNaN();
    expect(sensor.findFault()).toBeUndefined();
    feed("12C#0000DF04");
    expect(sensor.findFault()).toMatch("100.0 °C, above its limit of 80 °C");
  });

  test("is emulated byte for byte, at 10 Hz", () => {
    const bus = textBus();
    const emulated = new EmulatedThermometer(PT100, { temperatureC: 25 }, bus);
    for (let ms = 0; ms < 200; ms++) {
      emulated.failed = ms >= 100;
      emulated.advance(1);
    }
    expect(bus.take()).toEqual(["12C#00003A01", "12C#000078EC"]);
  });
});
