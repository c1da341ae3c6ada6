"""Compares the default and the fitted simulators with the real robots. Prints JSON, and with a path draws a plot."""

import json
import os
import sys
from dataclasses import asdict

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np
from expert_rollouts import TASKS, Rollouts, roll_out
from real_statistics import JOINT_KEYS, Real, distance, read_real

FIRST_SEED = 2_000_000  # Far above those of the fit.
EPISODES = {"fast": 1000, "mujoco": 96}
SETTINGS = {"default": False, "fitted": "real"}
UNITS = {"action": "N·m", "position": "rad", "velocity": "rad/s", "torque": "N·m"}


def main() -> None:
    rows, plotted = [], {}
    for task in TASKS:
        real = read_real(task)
        for simulator, episodes in EPISODES.items():
            for name, setting in SETTINGS.items():
                ours = roll_out(task, episodes, FIRST_SEED, simulator=simulator, randomization=setting)
                cameras = [
                    float(part[key][0] / real_part[key][0])
                    for key in ("delay", "confidence")
                    for part, real_part in ((ours.mean, real.mean), (ours.sd, real.sd))
                ]
                row = {"task": task, "simulator": simulator, "setting": name, "cameras": cameras}
                scores = {"success": float(ours.success.mean()), "return_mean": float(ours.returns.mean())}
                rows.append(row | scores | asdict(distance(ours, real)))
                print(json.dumps(rows[-1]), file=sys.stderr)
                if simulator == "fast":
                    plotted[task, name] = ours
    if len(sys.argv) > 1:
        plot(plotted, sys.argv[1])
    print(json.dumps(rows))


def plot(results: dict[tuple[str, str], Rollouts], path: str) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(12, 5.4), layout="constrained")
    for task, row in zip(TASKS, figure.subplots(len(TASKS), len(JOINT_KEYS), sharex=True), strict=True):
        sources: dict[str, Real | Rollouts] = {
            "real": read_real(task),
            **{name: results[task, name] for name in SETTINGS},
        }
        for key, axes in zip(JOINT_KEYS, row, strict=True):
            for (name, source), shift, color in zip(sources.items(), (0, -0.24, 0.24), ("k", "C1", "C0"), strict=True):
                axes.errorbar(np.arange(9) + shift, source.mean[key], source.sd[key], fmt=".", color=color, label=name)
            axes.set_title(f"{task}: {key} ({UNITS[key]})", fontsize=10)
            axes.set_xticks(range(9), "UML" * 3)
    figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=3, frameon=False)
    figure.supxlabel("Mean ± standard deviation of each finger's upper, middle and lower joint", fontsize=10)
    figure.savefig(path, dpi=85)


if __name__ == "__main__":
    main()
