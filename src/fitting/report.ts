/** A fit as people read it: on the terminal, and as a physics file. */

import { printable } from "../common/printable.js";
import type { JointKey } from "../config/physics-file.js";
import { type Estimate, KEYS, REASONS } from "./estimates.js";
import type { Fit } from "./fit.js";
import { HORIZON_S } from "./prediction.js";

const HEADINGS: Readonly<Record<JointKey, readonly [string, string]>> = {
  joint_friction_nm: ["friction", "N·m"],
  joint_damping_nm_s: ["damping", "N·m·s/rad"],
  rotor_inertia_kg_m2: ["inertia", "kg·m²"],
  motor_strength: ["strength", ""],
};
/** The errors of two equally good models differ by less than this factor. */
const CLEARLY_WORSE = 1.2;

export function fitTable(fit: Fit): string {
  const row = (name: string, values: string[], figures: string[]): string =>
    [name.padEnd(16), ...values.map((cell) => cell.padStart(15)), ...figures.map((cell) => cell.padStart(8))]
      .join("")
      .trimEnd();
  const headings = (line: 0 | 1): string[] => KEYS.map((key) => HEADINGS[key][line]);
  const error = (rad: number | null): string => rad?.toFixed(4) ?? "-";
  return [
    row("", headings(0), ["used", "before", "after"]),
    row("joint", headings(1), ["s", "rad", "rad"]),
    ...fit.joints.map(({ name, usedS, estimates }, j) =>
      row(
        name,
        KEYS.map((key) => describeEstimate(estimates[key])),
        [usedS.toFixed(1), error(fit.before.jointRmsRad[j]), error(fit.after.jointRmsRad[j])],
      ),
    ),
    "",
    ...findings(fit),
  ]
    .map(printable)
    .join("\n");
}

export function physicsYaml(fit: Fit, recordingName: string): string {
  const comments = [
    `Fitted by trifinger fit to ${recordingName}.`,
    "A list goes finger by finger: upper, middle, lower. Where it has null, the simulator keeps its own value.",
    ...findings(fit),
  ];
  return [
    ...comments.map((line) => `# ${printable(line)}`),
    `physics_format: ${fit.physics.physics_format}`,
    `robot_model: ${fit.physics.robot_model}`,
    ...KEYS.map((key) => `${key}: [${fit.physics[key]?.map(String).join(", ")}]`),
    "",
  ].join("\n");
}

/** With twice its standard error. */
function describeEstimate(estimate: Estimate): string {
  if (estimate.value === null) return "?";
  const percent = Math.ceil((200 * estimate.standardError) / estimate.value);
  return percent < 100 ? `${estimate.value} ±${percent}%` : "about 0";
}

function findings(fit: Fit): string[] {
  return [
    ...describePrediction(fit),
    ...undetermined(fit),
    "Not fitted: the friction between surfaces, which only contacts show, and the links' masses, which are taken as published.",
  ];
}

function describePrediction({ before: { rmsRad: before }, after: { rmsRad: after } }: Fit): string[] {
  if (before === null || after === null)
    return ["The fit is untested: in the part of the recording that was held out, no finger moved freely."];
  const figures = `${before.toPrecision(3)} rad before, ${after.toPrecision(3)} rad after`;
  return [
    `Prediction error over ${1000 * HORIZON_S} ms, on data that was not fitted: ${figures}.`,
    ...(after > CLEARLY_WORSE * before
      ? ["The simulator's own values predict better than these, so keep them."]
      : []),
  ];
}

/** One line for all the joints that lack the same values for the same reason. */
function undetermined({ joints }: Fit): string[] {
  const groups = new Map<string, string[]>();
  for (const { name, estimates } of joints) {
    const unknown = KEYS.flatMap((key) => {
      const estimate = estimates[key];
      return estimate.value === null ? { name: HEADINGS[key][0], reason: REASONS[estimate.reason] } : [];
    });
    if (unknown.length === 0) continue;
    const what = unknown.length === KEYS.length ? "all values" : unknown.map((each) => each.name).join(", ");
    const opening = `Not determined, as ${unknown[0].reason}: ${what}`;
    groups.set(opening, [...(groups.get(opening) ?? []), name]);
  }
  return [...groups].map(([opening, names]) => `${opening} of ${names.join(", ")}.`);
}
