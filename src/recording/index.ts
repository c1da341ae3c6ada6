/**
 * `trifinger-rpc/recording`: reads what `serve --record` wrote.
 *
 *     const recording = await Recording.open("run.mcap");
 *     if (recording.problem) console.warn(recording.problem.message); // Truncated or damaged, and read up to there.
 *     const { robot, scene } = recording.header;
 *     for (const { run } of recording.runs) {
 *       for await (const step of recording.steps(run)) console.log(step.observation.position, step.objectPoses);
 *     }
 *     for (const { run } of recording.episodes) {
 *       for await (const step of recording.episodeSteps(run)) console.log(step.observation, step.action, step.reward);
 *     }
 *     const window = await recording.readSteps(1, 4000, 5000);
 *     await recording.close();
 */
export type { RecordedRun } from "./contents.js";
export type { RecordedEpisode, RecordedEpisodeStep } from "./episodes.js";
export * from "./errors.js";
export { configOf, type Header, physicsOf } from "./header.js";
export { type RecordedStep, Recording } from "./recording.js";
export type { Progress } from "./scan.js";
