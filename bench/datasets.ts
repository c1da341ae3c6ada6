/** Collecting a Minari dataset, beside playing the same episodes. */
import { atMost, type Figure, fromRoot, runPython, withFolder } from "./support.js";

const EPISODES = 1000;

interface Usage {
  readonly seconds: number;
  readonly peak_mb: number;
  readonly dataset_mb: number;
}

function measure(episodes: number, collects: boolean): Promise<Usage> {
  return withFolder((folder) =>
    runPython(fromRoot("python/.venv-extras"), "python_datasets.py", [
      String(episodes),
      ...(collects ? [folder] : []),
    ]),
  );
}

export async function datasets(): Promise<Figure[]> {
  const played = await measure(EPISODES, false);
  const collected = await measure(EPISODES, true);
  const tenfold = await measure(10 * EPISODES, true);
  const [slowdown, growth] = [collected.seconds / played.seconds, tenfold.peak_mb / collected.peak_mb];
  const row = (name: string, { seconds, peak_mb, dataset_mb }: Usage): Figure => ({
    name,
    value: `${seconds.toFixed(1)} s, ${peak_mb.toFixed(0)} MB of memory, ${dataset_mb.toFixed(0)} MB on disk`,
  });
  return [
    row("playing 1,000 push episodes", played),
    row("collecting them", collected),
    row("collecting 10,000", tenfold),
    {
      name: "time to collect over time to play",
      value: slowdown.toFixed(2),
      target: atMost(slowdown, 2, "2"),
    },
    {
      name: "peak memory for 10,000 over that for 1,000",
      value: growth.toFixed(2),
      target: atMost(growth, 1.1, "1.1"),
    },
  ];
}
