"""RSL-RL's view of the environments."""

import math
from collections.abc import Iterator
from contextlib import closing
from typing import Any, cast

import numpy as np
import torch
from gymnasium import spaces
from gymnasium.vector import AutoresetMode
from rsl_rl.env import VecEnv
from tensordict import TensorDict
from torch import Tensor

from ..vector_env import TriFingerVectorEnv


class RslRlEnv(VecEnv):
    """A ``VecEnv`` over one `TriFingerVectorEnv`, whose arguments it takes.

    The observation group ``policy`` is the flat observation. With the option ``true_state`` or ``with_state``, there
    is also the group ``true_state``, for a critic. Subclasses may override `groups`, `reward` and `to_action`.
    """

    cut_period = 1
    """Episodes that outlast ``max_episode_length`` are cut once in so many steps, since a cut is a further call."""

    def __init__(self, env_id: str, num_envs: int, *, seed: int | None = None, **options: Any) -> None:  # noqa: ANN401
        self._env_id = env_id
        self._options = {**options, "autoreset_mode": AutoresetMode.SAME_STEP, "flatten_obs": True}
        self.env = TriFingerVectorEnv(env_id, num_envs, **self._options)
        self.num_envs = num_envs
        self.num_actions = spaces.flatdim(self.env.single_action_space)
        self.max_episode_length = self.env.info.max_episode_steps
        self.episode_length_buf = torch.zeros(num_envs, dtype=torch.long)
        self._steps = 0
        self.device = "cpu"
        self.cfg = {"env_id": env_id, **self.env.info.options}
        self.robot: str = self.env.info.options.get("robot", "pro")
        # The same task with nested observations tells where each box lies in the flat one.
        with closing(self.variant(flatten_obs=False)) as env:
            self.columns = _columns(env.single_observation_space)
        self.reward_terms: dict[str, Tensor] = {}
        """Those of the last step's reward, if the task names any."""
        self.own_rewards = torch.zeros(num_envs)
        self.succeeded = self.finished = torch.zeros(num_envs, dtype=torch.bool)
        """Whether the last step succeeded, and whether the task itself ended the episode with it."""
        self.restart(seed)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of {self.env!r}>"

    def restart(self, seed: int | None = None) -> None:
        """Starts a new episode in every world."""
        observations, infos = self.env.reset(seed=seed)
        self.episode_length_buf.zero_()
        self._seen = torch.from_numpy(observations), _true_state(infos)

    def variant(self, **changes: object) -> TriFingerVectorEnv:
        """One world on the same server, with some other options."""
        server = {"address": self.env.address, "env_module": None, "dashboard": False}
        return TriFingerVectorEnv(self._env_id, 1, **{**self._options, **server, **changes})

    @property
    def observations(self) -> Tensor:
        """The latest, flat."""
        return self._seen[0]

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
        success_key = self.env.info.success_keys[0]
        final = infos.get("final_info", infos)
        succeeded = np.where(ended, final[success_key], infos[success_key])
        self.own_rewards, self.succeeded = torch.from_numpy(rewards).float(), torch.from_numpy(succeeded)
        self.finished = torch.from_numpy(terminated & ~final.get("_error", np.False_))
        self.reward_terms = {name: torch.from_numpy(term) for name, term in infos.get("reward_terms", {}).items()}
        true_state = _true_state(infos)
        # RSL-RL staggers the worlds by writing to this count, so some first episodes end before their time.
        self.episode_length_buf += 1
        self._steps += 1
        early = (self.episode_length_buf.numpy() >= self.max_episode_length) & ~ended
        early &= self._steps % self.cut_period == 0
        if early.any():
            observations, fresh = self.env.reset(options={"reset_mask": early})
            if true_state is not None:
                true_state = torch.where(torch.from_numpy(early)[:, None], cast(Tensor, _true_state(fresh)), true_state)
        dones = torch.from_numpy(ended | early)
        self.episode_length_buf[dones] = 0
        self._seen = torch.from_numpy(observations), true_state
        extras: dict[str, Any] = {"time_outs": torch.from_numpy((truncated | early) & ~terminated)}
        if dones.any():
            extras["log"] = {"/success": self.succeeded[dones].float()}
        groups = self.get_observations()
        return groups, self.reward(self.own_rewards, actions), dones, extras

    def close(self) -> None:
        self.env.close()


def _true_state(infos: dict[str, Any]) -> Tensor | None:
    """Thirteen values for each object."""
    if "true_state" in infos:
        return torch.from_numpy(infos["true_state"])
    if (state := infos.get("state")) is None:
        return None
    parts = (state.object_positions, state.object_orientations, state.object_velocities)
    return torch.from_numpy(np.concatenate(parts, 2)).flatten(1)


def _columns(space: spaces.Space[Any]) -> dict[str, slice]:
    def sizes(key: str, part: spaces.Space[Any]) -> Iterator[tuple[str, int]]:
        if isinstance(part, spaces.Dict):
            for name, inner in part.items():
                yield from sizes(f"{key}.{name}" if key else name, inner)
        else:
            yield key, math.prod(part.shape or ())

    end = 0
    return {key: slice(end, end := end + size) for key, size in sizes("", space)}
