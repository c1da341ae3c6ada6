"""Whole episodes of a published expert, all at once, and what they show."""

import json
import os
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from gymnasium import spaces
from numpy.typing import NDArray

from trifinger_rpc import TriFingerVectorEnv
from trifinger_rpc.policies import ExpertPolicy

TASKS = {"push": "TriFinger/CubePush-v0", "lift": "TriFinger/CubeLift-v0"}
Values = NDArray[np.float64]


@dataclass(frozen=True)
class Rollouts:
    success: NDArray[np.bool_]
    returns: Values
    rms_goal_error_m: float
    """Over all steps and coordinates."""
    mean: dict[str, Values]
    sd: dict[str, Values]
    """Of each observation, by the last part of its key, over all steps."""


def reference_path(name: str) -> Path:
    folder = os.environ.get("TRIFINGER_REFERENCE_DIR")
    if not folder:
        raise SystemExit("the published data is not part of this repository; set TRIFINGER_REFERENCE_DIR")
    return Path(folder, name)


def roll_out(task: str, episodes: int, seed: int, address: str | None = None, **options: Any) -> Rollouts:  # noqa: ANN401
    expert = ExpertPolicy(reference_path(f"policies/{task}.json"))
    with closing(TriFingerVectorEnv(TASKS[task], 1, address, simulator="fast")) as nested:
        columns = _columns(nested.single_observation_space)
    with closing(TriFingerVectorEnv(TASKS[task], episodes, address, flatten_obs=True, **options)) as env:
        seen, _ = env.reset(seed=seed)
        total, squares = np.zeros((2, seen.shape[1]))
        returns, goal_squares = np.zeros(episodes), 0.0
        alive = np.ones(episodes, np.bool_)
        count = 0
        for _ in range(env.info.max_episode_steps):
            seen, rewards, terminated, _, info = env.step(expert.batch(seen))
            alive &= ~terminated
            rows = seen[alive].astype(np.float64)
            returns += alive * rewards
            count += len(rows)
            total += rows.sum(axis=0)
            squares += np.einsum("ij,ij->j", rows, rows)
            errors_m = rows[:, columns["achieved_goal"]] - rows[:, columns["desired_goal"]]
            goal_squares += np.square(errors_m).mean(axis=1).sum()
    mean = total / count
    sd = np.sqrt(np.maximum(squares / count - mean**2, 0))
    return Rollouts(
        success=alive & info["is_success"],
        returns=returns,
        rms_goal_error_m=float(np.sqrt(goal_squares / count)),
        mean={key: mean[at] for key, at in columns.items()},
        sd={key: sd[at] for key, at in columns.items()},
    )


def _columns(space: spaces.Space[Any]) -> dict[str, slice]:
    """Where each box lies in the flat observation. A goal keeps the name of its dictionary."""
    assert isinstance(space, spaces.Dict)
    columns, start = {}, 0
    for key, part in space.items():
        inner = part.items() if isinstance(part, spaces.Dict) and key.endswith("observation") else [(key, part)]
        for name, box in inner:
            columns[name] = slice(start, start := start + spaces.flatdim(box))
    return columns


if __name__ == "__main__":
    import sys

    task, episodes, seed, simulator = sys.argv[1:]
    result = roll_out(task, int(episodes), int(seed), simulator=simulator)
    print(json.dumps({"successes": int(result.success.sum()), "return_mean": result.returns.mean()}))
