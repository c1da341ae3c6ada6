import type { Action, ObjectPose } from "../gen/trifinger/v1/step.js";
import { POSE_LENGTH } from "../robot/snapshot.js";
import type { RecordedRun } from "./contents.js";
import type { RecordedStep, Recording } from "./recording.js";
import type { Progress } from "./scan.js";

/** Some columns, and a step's values for them. Values that it lacks are left empty. */
type Columns = readonly [
  names: readonly string[],
  values: (step: RecordedStep) => readonly (number | string)[] | undefined,
];

const POSE_PARTS = ["x", "y", "z", "qx", "qy", "qz", "qw"];
const WRENCH_PARTS = ["fx", "fy", "fz", "tx", "ty", "tz"];
const PIECE_LENGTH = 2 ** 16;

/** A header and one row per step, in pieces. Numbers have the digits that give back the same double. */
export async function* toCsv(
  recording: Recording,
  runs: readonly RecordedRun[],
  onProgress?: Progress,
): AsyncGenerator<string> {
  const total = runs.reduce((sum, run) => sum + run.steps, 0);
  const { jointNames } = recording.header.robot;
  let columns: Columns[] | undefined;
  let text = "";
  let done = 0;
  for (const { run } of runs) {
    for await (const step of recording.steps(run)) {
      if (!columns) {
        columns = columnsOf(jointNames, step);
        text = headerOf(columns);
      }
      text += rowOf(columns, step);
      done++;
      if (text.length < PIECE_LENGTH) continue;
      yield text;
      text = "";
      onProgress?.(done / total);
    }
  }
  yield columns ? text : headerOf(columnsOf(jointNames));
}

/** A spreadsheet would run text that starts like a formula, quoted or not, but not after an apostrophe. */
export function csvText(text: string): string {
  const inert = /^(\s*[=+\-@＝＋－＠]|[\t\r\n])/.test(text) ? `'${text}` : text;
  // Some programs split at semicolons or tabs.
  return /[",;\t\r\n]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}

const headerOf = (columns: Columns[]): string =>
  `${columns.flatMap(([names]) => names.map(csvText)).join(",")}\n`;

function rowOf(columns: Columns[], step: RecordedStep): string {
  const cells: (number | string)[] = [];
  for (const [names, valuesOf] of columns) {
    const values = valuesOf(step);
    for (let i = 0; i < names.length; i++) cells.push(values?.[i] ?? "");
  }
  return `${cells.join(",")}\n`;
}

/** Any step shows which sensors and objects there are. */
function columnsOf(joints: readonly string[], sample?: RecordedStep): Columns[] {
  const { tipForce = [], motorTemperature = [], forceTorque = [] } = sample?.observation ?? {};
  const named = (prefix: string, parts: readonly (number | string)[]): string[] =>
    parts.map((part) => `${prefix}_${part}`);
  const action = (prefix: string, of: (step: RecordedStep) => Action): Columns[] => [
    [named(`${prefix}_torque`, joints), (step) => of(step).torque],
    [named(`${prefix}_position`, joints), (step) => of(step).position],
    [named(`${prefix}_position_kp`, joints), (step) => of(step).positionKp],
    [named(`${prefix}_position_kd`, joints), (step) => of(step).positionKd],
  ];
  const seen = [...POSE_PARTS, "confidence"];
  const flat = (pose?: ObjectPose): number[] | undefined =>
    pose && [...pose.position, ...pose.orientation, pose.confidence];
  const objects = Array.from(
    { length: (sample?.objectPoses.length ?? 0) / POSE_LENGTH },
    (_, i) => `true_object${i}`,
  );
  return [
    [["run", "t", "timestamp_ms"], (step) => [step.run, step.t, step.timestampMs]],
    [named("position", joints), (step) => step.observation.position],
    [named("velocity", joints), (step) => step.observation.velocity],
    [named("torque", joints), (step) => step.observation.torque],
    [named("tip_force", [...tipForce.keys()]), (step) => step.observation.tipForce],
    [
      named("motor_temperature", joints.slice(0, motorTemperature.length)),
      (step) => step.observation.motorTemperature,
    ],
    ...forceTorque.flatMap((_, i): Columns[] => [
      [named(`wrench${i}`, WRENCH_PARTS), (step) => step.observation.forceTorque[i]?.wrench],
      [named(`wrench${i}_saturation`, WRENCH_PARTS), (step) => step.observation.forceTorque[i]?.saturation],
    ]),
    ...action("desired", (step) => step.desiredAction),
    ...action("applied", (step) => step.appliedAction),
    [["camera_timestamp_ms"], ({ camera }) => camera && [camera.timestampMs]],
    [named("object", seen), ({ camera }) => flat(camera?.objectPose)],
    [named("filtered_object", seen), ({ camera }) => flat(camera?.filteredObjectPose ?? camera?.objectPose)],
    ...(sample?.camera?.objectPoses ?? []).map(
      (_, i): Columns => [named(`object${i}`, seen), ({ camera }) => flat(camera?.objectPoses[i])],
    ),
    [objects.flatMap((object) => named(object, POSE_PARTS)), (step) => step.objectPoses],
    [
      ["action_repetitions", "error_status", "error_message"],
      ({ status }) => [status.actionRepetitions, status.errorStatus, csvText(status.errorMessage)],
    ],
  ];
}
