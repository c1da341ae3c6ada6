"""How large a task's observations and rewards are, from a short run of random actions before the training."""

from dataclasses import dataclass

import numpy as np
import torch

from ..errors import InvalidArgumentError
from ..vector_env import TriFingerVectorEnv

_STEPS = 40
_HELD_STEPS = 4  # A force that changed at every step would hardly move the fingers.
_ROUNDING = 1e-5
_LEAST_SPREAD = 0.02  # What is still now, such as a height in m, may vary once the policy is good.


@dataclass(frozen=True)
class Scales:
    """Lists, so that a checkpoint and a policy's metadata can hold them."""

    mean: list[float]
    """Of each value of the flat observation."""
    spread: list[float]
    reward_mean: float
    reward_spread: float

    def check_size(self, size: int, owner: object) -> None:
        if len(self.mean) != size:
            problem = f"{owner} is of a task that observes {len(self.mean)} values, and this one observes {size}"
            raise InvalidArgumentError(f"{problem}; undo the change of the task, or train anew")


def measure_scales(env: TriFingerVectorEnv) -> Scales:
    """Leaves the worlds in mid-episode. Their actions are fingertip forces."""
    observations, rewards = [], []
    for _ in range(_STEPS // _HELD_STEPS):
        forces_n = (2 * torch.rand(env.num_envs, 9) - 1).numpy()
        for _ in range(_HELD_STEPS):
            observation, reward, *_ = env.step(forces_n)
            observations.append(observation)
            rewards.append(reward)
    rows, earned = np.concatenate(observations), np.concatenate(rewards)
    if not (finite := np.isfinite(rows).all(0)).all():
        raise InvalidArgumentError(f"value {finite.argmin()} of the task's observation is NaN or infinite at times")
    # A reward that chance seldom earns is judged by its peak.
    reward_spread, size = float(max(earned.std(), np.ptp(earned) / 8)), float(np.abs(earned).max())
    if reward_spread <= _ROUNDING * size:  # Chance changes nothing, as with a pay for staying alive.
        reward_spread = size or 1.0
    spread = rows.std(0, float).clip(min=_LEAST_SPREAD)
    return Scales(rows.mean(0, float).tolist(), spread.tolist(), float(earned.mean()), reward_spread)
