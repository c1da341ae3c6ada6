"""Compares the default and the fitted simulators with the real robots. Prints JSON, and with a path draws a plot."""

import itertools
import json
import multiprocessing
import os
import sys
from dataclasses import asdict

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np
from expert_rollouts import TASKS, Rollouts, roll_out
from real_statistics import JOINT_KEYS, Real, distance, read_real

from trifinger_rpc.files import whole_file

FIRST_SEED = 3_000_000  # Far above those of the fit.
EPISODES = {"fast": 1000, "mujoco": 96}
SETTINGS = {"default": False, "fitted": "real"}
UNITS = {"action": "N·m", "position": "rad", "velocity": "rad/s", "torque": "N·m"}


def main() -> None:
    cases = list(itertools.product(TASKS, EPISODES, SETTINGS))
    with multiprocessing.get_context("spawn").Pool() as pool:
        results = dict(zip(cases, pool.starmap(play, cases, chunksize=1), strict=True))
    if len(sys.argv) > 1:
        plot(results, sys.argv[1])
    print(json.dumps([summarize(*case, ours) for case, ours in results.items()]))


def play(task: str, simulator: str, setting: str) -> Rollouts:
    return roll_out(task, EPISODES[simulator], FIRST_SEED, simulator=simulator, randomization=SETTINGS[setting])


def summarize(task: str, simulator: str, setting: str, ours: Rollouts) -> dict[str, object]:
    real = read_real(task)
    cameras = [
        float(part[key][0] / real_part[key][0])
        for key in ("delay", "confidence")
        for part, real_part in ((ours.mean, real.mean), (ours.sd, real.sd))
    ]
    scores = {"success": float(ours.success.mean()), "return_mean": float(ours.returns.mean()), "cameras": cameras}
    return {"task": task, "simulator": simulator, "setting": setting, **scores, **asdict(distance(ours, real))}


def plot(results: dict[tuple[str, str, str], Rollouts], path: str) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(12, 5.4), layout="constrained")
    for task, row in zip(TASKS, figure.subplots(len(TASKS), len(JOINT_KEYS), sharex=True), strict=True):
        sources: dict[str, Real | Rollouts] = {
            "real": read_real(task),
            **{name: results[task, "fast", name] for name in SETTINGS},
        }
        for key, axes in zip(JOINT_KEYS, row, strict=True):
            for (name, source), shift, color in zip(sources.items(), (0, -0.24, 0.24), ("k", "C1", "C0"), strict=True):
                axes.errorbar(np.arange(9) + shift, source.mean[key], source.sd[key], fmt=".", color=color, label=name)
            axes.set_title(f"{task}: {key} ({UNITS[key]})", fontsize=10)
            axes.set_xticks(range(9), "UML" * 3)
    figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=3, frameon=False)
    figure.supxlabel("Mean ± standard deviation of each finger's upper, middle and lower joint", fontsize=10)
    with whole_file(path) as file:
        figure.savefig(file, format=os.path.splitext(path)[1][1:], dpi=85)


if __name__ == "__main__":
    main()
