"""What a policy needs of the environment that it runs in."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from gymnasium import spaces

from ._policies.shallow import shallow_space
from .errors import InvalidArgumentError
from .vector_env import TriFingerVectorEnv

INTERFACE_OPTIONS = (
    *("action_type", "step_size", "flatten_obs", "observe_next_step", "observe_all", "robot"),
    *("image_obs", "depth_obs", "mask_obs", "image_size", "cameras", "fresh_images"),
)
"""The options that decide what a policy sees and what its actions mean, rather than what it is asked to do."""

_BOUND_TOLERANCE = 0.25  # Of the range. Another robot's limits differ by less, and another kind of action's by more.


@dataclass(frozen=True)
class Needs:
    """A policy says what it needs by having one of these as its attribute ``needs``."""

    options: Mapping[str, Any] = field(default_factory=dict)
    """The environment is made with these. A caller may override any but ``action_type`` and ``robot``."""
    observation_space: spaces.Space[Any] | None = None
    """Nested or not. Its keys and shapes must be the environment's."""
    action_space: spaces.Space[Any] | None = None
    """Its size must be the environment's. So must its bounds, roughly, unless ``options`` has the ``action_type``."""

    def check(self, env: TriFingerVectorEnv) -> None:
        """Raises `InvalidArgumentError` if the policy would misread the environment, or be misread by it."""
        if problem := self._robot_problem(env) or self._action_problem(env) or self._observation_problem(env):
            raise InvalidArgumentError(f"the policy does not fit {env.info.id}: {problem}")

    def _robot_problem(self, env: TriFingerVectorEnv) -> str | None:
        robot = env.info.options.get("robot", "pro")  # A server of release 0.1.0 names none.
        if (needed := self.options.get("robot", robot)) == robot:
            return None
        return f"it is for the robot {needed}, not {robot}; use one that was trained with --robot {robot}"

    def _action_problem(self, env: TriFingerVectorEnv) -> str | None:
        action_type, needed_type = env.info.options["action_type"], self.options.get("action_type")
        if needed_type not in (None, action_type):
            return f"it needs action_type={needed_type}, not {action_type}; leave that option out"
        if self.action_space is None:
            return None
        needed, given = _as_box(self.action_space), _as_box(env.single_action_space)
        if needed.shape == given.shape and (needed_type is not None or _bounds_agree(needed, given)):
            return None
        return (
            f"its actions are {_describe(needed)}, but action_type={action_type} takes {_describe(given)}; "
            "give the one that it was trained with (--option action_type=NAME), or wrap it in a function that rescales"
        )

    def _observation_problem(self, env: TriFingerVectorEnv) -> str | None:
        if self.observation_space is None:
            return None
        needed, given = _shapes(self.observation_space), _shapes(env.single_observation_space)
        if needed in (given, _shapes(env.single_observation_space, keep_images=False)):
            return None
        return f"it takes {needed}, but observations are {given}; give the task and options that it was trained with"


def needs_of(policy: object) -> Needs:
    """A policy that needs only some options may have those as its attribute ``env_options`` instead."""
    needs = getattr(policy, "needs", None)
    return needs if isinstance(needs, Needs) else Needs(getattr(policy, "env_options", {}))


def _as_box(space: spaces.Space[Any]) -> spaces.Box:
    box = spaces.flatten_space(space)
    assert isinstance(box, spaces.Box)
    return box


def _bounds_agree(needed: spaces.Box, given: spaces.Box) -> bool:
    distance = np.maximum(np.abs(needed.low - given.low), np.abs(needed.high - given.high))
    return bool((distance <= _BOUND_TOLERANCE * (given.high - given.low)).all())


def _describe(box: spaces.Box) -> str:
    return f"{box.low.size} values from {box.low.min():.3g} to {box.high.max():.3g}"


def _shapes(space: spaces.Space[Any], *, keep_images: bool = True) -> object:
    space = shallow_space(space, keep_images=keep_images)
    return {key: part.shape for key, part in space.items()} if isinstance(space, spaces.Dict) else space.shape
