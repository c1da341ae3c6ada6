"""Flat observations by name, and the geometry that features and rewards share. All of it can go into ONNX.

Torch is several times faster along a long axis than along one of three. So in memory the worlds are the innermost axis,
and `worlds_last` and `worlds_first` change only the view.
"""

import math
from collections.abc import Mapping
from functools import cached_property

import torch
from torch import Tensor

CUBE_WIDTH_M = 0.065

_YAWS_RAD = (0.0, -2 * math.pi / 3, -4 * math.pi / 3)
FINGER_FRAMES = torch.tensor(
    [[[math.cos(yaw), -math.sin(yaw), 0], [math.sin(yaw), math.cos(yaw), 0], [0, 0, 1]] for yaw in _YAWS_RAD]
)
"""For each finger, the rotation from its own frame to the table's. The Pro and the Edu have the same."""


class State:
    """A batch of worlds. ``state["robot_observation.position"]`` is that box, flat.

    With ``true_state`` the cube is where it truly is, and otherwise where the cameras last saw it.
    """

    half_m: tuple[float, ...] = (CUBE_WIDTH_M / 2,) * 3
    seen_keys = tuple(f"camera_observation.{name}" for name in ("object_position", "object_orientation", "delay"))

    def __init__(
        self, observations: Tensor, columns: Mapping[str, slice], true_state: Tensor | None = None, robot: str = "pro"
    ) -> None:
        self.robot = robot
        self._observations = worlds_innermost(observations)
        self.columns = columns
        self.true_state = None if true_state is None else worlds_innermost(true_state)

    def __getitem__(self, key: str) -> Tensor:
        return self._observations[:, self.columns[key]]

    def __contains__(self, key: str) -> bool:
        return key in self.columns

    def size(self, key: str) -> int:
        size: int = self.columns[key].stop - self.columns[key].start
        return size

    def vectors(self, key: str) -> Tensor:
        """A box as (worlds, n, 3)."""
        return torch.unflatten(self[key], 1, (-1, 3))

    @cached_property
    def seen_position(self) -> Tensor:
        return self[self.seen_keys[0]]

    @cached_property
    def cube(self) -> Tensor:
        """Its position and orientation, and with ``true_state`` its linear and angular velocity."""
        if self.true_state is not None:
            return self.true_state
        return torch.cat([self[key].T for key in self.seen_keys[:2]]).T

    @cached_property
    def cube_position(self) -> Tensor:
        return self.cube[:, :3]

    @cached_property
    def cube_axes(self) -> Tensor:
        """The cube's x, y and z axes, as rows."""
        return axes_of(self.cube[:, 3:7])

    @property
    def further(self) -> tuple[list[Tensor], list[Tensor]]:
        """Features that a subclass adds: vectors in the table's frame, and scalars that have a value per finger."""
        return [], []

    @cached_property
    def tip_offsets(self) -> Tensor:
        """From the cube's centre to each fingertip."""
        return self.vectors("robot_observation.fingertip_position") - self.cube_position[:, None]

    @cached_property
    def goal_offset(self) -> Tensor:
        """From the cube's centre to the goal's."""
        key = "desired_goal.object_keypoints" if self.has_goal_orientation else "desired_goal.object_position"
        return worlds_last(self.vectors(key)).mean(0).T - self.cube_position

    @property
    def has_goal_orientation(self) -> bool:
        return "desired_goal.object_keypoints" in self

    @cached_property
    def goal_turn(self) -> Tensor:
        """The matrix of the rotation that the cube has still to make."""
        corners = worlds_last(self.vectors("desired_goal.object_keypoints"))
        goal_axes = (corners[0] - torch.stack([corners[1], corners[2], corners[4]])) / CUBE_WIDTH_M
        return worlds_first(product(goal_axes.transpose(0, 1), worlds_last(self.cube_axes)))

    @cached_property
    def goal_rotation(self) -> tuple[Tensor, Tensor]:
        """The axis and the angle of that rotation."""
        parts = _SKEW_AND_TRACE @ worlds_last(self.goal_turn).flatten(0, 1)
        skew, cosine = parts[:3].T, (parts[3] - 1) / 2
        return skew / (length(skew)[:, None] + 1e-6), cosine.clamp(-1, 1).acos()


def axes_of(turn: Tensor) -> Tensor:
    """From (worlds, 4) quaternions to the x, y and z axes, as rows."""
    products = (turn.T[:, None] * turn.T).flatten(0, 1)
    return worlds_first(torch.unflatten(_AXES_OF_PRODUCTS @ products, 0, (3, 3)))


def length(vectors: Tensor) -> Tensor:
    """Along the last axis."""
    x, y, z = (vectors * vectors).unbind(-1)
    return (x + y + z).sqrt()


def at_most(vectors: Tensor, most: float) -> Tensor:
    """Shortens those that are longer."""
    return vectors * (most / length(vectors).clamp(min=most))[..., None]


def worlds_last(values: Tensor) -> Tensor:
    return values.movedim(0, -1)


def worlds_first(values: Tensor) -> Tensor:
    return values.movedim(-1, 0)


def product(left: Tensor, right: Tensor) -> Tensor:
    """Of each world's own matrices: (n, 3, worlds) by (3, m, worlds)."""
    return (left[:, :, None] * right).sum(1)


def worlds_innermost(values: Tensor) -> Tensor:
    return values.T.contiguous().T


def _axes_of_products() -> Tensor:
    """A rotation's axes are linear in the products of its quaternion's parts, which makes them one multiplication."""
    terms = [
        *("+ww +xx -yy -zz", "+xy +yx +zw +wz", "+xz +zx -yw -wy"),
        *("+xy +yx -zw -wz", "+ww -xx +yy -zz", "+yz +zy +xw +wx"),
        *("+xz +zx +yw +wy", "+yz +zy -xw -wx", "+ww -xx -yy +zz"),
    ]
    matrix = torch.zeros(4, 4, 9)
    for entry, text in enumerate(terms):
        for sign, first, second in map(tuple, text.split()):
            matrix["xyzw".index(first), "xyzw".index(second), entry] = float(f"{sign}1")
    return matrix.flatten(0, 1).T.contiguous()


_AXES_OF_PRODUCTS = _axes_of_products()
_ENTRIES = torch.eye(9)
_SKEW_AND_TRACE = torch.cat([_ENTRIES[[7, 2, 3]] - _ENTRIES[[5, 6, 1]], torch.eye(3).reshape(1, 9)])
"""Of a flat 3×3 matrix."""
