import { Counter, Gauge, Registry } from "prom-client";
import { PHASE_NAMES } from "../backend/timing-stats.js";
import { VERSION } from "../common/version.js";
import { jointName } from "../robot/joints.js";
import { ErrorStatus, Phase } from "../robot/status.js";
import type { DashboardContext } from "../server/dashboard-hook.js";
import { stateToWire } from "../server/services/wire.js";

type Row = readonly [value: number, labels?: Readonly<Record<string, string | number>>];

const SPANS = [...PHASE_NAMES.map((name) => name.toLowerCase()), "cycle"];

/** Every figure is already kept elsewhere, so each scrape fills a registry of its own, and nothing runs in between. */
export function collectMetrics({
  frontend,
  connections,
  diagnostics,
  environments,
  recordingStatus,
}: DashboardContext): Registry {
  const registry = new Registry();
  const add = (suffix: string, help: string, rows: readonly Row[]): void => {
    const known = rows.filter(([value]) => !Number.isNaN(value));
    if (known.length === 0) return;
    const labelNames = Object.keys(known[0][1] ?? {});
    const options = { name: `trifinger_${suffix}`, help, labelNames, registers: [registry] };
    const metric = suffix.endsWith("_total") ? new Counter(options) : new Gauge(options);
    for (const [value, labels = {}] of known) metric.inc(labels, value);
  };
  const { config, traits, mode, mailbox, timing } = frontend.link;
  const { phase, t, queuedActions, status, observation, appliedTorque } = stateToWire(frontend, []);
  const perJoint = (values: readonly number[] = []): Row[] =>
    values.map((value, joint) => [value, { joint: jointName(joint, config.jointCount) }]);

  add("info", "What is served.", [[1, { version: VERSION, driver: traits.name, mode }]]);
  add(
    "phase",
    "1 for what the robot is doing.",
    Object.entries(Phase).map(([name, value]) => [Number(value === phase), { phase: name.toLowerCase() }]),
  );
  add("error", "1 while an error has stopped the robot.", [
    [Number(mailbox.errorStatus.get() !== ErrorStatus.NO_ERROR)],
  ]);
  add("runs_total", "Runs started.", [[mailbox.openedRun.get()]]);
  add("emergency_stops_total", "Emergency stops asked for.", [[mailbox.stopsAsked.get()]]);
  add("run_steps", "Steps of the latest run.", [[t + 1]]);
  add("queued_actions", "Actions waiting to be applied.", [[queuedActions]]);
  add("action_repetitions", "Steps in a row with no new action.", [[status?.actionRepetitions ?? 0]]);
  add("clients", "Open gRPC connections.", [[connections.size]]);
  add("worlds", "Worlds of open environments.", [
    [environments.open.reduce((sum, { count }) => sum + count, 0)],
  ]);
  add("joint_position_radians", "Measured angle.", perJoint(observation?.position));
  add("joint_torque_newton_meters", "Applied torque.", perJoint(appliedTorque));
  add("motor_temperature_celsius", "Measured temperature.", perJoint(observation?.motorTemperature));
  add(
    "tip_force",
    "Fingertip reading, from 0 to 1.",
    (observation?.tipForce ?? []).map((force, finger) => [force, { finger: 120 * finger }]),
  );
  const perDevice = (key: string): Row[] =>
    diagnostics.devices.map(({ source, values }) => [values[key] ?? Number.NaN, { device: source }]);
  add("board_error", "A motor board's error code, or 0.", perDevice("error"));
  add("sensor_saturated", "Above 0 while a force-torque sensor is saturated.", perDevice("saturated"));
  const recording = recordingStatus();
  if (recording) {
    add("recording_error", "1 while the recording cannot be written.", [[Number(recording.error !== "")]]);
    add("recording_lost_steps_total", "Steps that the recording has dropped.", [[recording.lostSteps]]);
  }
  add("resident_memory_bytes", "Of the server's process.", [[process.memoryUsage.rss()]]);
  if (mode === "lockstep") return registry;

  const loop = timing.summary();
  const perSpan = (values: readonly number[]): Row[] => values.map((value, i) => [value, { span: SPANS[i] }]);
  const spans = [...loop.phases, loop.cycle];
  add("loop_cycles_total", "Cycles run.", [[loop.cycles]]);
  add("loop_missed_periods_total", "Periods skipped.", [[loop.missedPeriods]]);
  add(
    "loop_overflows_total",
    "Phases and cycles that overran.",
    perSpan([...loop.phaseOverflows, loop.periodOverflows]),
  );
  add(
    "loop_busy_seconds_total",
    "Time spent in each phase, and in whole cycles.",
    perSpan(spans.map(({ avgUs }) => (avgUs * loop.cycles) / 1e6)),
  );
  add("loop_lateness_seconds", "How late cycles have started, since the server did.", [
    [loop.latenessP50Us / 1e6, { statistic: "p50" }],
    [loop.latenessP99Us / 1e6, { statistic: "p99" }],
    [loop.latenessMaxUs / 1e6, { statistic: "max" }],
  ]);
  return registry;
}
