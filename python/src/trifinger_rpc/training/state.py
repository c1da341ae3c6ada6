"""Flat observations by name, and the geometry that features and rewards share. All of it can go into ONNX."""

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
"""For each finger, the rotation from its own frame to the table's."""


class State:
    """A batch of worlds. ``state["robot_observation.position"]`` is that box, flat.

    With ``true_state`` the cube is where it truly is, and otherwise where the cameras last saw it.
    """

    def __init__(self, observations: Tensor, columns: Mapping[str, slice], true_state: Tensor | None = None) -> None:
        self._observations = observations
        self._columns = columns
        self.true_state = true_state

    def __getitem__(self, key: str) -> Tensor:
        return self._observations[:, self._columns[key]]

    def __contains__(self, key: str) -> bool:
        return key in self._columns

    def vectors(self, key: str) -> Tensor:
        """A box as (worlds, n, 3)."""
        return torch.unflatten(self[key], 1, (-1, 3))

    @cached_property
    def cube_position(self) -> Tensor:
        return self["camera_observation.object_position"] if self.true_state is None else self.true_state[:, :3]

    @cached_property
    def cube_axes(self) -> Tensor:
        """The cube's x, y and z axes, as rows."""
        turn = self["camera_observation.object_orientation"] if self.true_state is None else self.true_state[:, 3:7]
        products = (turn[:, :, None] * turn[:, None, :]).flatten(1)
        return torch.unflatten(products @ _AXES_OF_PRODUCTS, 1, (3, 3))

    @cached_property
    def tip_offsets(self) -> Tensor:
        """From the cube's centre to each fingertip."""
        return self.vectors("robot_observation.fingertip_position") - self.cube_position[:, None]

    @cached_property
    def goal_offset(self) -> Tensor:
        """From the cube's centre to the goal's."""
        key = "desired_goal.object_keypoints" if self.has_goal_orientation else "desired_goal.object_position"
        return self.vectors(key).mean(1) - self.cube_position

    @property
    def has_goal_orientation(self) -> bool:
        return "desired_goal.object_keypoints" in self

    @cached_property
    def goal_turn(self) -> Tensor:
        """The matrix of the rotation that the cube has still to make."""
        corners = self.vectors("desired_goal.object_keypoints")
        goal_axes = (corners[:, :1] - corners[:, [1, 2, 4]]) / CUBE_WIDTH_M
        return goal_axes.mT @ self.cube_axes

    @cached_property
    def goal_rotation(self) -> tuple[Tensor, Tensor]:
        """The axis and the angle of that rotation."""
        rotation = self.goal_turn.flatten(1)
        skew = rotation[:, [7, 2, 3]] - rotation[:, [5, 6, 1]]
        cosine = (rotation[:, [0, 4, 8]].sum(1) - 1) / 2
        return skew / (length(skew)[:, None] + 1e-6), cosine.clamp(-1, 1).acos()


def length(vectors: Tensor) -> Tensor:
    """Torch multiplies matrices several times faster than it sums over so short an axis."""
    return (vectors.square() @ torch.ones(3)).sqrt()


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
    return matrix.flatten(0, 1)


_AXES_OF_PRODUCTS = _axes_of_products()
