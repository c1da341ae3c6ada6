import { expect, onTestFinished, test } from "vitest";
import { formatFrame } from "../../src/can/candump.js";
import { surveyBuses } from "../../src/can/doctor/bus-survey.js";
import { judgeLink } from "../../src/can/doctor/link-details.js";
import { createMechanism } from "../../src/can/emulator/emulated-driver.js";
import { EmulatedRobot } from "../../src/can/emulator/emulated-robot.js";
import { runFaultCommand } from "../../src/can/emulator/fault-commands.js";
import { VirtualCable } from "../../src/can/emulator/virtual-cable.js";
import { pluginContext } from "../../src/sim/plugin.js";
import { frame, rigConfig } from "../support/emulated.js";

const CONFIG = rigConfig(1, {
  sensors: {
    forceTorque: [{ bus: "can0", address: 2, fullScale: [500, 500, 1000, 8, 8, 4] }],
    motorTemperature: [{ bus: "can0", address: 3, joint: 0, type: "pt1000", warningC: 60, limitC: 80 }],
  },
});
const switches = (value, codes = "CDEF") => [...codes].map((code) => `000#0000000${value}0000000${code}`);
const STRAIN_ON = ["202#0801", "202#0700"];
const STRAIN_OFF = "202#0701";

/** `during` runs at the start of each of the doctor's two spells of listening. */
async function examine({ fault, before = [], during = () => {}, held } = {}, sent = []) {
  const cable = new VirtualCable("can0");
  const simulator = await createMechanism(pluginContext(CONFIG, "none", () => {}));
  onTestFinished(() => simulator.close());
  const robot = new EmulatedRobot(CONFIG, simulator, () => cable.devices);
  if (fault) runFaultCommand(robot, fault);
  for (const text of before) cable.host.send(frame(text));
  const send = (sending) => {
    sent.push(formatFrame(sending));
    cable.host.send(sending);
  };
  let spell = 0;
  const [findings] = await surveyBuses(CONFIG, [{ bus: { ...cable.host, send }, held }], async () => {
    during(cable, spell++);
    for (let ms = 0; ms < 1500; ms++) robot.advance();
    return 1.5;
  });
  return { findings, sent, problems: findings.filter(({ ok }) => !ok).map(({ text }) => text) };
}

test("a robot that was just switched on has no problem, and only its streams are switched", async () => {
  const { findings, problems, sent } = await examine();
  expect(problems).toEqual([]);
  expect(findings.map(({ text }) => text)).toEqual([
    "board 0: system on, motor 1 off, motor 2 off",
    "rates: current 1000 Hz, position 1000 Hz, velocity 1000 Hz, analog 1000 Hz",
    "force-torque sensor 0: 0.00 0.00 0.00 0.00 0.00 0.00 (N, N·m), 2000 frames/s",
    "temperature of joint 0: 25.0 °C, 10 frames/s",
  ]);
  expect(sent).toEqual([...switches(1), ...STRAIN_ON, ...switches(0), STRAIN_OFF]);
});

test("a stream that was on stays on", async () => {
  expect((await examine({ before: [...switches(1, "D"), ...STRAIN_ON] })).sent).toEqual([
    ...switches(1, "CEF"),
    ...switches(0, "CEF"),
  ]);
});

test("the streams are restored after an interruption", async () => {
  const sent = [];
  const during = (_, spell) => {
    if (spell === 1) throw new Error("interrupted");
  };
  await expect(examine({ during }, sent)).rejects.toThrow("interrupted");
  expect(sent).toEqual([...switches(1), ...STRAIN_ON, ...switches(0), STRAIN_OFF]);
});

const hearing = (text) => ({ during: (cable) => cable.devices.send(frame(text)) });

test.each([
  [{ fault: "silence 0" }, /board 0 does not answer; check its power/],
  [
    { fault: "error 0 1" },
    /board 0 reports error 1 \(encoder\); check the encoder.*switch the board off and on[^;]*$/,
  ],
  [{ fault: "error 0 2" }, /error 2 \(receive timeout\).*the next start clears the code/],
  [{ fault: "no-master 0" }, /is silent; .*only while an iCub master/],
  [{ fault: "fail-sensor 0" }, /temperature sensor .* has failed; check its wiring/],
  [{ fault: "heat 0 70" }, /above its warning limit of 60 °C; let it cool/],
  [{ before: ["000#0000000100000002"] }, /motor 1 ready.* "cansend can0 000#0000000000000001"/],
  [
    hearing("14C#00003A01"),
    /2 frames that nothing configured sends, such as 14C#00003A01 \(temperature sensor 4/,
  ],
  [hearing("20000020#0000000000000000"), /2 error frames.*no acknowledgement.*terminators/],
])("names a problem and its fix: %j", async (situation, pattern) => {
  expect((await examine(situation)).problems).toEqual([expect.stringMatching(pattern)]);
});

test("nothing is sent to a board that another program controls", async () => {
  const before = ["000#0000000100000014", "000#0000000100000002", ...STRAIN_ON];
  const { problems, sent } = await examine({ before, ...hearing("005#0000000000000000") });
  expect([problems, sent]).toEqual([[expect.stringContaining("another program sent 2 targets")], []]);
});

test("nothing is sent on a bus that one of our programs holds, even a quiet one", async () => {
  expect((await examine({ held: true })).sent).toEqual([]);
});

test("an iCub master's setpoints and its controllers' feedback are no problem", async () => {
  const during = (cable) => {
    for (const text of ["10F#0000000000000000", "130#0000000000000000"]) cable.devices.send(frame(text));
  };
  expect((await examine({ during })).problems).toEqual([]);
});

test.each([
  [{}, undefined],
  [{ bittiming: { bitrate: 1_000_000, sample_point: 0.875 } }, undefined],
  [
    { bittiming: { bitrate: 500_000, sample_point: "0.867" } },
    /500000 bit\/s.*bitrate 1000000 sample-point 0.875/,
  ],
  [{ bittiming: { bitrate: 1_000_000, sample_point: "0.750" } }, undefined],
  [{ bittiming: { bitrate: 1_000_000, sample_point: "0.625" } }, /sample point 0.625 is not/],
  [{ state: "ERROR-PASSIVE", berr_counter: { tx: 128, rx: 0 } }, /tx 128, rx 0; check the cable/],
  [{ ctrlmode: ["LISTEN-ONLY"] }, /listen-only off/],
])("judges an interface with %j", (changes, pattern) => {
  const info_data = {
    state: "ERROR-ACTIVE",
    bittiming: { bitrate: 1_000_000, sample_point: "0.866" },
    ...changes,
  };
  const problems = judgeLink("adapter0", { linkinfo: { info_kind: "can", info_data } }).filter(
    ({ ok }) => !ok,
  );
  expect(problems.map(({ text }) => text)).toEqual(pattern ? [expect.stringMatching(pattern)] : []);
});

const HEALTHY = { state: "ERROR-ACTIVE", bittiming: { bitrate: 1_000_000, sample_point: "0.875" } };

test.each([
  ["an adapter", { info_kind: "can", info_data: HEALTHY }],
  ["a serial adapter", undefined],
])("%s with Linux's default send queue gets the command that lengthens it", (_, linkinfo) => {
  const problems = (txqlen) => judgeLink("adapter0", { txqlen, linkinfo }).filter(({ ok }) => !ok);
  expect(problems(10)).toMatchObject([
    { text: expect.stringContaining("ip link set adapter0 txqueuelen 1000") },
  ]);
  expect(problems(1000)).toEqual([]);
});

test("an adapter that is capable of CAN FD gets a warning, which does not fail the check", () => {
  const info_data = { ...HEALTHY, data_bittiming_const: { name: "peak_canfd" } };
  const findings = judgeLink("adapter0", { txqlen: 1000, linkinfo: { info_kind: "can", info_data } });
  expect(findings.filter(({ warning }) => warning)).toMatchObject([
    { ok: true, text: expect.stringMatching(/padding.*npm rebuild socketcan/) },
  ]);
});

test("so does one that is in FD mode, which some cannot leave", () => {
  const info_data = { ...HEALTHY, ctrlmode: ["FD"] };
  const findings = judgeLink("adapter0", { txqlen: 1000, linkinfo: { info_kind: "can", info_data } });
  expect(findings.filter(({ ok }) => !ok)).toEqual([]);
  expect(findings.find(({ warning }) => warning).text).toMatch(/CAN FD is on.*fd off/);
});
