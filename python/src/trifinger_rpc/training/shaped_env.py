"""The environment as a recipe has it: features for observations, and a shaped reward."""

import math
from collections import defaultdict, deque
from typing import Any

import torch
from tensordict import TensorDict
from torch import Tensor

from ..errors import InvalidArgumentError
from .adapter import RslRlEnv
from .features import to_forces
from .recipes import Recipe
from .rewards import Terms, terms_of
from .state import State, worlds_innermost

POLICY_OPTIONS = {"action_type": "fingertip_force", "flatten_obs": True}
"""What a trained policy needs of any environment that it runs in."""

_REWARD_SCALE = 0.02  # Brings values near 1, which a new critic can reach in a few updates.
_EXCESS_PENALTY = 0.02  # Outputs are clipped at ±1, and beyond that nothing else would pull them back.
_RECENT_EPISODES = 500


class ShapedEnv(RslRlEnv):
    def __init__(self, env_id: str, recipe: Recipe, dtype: torch.dtype, seed: int, **options: Any) -> None:  # noqa: ANN401
        self._recipe = recipe
        self._dtype = dtype
        settings = {"simulator": "fast", "max_episode_steps": recipe.episode_steps}
        settings |= {**recipe.options, **options, **POLICY_OPTIONS}
        super().__init__(env_id, recipe.worlds, seed=seed, **settings)
        self.successes: deque[float] = deque(maxlen=_RECENT_EPISODES)
        """Of the latest episodes."""
        self.rewards: list[float] = []
        """The mean of each step's, since this was last cleared."""
        self.terms: defaultdict[str, list[float]] = defaultdict(list)
        """The same for each of the reward's terms."""
        self._last_rewards = torch.zeros(self.num_envs)

    def groups(self, observations: Tensor, true_state: Tensor | None) -> dict[str, Tensor]:
        features = self._recipe.features
        observations = worlds_innermost(observations)  # Once, for both states.
        truth = State(observations, self.columns, true_state)
        self._shaped = self._summed(terms_of(self._recipe.reward, truth))
        groups = {
            "actor": features.actor(State(observations, self.columns)).flatten(1),
            # A state's value is mostly its reward, which the critic then need not learn.
            "critic": torch.cat([features.critic(truth).T, self._shaped[None]]).T,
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
        # A world that has just been reset shows its next episode, so its last reward stands in.
        shaped = torch.where(self.episode_length_buf == 0, self._last_rewards, self._shaped)
        self._last_rewards = shaped
        self.rewards.append(shaped.mean().item())
        return _REWARD_SCALE * (shaped - _EXCESS_PENALTY * (actions.abs() - 1).clamp(min=0).square().sum(1))

    def to_action(self, outputs: Tensor) -> Tensor:
        return to_forces(outputs)

    def step(self, actions: Tensor) -> tuple[TensorDict, Tensor, Tensor, dict[str, Any]]:
        groups, rewards, dones, extras = super().step(actions)
        if "log" in extras:
            self.successes.extend(extras["log"]["/success"].tolist())
        return groups, rewards, dones, extras
