"""How far the experts' simulated episodes are from those that the real robots recorded."""

import json
from dataclasses import dataclass

import numpy as np
from expert_rollouts import Rollouts, Values, reference_path

JOINT_KEYS = ("action", "position", "velocity", "torque")


@dataclass(frozen=True)
class Real:
    mean: dict[str, Values]
    sd: dict[str, Values]
    rms_goal_error_m: float


@dataclass(frozen=True)
class Distance:
    """The ideal is 0, 0 and 1."""

    means: float
    spreads: float
    goal_error: float


def read_real(task: str) -> Real:
    (path,) = reference_path("real-robot").glob(f"*{task}*.json")
    content = json.loads(path.read_text(encoding="utf-8"))
    mean, sd = ({key: np.array(one[part]) for key, one in content["observations"].items()} for part in ("mean", "sd"))
    return Real(mean, sd, content["rms_goal_error_m"])


def distance(ours: Rollouts, real: Real) -> Distance:
    """Averages over the 36 values of the joints."""
    return Distance(
        means=float(np.mean([np.abs(ours.mean[key] - real.mean[key]) / real.sd[key] for key in JOINT_KEYS])),
        spreads=float(np.mean([np.abs(np.log(ours.sd[key] / real.sd[key])) for key in JOINT_KEYS])),
        goal_error=ours.rms_goal_error_m / real.rms_goal_error_m,
    )
