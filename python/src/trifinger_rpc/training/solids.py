"""A scene's objects as features see them: a shape, and where it is in each world."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import torch
from torch import Tensor

from .state import State, at_most, axes_of, product, worlds_first, worlds_last

TIP_RADIUS_M = 0.01

_SEEN_SIZES = {"positions": 3, "orientations": 4, "velocities": 6}
_DELAY = "object_observation.delay"
_SPEED_NOISE_M_S = 0.04  # The tracker's noise makes an object at rest seem about this fast.


@dataclass(frozen=True)
class Shape:
    """A box that is grown by a radius, which is also a sphere and a capsule."""

    half_m: tuple[float, ...]
    radius_m: float = 0

    @staticmethod
    def of(keys: Mapping[str, Any]) -> "Shape":
        """From an entry of the option ``objects``."""
        if keys["shape"] == "box":
            return Shape(tuple(width_m / 2 for width_m in keys["size_m"]))
        radius_m = keys["radius_m"]
        return Shape((0, 0, keys.get("length_m", 2 * radius_m) / 2 - radius_m), radius_m)

    @property
    def is_sphere(self) -> bool:
        return not any(self.half_m)


@dataclass(frozen=True)
class Solid:
    shape: Shape
    position: Tensor
    orientation: Tensor
    velocity: Tensor
    """Linear, then angular."""

    @cached_property
    def axes(self) -> Tensor:
        return axes_of(self.orientation)

    def gaps(self, points: Tensor) -> Tensor:
        """From the surface to each of (worlds, n, 3) points, or nothing for one inside."""
        outside = points - self.position[:, None]
        if not self.shape.is_sphere:
            axes, half_m = worlds_last(self.axes), torch.tensor(self.shape.half_m)[:, None]
            local = product(worlds_last(outside), axes.transpose(0, 1))
            outside = worlds_first(product(local - local.maximum(-half_m).minimum(half_m), axes))
        return outside - at_most(outside, self.shape.radius_m) if self.shape.radius_m else outside


def seen_solids(seen: State, shapes: Sequence[Shape]) -> list[Solid]:
    """Each is moved on from its late camera frame. There are none unless the observation has the Sandbox's boxes."""
    sizes = {f"object_observation.{name}": size for name, size in _SEEN_SIZES.items()}
    if _DELAY not in seen or not all(key in seen and seen.size(key) == n * len(shapes) for key, n in sizes.items()):
        return []
    solids = []
    for shape, position, turn, velocity in zip(
        shapes, *(seen[key].split(n, 1) for key, n in sizes.items()), strict=True
    ):
        sure_m_s = velocity[:, :3] - at_most(velocity[:, :3], _SPEED_NOISE_M_S)
        solids.append(Solid(shape, position + seen[_DELAY] * sure_m_s, turn, velocity))
    return solids


def true_solids(truth: State, shapes: Sequence[Shape]) -> list[Solid]:
    if truth.true_state is None or not shapes:
        return seen_solids(truth, shapes)
    sizes = list(_SEEN_SIZES.values())
    rows = truth.true_state.split(sum(sizes), 1)
    return [Solid(shape, *row.split(sizes, 1)) for shape, row in zip(shapes, rows, strict=True)]
