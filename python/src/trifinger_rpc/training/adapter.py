"""RSL-RL's view of the environments."""

import math
from collections.abc import Iterator
from contextlib import closing
from typing import Any

import numpy as np
import torch
from gymnasium import spaces
from gymnasium.vector import AutoresetMode
from rsl_rl.env import VecEnv
from tensordict import TensorDict
from torch import Tensor

from .._environments.layout import Nested
from ..vector_env import TriFingerVectorEnv


class RslRlEnv(VecEnv):
    """A ``VecEnv`` over one `TriFingerVectorEnv`, whose arguments it takes.

    The observation group ``policy`` is the flat observation. With the option ``true_state``, there is also a group of
    that name, for a critic. Subclasses may override `groups`, `reward` and `to_action`.
    """

    def __init__(self, env_id: str, num_envs: int, *, seed: int | None = None, **options: Any) -> None:  # noqa: ANN401
        self.env = TriFingerVectorEnv(
            env_id, num_envs, **{**options, "autoreset_mode": AutoresetMode.SAME_STEP, "flatten_obs": True}
        )
        self.num_envs = num_envs
        self.num_actions = spaces.flatdim(self.env.single_action_space)
        self.max_episode_length = self.env.info.max_episode_steps
        self.episode_length_buf = torch.zeros(num_envs, dtype=torch.long)
        self.device = "cpu"
        self.cfg = {"env_id": env_id, **self.env.info.options}
        # The same task with nested observations tells where each box lies in the flat one.
        nested = {**self.env.info.options, "flatten_obs": False}
        with closing(TriFingerVectorEnv(env_id, 1, self.env.address, **nested)) as env:
            self.columns = _columns(env.single_observation_space)
        self._seen = self._tensors(*self.env.reset(seed=seed))

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of {self.env!r}>"

    def groups(self, observations: Tensor, true_state: Tensor | None) -> dict[str, Tensor]:
        return {"policy": observations} | ({} if true_state is None else {"true_state": true_state})

    def reward(self, own: Tensor, actions: Tensor) -> Tensor:
        """Follows `groups`. For a world that the step has reset, those showed the new episode."""
        return own

    def to_action(self, outputs: Tensor) -> Tensor:
        return outputs

    def get_observations(self) -> TensorDict:
        return TensorDict(self.groups(*self._seen), [self.num_envs])

    def step(self, actions: Tensor) -> tuple[TensorDict, Tensor, Tensor, dict[str, Any]]:
        observations, rewards, terminated, truncated, infos = self.env.step(self.to_action(actions).numpy())
        ended = terminated | truncated
        successes = infos["final_info"]["is_success"][ended] if ended.any() else np.zeros(0)
        # RSL-RL staggers the worlds by writing to this count, so some first episodes end before their time.
        self.episode_length_buf += 1
        early = (self.episode_length_buf.numpy() >= self.max_episode_length) & ~ended
        if early.any():
            observations, fresh = self.env.reset(options={"reset_mask": early})
            if "true_state" in infos:
                infos["true_state"][early] = fresh["true_state"][early]
        dones = torch.from_numpy(ended | early)
        self.episode_length_buf[dones] = 0
        self._seen = self._tensors(observations, infos)
        extras: dict[str, Any] = {"time_outs": torch.from_numpy((truncated | early) & ~terminated)}
        if len(successes):
            extras["log"] = {"/success": torch.from_numpy(successes).float()}
        groups = self.get_observations()
        return groups, self.reward(torch.from_numpy(rewards).float(), actions), dones, extras

    def close(self) -> None:
        self.env.close()

    def _tensors(self, observations: Nested, infos: dict[str, Any]) -> tuple[Tensor, Tensor | None]:
        return torch.from_numpy(observations), torch.from_numpy(infos["true_state"]) if "true_state" in infos else None


def _columns(space: spaces.Space[Any]) -> dict[str, slice]:
    def sizes(key: str, part: spaces.Space[Any]) -> Iterator[tuple[str, int]]:
        if isinstance(part, spaces.Dict):
            for name, inner in part.items():
                yield from sizes(f"{key}.{name}" if key else name, inner)
        else:
            yield key, math.prod(part.shape or ())

    end = 0
    return {key: slice(end, end := end + size) for key, size in sizes("", space)}
