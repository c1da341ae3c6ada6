"""The environment as a recipe has it: features for observations, and a shaped reward."""

import math
from collections import defaultdict, deque
from dataclasses import replace
from typing import Any

import torch
from tensordict import TensorDict
from torch import Tensor

from .._tasks.registry import with_task
from ..errors import InvalidArgumentError
from ..task import Task
from .adapter import RslRlEnv
from .features import to_forces
from .own_reward import OwnReward
from .recipes import Recipe
from .rewards import Terms, terms_of
from .scales import Scales
from .solids import Shape
from .state import worlds_innermost

POLICY_OPTIONS = {"action_type": "fingertip_force", "flatten_obs": True}
"""What a trained policy needs of any environment that it runs in."""

_REWARD_SCALE = 0.02  # Brings values near 1, which a new critic can reach in a few updates.
_EXCESS_PENALTY = 0.02  # Outputs are clipped at ±1, and beyond that nothing else would pull them back.
_RECENT_EPISODES = 500
_HASTE = 3  # A step that succeeds uses up so many more of its episode's, since holding still teaches little.


class ShapedEnv(RslRlEnv):
    cut_period = 8

    def __init__(self, env_id: str, recipe: Recipe, dtype: torch.dtype, seed: int, **options: Any) -> None:  # noqa: ANN401
        self._recipe = recipe
        self._dtype = dtype
        limit = recipe.episode_steps if recipe.reward else None
        settings: dict[str, Any] = {"simulator": "fast", "max_episode_steps": limit}
        settings |= {**recipe.options, **_asked_by_task(env_id, options), **POLICY_OPTIONS}
        super().__init__(env_id, recipe.worlds, seed=seed, **settings)
        if settings["max_episode_steps"] is None:
            # Just before the task's own limit, at which each step would have some worlds to reset.
            margin = min(self.cut_period, self.max_episode_length // 8)
            self.max_episode_length = min(self.max_episode_length - margin, recipe.episode_steps)
        task = self.env.task
        has_events = task is not None and type(task).events is not Task.events
        self._haste = 0 if has_events or settings["max_episode_steps"] else _HASTE
        self.features = recipe.features
        shapes = [Shape.of(keys) for keys in self.env.info.objects]
        self._own = OwnReward(Scales([], [], 0, 1), shapes, recipe.ppo.get("gamma", 0.99))
        self.share = 0.0
        """Of the training that has passed."""
        self.successes: deque[float] = deque(maxlen=_RECENT_EPISODES)
        """Of the latest episodes."""
        self.rewards: list[float] = []
        """The mean of each step's, since this was last cleared."""
        self.terms: defaultdict[str, list[float]] = defaultdict(list)
        """The same for each of the reward's terms."""
        self._last_rewards = torch.zeros(self.num_envs)

    @property
    def needs_scales(self) -> bool:
        return self._recipe.reward is None or self.features.needs_scales

    def use_scales(self, scales: Scales) -> None:
        self.features = self._recipe.features.scaled(scales, self._own.shapes)
        self._own = replace(self._own, scales=scales)

    def groups(self, observations: Tensor, true_state: Tensor | None) -> dict[str, Tensor]:
        observations = worlds_innermost(observations)  # Once, for both states.
        truth = self.features.state_type(observations, self.columns, true_state, self.robot)
        seen = self.features.state_type(observations, self.columns, robot=self.robot)
        if self._recipe.reward:
            self._shaped = known = self._summed(terms_of(self._recipe.reward, truth))
        else:
            self._shaped = self._own.of_step(self.own_rewards, self.succeeded, truth, self.share)
            known = self._shaped * (self.episode_length_buf > 0)
        groups = {
            "actor": self.features.actor(seen).flatten(1),
            # A state's value is mostly its reward, which the critic then need not learn.
            "critic": torch.cat([self.features.critic(truth).T, known[None]]).T,
        }
        return {name: values.to(self._dtype).contiguous() for name, values in groups.items()}

    def _summed(self, terms: Terms) -> Tensor:
        if not terms:
            raise InvalidArgumentError("the recipe's reward has no terms; give at least one")
        for name, values in terms.items():
            if not isinstance(values, Tensor) or values.shape != (self.num_envs,):
                found = tuple(values.shape) if isinstance(values, Tensor) else type(values).__name__
                raise InvalidArgumentError(f"the reward {name!r} is {found}; give a tensor of shape ({self.num_envs},)")
        stacked = torch.stack(list(terms.values())).float()
        for name, mean in zip(terms, stacked.mean(1).tolist(), strict=True):
            if not math.isfinite(mean):
                raise InvalidArgumentError(f"the reward {name!r} is NaN or infinite in some world; it must be finite")
            self.terms[name].append(mean)
        return stacked.sum(0)

    def reward(self, own: Tensor, actions: Tensor) -> Tensor:
        if self._recipe.reward:
            # A world that has just been reset shows its next episode, so its last reward stands in.
            shaped = self._last_rewards = torch.where(self.episode_length_buf == 0, self._last_rewards, self._shaped)
            self.rewards.append(shaped.mean().item())
        else:
            self._summed(self.reward_terms or {"total": own})
            self.rewards.append(own.mean().item())
            shaped = self._shaped + self._own.after_end(self._shaped, self.succeeded) * self.finished
            self.episode_length_buf += self._haste * self.succeeded * (self.episode_length_buf > 0)
        return _REWARD_SCALE * (shaped - _EXCESS_PENALTY * (actions.abs() - 1).clamp(min=0).square().sum(1))

    def to_action(self, outputs: Tensor) -> Tensor:
        return to_forces(outputs)

    def step(self, actions: Tensor) -> tuple[TensorDict, Tensor, Tensor, dict[str, Any]]:
        groups, rewards, dones, extras = super().step(actions)
        if "log" in extras:
            self.successes.extend(extras["log"]["/success"].tolist())
        return groups, rewards, dones, extras


def _asked_by_task(env_id: str, options: dict[str, Any]) -> dict[str, Any]:
    """``options``, over what a task in Python was registered with, and its own step size."""
    _, options = with_task(env_id, options)
    step_size = getattr(options.get("task"), "step_size", Task.step_size)
    return ({} if step_size == Task.step_size else {"step_size": step_size}) | options
