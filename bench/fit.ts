/** Hides random physics in the emulated robot, runs `excite` and `fit` as a user would, and compares. */

import { appendFileSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { Random } from "../src/compute/random.js";
import { type JointKey, PHYSICS_FORMAT } from "../src/config/physics-file.js";
import type { Fit } from "../src/fitting/fit.js";
import { Recording } from "../src/recording/index.js";
import { RecordingWriter } from "../src/recording/writer.js";
import { kindOf } from "../src/robot/objects.js";
import { ROBOT_JOINTS } from "../src/robot/observation.js";
import {
  atLeast,
  atMost,
  type Figure,
  median,
  percent,
  runCli,
  type Usage,
  withFolder,
  withServer,
} from "./support.js";

/** Nothing was tuned on these. */
const SEEDS = [101, 102, 103];
const HIDDEN: Readonly<Record<JointKey, readonly [number, number]>> = {
  joint_friction_nm: [0.005, 0.03],
  joint_damping_nm_s: [0.002, 0.012],
  rotor_inertia_kg_m2: [0.0002, 0.0008],
  motor_strength: [0.85, 1.15],
};
/** The encoder's is 29 counts. The velocity's is twice the most that the real robots' statistics allow. */
const NOISE = ["--encoder-noise", "0.001", "--velocity-noise", "0.17"];

interface Trial extends Usage {
  readonly hidden: Readonly<Record<string, readonly number[]>>;
  readonly fit: Fit;
}

export async function fitting(): Promise<Figure[]> {
  const trials: Trial[] = [];
  for (const seed of SEEDS) trials.push(await trial(seed));
  const slowestS = Math.max(...trials.map(({ seconds }) => seconds));
  const gains = trials.map(({ fit }) => Number(fit.before.rmsRad) / Number(fit.after.rmsRad));
  const errorRad = (when: "before" | "after"): string =>
    median(trials.map(({ fit }) => Number(fit[when].rmsRad))).toFixed(4);
  return [
    ...(Object.keys(HIDDEN) as JointKey[]).map((key) => recovery(key, trials)),
    {
      name: "prediction error before and after, median",
      value: `${errorRad("before")}, ${errorRad("after")} rad`,
    },
    {
      name: "before over after, least",
      value: Math.min(...gains).toFixed(1),
      target: atLeast(Math.min(...gains), 3, "3"),
    },
    { name: "time to fit, longest", value: `${slowestS.toFixed(1)} s`, target: atMost(slowestS, 60, "60 s") },
  ];
}

export function fittingMemory(): Promise<Figure[]> {
  return withRecordedRobot(SEEDS[0], async (path) => {
    await repeat(path, 10, `${path}.long`);
    const [short, long] = [await runCli("fit", path), await runCli("fit", `${path}.long`)];
    const growth = long.peakMb / short.peakMb;
    return [
      {
        name: "fit's memory, one minute and ten",
        value: `${Math.round(short.peakMb)}, ${Math.round(long.peakMb)} MB`,
      },
      { name: "the longer over the shorter", value: growth.toFixed(3), target: atMost(growth, 1.1, "1.1") },
    ];
  });
}

/** A value that is not determined counts as wrong by all of it. */
function recovery(key: JointKey, trials: readonly Trial[]): Figure {
  const errors = trials.flatMap(({ hidden, fit }) =>
    hidden[key].map((value, j) => Math.abs((fit.physics[key]?.[j] ?? 0) / value - 1)),
  );
  const worst = Math.max(...errors);
  return {
    name: `${key}: median and worst error of ${errors.length}`,
    value: `${percent(median(errors))}, ${percent(worst)}`,
    target: atMost(worst, 0.15, "15%"),
  };
}

function trial(seed: number): Promise<Trial> {
  return withRecordedRobot(seed, async (path, hidden) => {
    const usage = await runCli("fit", path, "--json");
    return { ...usage, hidden, fit: JSON.parse(usage.output) };
  });
}

function withRecordedRobot<Result>(
  seed: number,
  use: (path: string, hidden: Trial["hidden"]) => Promise<Result>,
): Promise<Result> {
  const random = Random.fromSeed(seed);
  const hidden = Object.fromEntries(
    Object.entries(HIDDEN).map(([key, range]) => [
      key,
      Array.from({ length: ROBOT_JOINTS }, () => random.uniform(...range)),
    ]),
  );
  return withFolder(async (folder) => {
    const [physics, recording] = [join(folder, "hidden.json"), join(folder, "robot.mcap")];
    await writeFile(physics, JSON.stringify({ physics_format: PHYSICS_FORMAT, ...hidden }));
    const robot = ["--driver", "can-emulated", "--mode", "lockstep", "--physics", physics, ...NOISE];
    await withServer([...robot, "--record", recording], ({ address }) =>
      runCli("excite", "--address", address),
    );
    return use(recording, hidden);
  });
}

/** Writes a recording's only run several times over, which is far quicker than emulating that long. */
async function repeat(path: string, times: number, output: string): Promise<void> {
  const recording = await Recording.open(path);
  const { header, runs } = recording;
  const writer = new RecordingWriter((bytes) => appendFileSync(output, bytes), {
    ...header,
    scene: kindOf(header.objects) ?? "",
    cameras: [...header.cameras],
  });
  writer.addEvent({ topic: "/run_starts", message: runs[0], unixMs: 0 });
  const steps = await recording.readSteps(runs[0].run, 0, Infinity).finally(() => recording.close());
  for (let t = 0; t < times * steps.length; t++) {
    const step = steps[t % steps.length];
    writer.addStep({ ...step, t }, step.objectPoses);
  }
  writer.end();
}
