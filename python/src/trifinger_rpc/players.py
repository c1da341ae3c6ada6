"""Policies as scoring runs them: on all the worlds of a vector environment at once."""

import abc
import inspect
from collections.abc import Callable, Mapping
from typing import Any

from ._environments.layout import Nested, world_of
from .errors import InvalidArgumentError
from .needs import Needs, needs_of
from .vector_env import TriFingerVectorEnv


class Player(abc.ABC):
    """A policy that takes batches, or that has to know of worlds and episodes."""

    needs = Needs()

    def start(self, env: TriFingerVectorEnv) -> None:  # noqa: B027
        """Called first, once the environment has been checked against ``needs``."""

    def reset(self, world: int) -> None:  # noqa: B027
        """Called before each of a world's episodes."""

    def close(self) -> None:  # noqa: B027
        """Called last, however the scoring ends."""

    @abc.abstractmethod
    def act(self, observations: Nested) -> Nested:
        """From a batch of observations to a batch of actions."""


def as_player(policy: Player | Callable[..., Any]) -> Player:
    if isinstance(policy, Player):
        return policy
    return _ClassPlayer(policy) if isinstance(policy, type) else _FunctionPlayer(policy)


class _FunctionPlayer(Player):
    def __init__(self, function: Callable[[Nested], Nested]) -> None:
        self.needs = needs_of(function)
        self._function = function

    def start(self, env: TriFingerVectorEnv) -> None:
        self._worlds = range(env.num_envs)

    def act(self, observations: Nested) -> Nested:
        # One at a time: a batched product rounds differently for each batch size, and contacts amplify that.
        return _stack([self._function(world_of(observations, world)) for world in self._worlds])


class _ClassPlayer(Player):
    """A policy class of the TriFinger RL datasets. Each world gets an instance, which may have memory."""

    def __init__(self, policy_class: Any) -> None:  # noqa: ANN401  # It need not derive from their base class.
        name = policy_class.__name__
        if not _has_the_datasets_shape(policy_class):
            raise InvalidArgumentError(
                f"the class {name} needs __init__(action_space, observation_space, episode_length) and "
                "get_action(observation); or else make an instance, and wrap it in a function of the observation"
            )
        config = policy_class.get_policy_config() if hasattr(policy_class, "get_policy_config") else None
        options = {
            "flatten_obs": getattr(config, "flatten_obs", True),
            "image_obs": getattr(config, "image_obs", False),
        }
        if all(options.values()):
            raise InvalidArgumentError(
                f"{name} asks for flat observations with images, which come only in a dictionary; "
                "set flatten_obs=False in its get_policy_config()"
            )
        self.needs = Needs({**options, **needs_of(policy_class).options})
        self._class = policy_class

    def start(self, env: TriFingerVectorEnv) -> None:
        arguments = (env.single_action_space, env.single_observation_space, env.info.max_episode_steps)
        self._policies = [self._class(*arguments) for _ in range(env.num_envs)]

    def reset(self, world: int) -> None:
        if hasattr(self._class, "reset"):
            self._policies[world].reset()

    def act(self, observations: Nested) -> Nested:
        return _stack([policy.get_action(world_of(observations, i)) for i, policy in enumerate(self._policies)])


def _has_the_datasets_shape(policy_class: type) -> bool:
    try:
        inspect.signature(policy_class).bind("action_space", "observation_space", "episode_length")
    except (TypeError, ValueError):
        return False
    return hasattr(policy_class, "get_action")


def _stack(actions: list[Nested]) -> Nested:
    if isinstance(actions[0], Mapping):
        return {key: _stack([action[key] for action in actions]) for key in actions[0]}
    return actions
