"""Draws learning curves from the TensorBoard events that `train` leaves, with a panel for each task.

Usage: draw_curves.py OUT.png FILE.onnx...
"""

import sys
from pathlib import Path

from matplotlib.figure import Figure
from tensorboard.backend.event_processing.event_accumulator import EventAccumulator

from trifinger_rpc.files import whole_file
from trifinger_rpc.policy_file import OnnxPolicy


def curve_of(policy: Path) -> tuple[list[float], list[float]]:
    """Minutes, and the percentage of successes."""
    events = EventAccumulator(str(policy.with_suffix(".training")), size_guidance={"scalars": 0}).Reload()
    minutes = [event.value / 60 for event in events.Scalars("Train/seconds")]
    return minutes, [100 * event.value for event in events.Scalars("Train/success")]


def main() -> None:
    tasks = {Path(path): OnnxPolicy(path).env_id for path in sys.argv[2:]}
    names = list(dict.fromkeys(tasks.values()))
    figure = Figure(figsize=(3.4 * len(names), 2.9), dpi=110, layout="constrained")
    panels = dict(zip(names, figure.subplots(1, len(names), sharey=True, squeeze=False)[0], strict=True))
    for policy, task in tasks.items():
        panels[task].plot(*curve_of(policy), linewidth=1.2)
        panels[task].set(title=task.split("/")[1], xlabel="Minutes", ylim=(0, 102))
        panels[task].grid(alpha=0.3)
    panels[names[0]].set_ylabel("Successes in training, %")
    with whole_file(sys.argv[1]) as file:
        figure.savefig(file, format=Path(sys.argv[1]).suffix[1:])


if __name__ == "__main__":
    main()
