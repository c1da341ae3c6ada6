/** Cuts a recording into short stretches of evenly spaced samples, one stretch in memory at a time. */

import type { Vector } from "../camera/vector.js";
import { ErrorStatus } from "../gen/trifinger/v1/step.js";
import type { Progress, RecordedStep, Recording } from "../recording/index.js";
import { POSE_LENGTH } from "../robot/snapshot.js";

export interface Sample {
  readonly positionRad: readonly number[];
  readonly velocityRadS: readonly number[];
  /** As measured, so that of the period that ends here. */
  readonly torqueNm: readonly number[];
  /** Each fingertip sensor's reading. */
  readonly tipForce: readonly number[];
  /** The objects' centres. Absent if nobody knows where they are, or whether there are any. */
  readonly objectsM?: readonly Vector[];
}

export interface Stretch {
  /** The number of the block of the recording that it lies in. */
  readonly block: number;
  readonly samples: readonly Sample[];
}

const BLOCK_S = 2;
/** Of each five blocks, one is kept from the fit, to test it. */
const HELD_OUT = { every: 5, first: 2 };
/** Up to this many periods that the loop skipped are filled in. The boards held their current meanwhile. */
const MOST_SKIPPED = 5;

export async function* readStretches(
  recording: Recording,
  part: "fitted" | "held out",
  onProgress?: Progress,
): AsyncGenerator<Stretch> {
  const blockSteps = Math.round(BLOCK_S / recording.header.robot.periodS);
  const blocks = recording.runs.reduce((sum, { length }) => sum + Math.ceil(length / blockSteps), 0);
  let block = 0;
  for (const { run, length } of recording.runs) {
    for (let from = 0; from < length; from += blockSteps, block++) {
      if ((block % HELD_OUT.every === HELD_OUT.first) !== (part === "held out")) continue;
      const steps = recording.steps(run, from, from + blockSteps);
      for await (const samples of unbroken(steps, recording)) yield { block, samples };
      onProgress?.(block / blocks);
    }
  }
}

async function* unbroken(
  steps: AsyncIterable<RecordedStep>,
  { header }: Recording,
): AsyncGenerator<Sample[]> {
  const { hardware, driver, periodS } = header.robot;
  // A simulation takes one period per step, however late the step is.
  const runsByTheClock = hardware && driver !== "can-emulated";
  const samples: Sample[] = [];
  let previous: RecordedStep | undefined;
  let latePeriods = 0;
  for await (const step of steps) {
    if (!isSound(step)) continue;
    if (previous && runsByTheClock)
      latePeriods = Math.max(
        0,
        latePeriods + (step.timestampMs - previous.timestampMs) / (1000 * periodS) - 1,
      );
    // A step is late by less than a period, or else the loop has skipped one.
    const skipped = Math.floor(latePeriods + 0.1);
    latePeriods -= skipped;
    const sample = sampleOf(step, header.scene === "none");
    if (previous && (step.t !== previous.t + 1 || skipped > MOST_SKIPPED)) yield samples.splice(0);
    else if (previous) samples.push(...between(samples[samples.length - 1], sample, skipped));
    samples.push(sample);
    previous = step;
  }
  if (previous) yield samples;
}

function isSound({ status, observation: { position, velocity, torque } }: RecordedStep): boolean {
  const isWhole = (values: number[]): boolean =>
    values.length === position.length && values.every(Number.isFinite);
  return status.errorStatus === ErrorStatus.UNSPECIFIED && [position, velocity, torque].every(isWhole);
}

function sampleOf({ observation, objectPoses, camera }: RecordedStep, isEmpty: boolean): Sample {
  const { position: positionRad, velocity: velocityRadS, torque: torqueNm, tipForce } = observation;
  const objectsM: Vector[] = [];
  for (let at = 0; at < objectPoses.length; at += POSE_LENGTH) objectsM.push(objectPoses.slice(at, at + 3));
  if (objectsM.length === 0 && camera?.objectPose?.confidence && !camera.error)
    objectsM.push(camera.objectPose.position);
  return {
    positionRad,
    velocityRadS,
    torqueNm,
    tipForce,
    objectsM: isEmpty || objectsM.length > 0 ? objectsM : undefined,
  };
}

function between(before: Sample, after: Sample, count: number): Sample[] {
  return Array.from({ length: count }, (_, i) => {
    const blend = (from: readonly number[], to: readonly number[]): number[] =>
      from.map((value, j) => value + ((to[j] - value) * (i + 1)) / (count + 1));
    return {
      ...after,
      positionRad: blend(before.positionRad, after.positionRad),
      velocityRadS: blend(before.velocityRadS, after.velocityRadS),
    };
  });
}
