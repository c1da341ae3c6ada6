"""A task of your own. Physics, safety, sensors and noise stay in the server."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._arguments import FloatArray
from ._environments.layout import Nested
from .state import State


@dataclass(frozen=True, kw_only=True)
class Box:
    size_m: Sequence[float]
    """The whole widths along x, y and z."""
    mass_kg: float
    color: str | None = None
    """Such as "#ff8000"."""
    shape: str = field(default="box", init=False, repr=False)


@dataclass(frozen=True, kw_only=True)
class Sphere:
    radius_m: float
    mass_kg: float
    color: str | None = None
    shape: str = field(default="sphere", init=False, repr=False)


@dataclass(frozen=True, kw_only=True)
class Capsule:
    radius_m: float
    length_m: float
    """From end to end, along z."""
    mass_kg: float
    color: str | None = None
    shape: str = field(default="capsule", init=False, repr=False)


class Task:
    """Override `reward`, and whatever else differs. One instance serves all worlds, so it keeps nothing between calls.

    `start` and `marks` are for one world. The other methods take and return arrays that have the worlds first.
    Their ``state`` is the true one in a private simulation, and the measured one on a robot.
    """

    objects: Sequence[Box | Sphere | Capsule] | str = "cube"
    """A list, or the name of one, as in the option ``objects``."""
    episode_s: float = 10
    action_type: str = "fingertip_force"
    step_size: int = 20

    def start(self, rng: np.random.Generator) -> Mapping[str, Any]:
        """A world's reset options. ``goal`` is a number, an array or a dictionary of them, always of the same shape."""
        return {}

    def reward(self, state: State, goal: Nested) -> Mapping[str, ArrayLike]:
        """Named terms, which are summed."""
        raise NotImplementedError("define it, and return a dictionary of named terms")

    def success(self, state: State, goal: Nested) -> ArrayLike:
        return np.zeros(len(state.joint_positions), np.bool_)

    def terminated(self, state: State, goal: Nested) -> ArrayLike:
        """Which episodes end now, before their time limit."""
        return np.zeros(len(state.joint_positions), np.bool_)

    def observe(self, observation: dict[str, Any]) -> Nested:
        """An array or a dictionary of them, made from what a robot can measure and ``desired_goal``."""
        return observation

    def events(
        self, state: State, goal: Nested, time_s: FloatArray, rngs: Sequence[np.random.Generator]
    ) -> Mapping[str, Any]:
        """What changes after a step: ``goal``, ``forces``, ``torques``, fields of the state, or parameters.

        ``worlds`` is a mask of those that it applies to. On a robot, only ``goal`` has an effect.
        """
        return {}

    def marks(self, goal: Nested) -> object:
        """What is drawn: a point, a list of them, a pose, or a dictionary of ``points`` and ``poses``."""
        return goal
