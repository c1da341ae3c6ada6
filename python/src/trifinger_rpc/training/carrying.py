"""Other tasks in CubeLift's terms, so that their training can start from its policy.

Each says which box is to be carried, and where to. They read the boxes of the option ``observe_all``.
"""

from functools import cached_property

import torch
from torch import Tensor, nn

from .solids import Shape, Solid
from .state import CUBE_WIDTH_M, FINGER_FRAMES, State, at_most, axes_of, length, product, worlds_first, worlds_last

_UP = torch.tensor([0.0, 0, 1])
_ACROSS = torch.tensor([1.0, 1, 0])
_SKEW = torch.tensor([[0.0, 0, 0, 0, 0, -1, 0, 1, 0], [0, 0, 1, 0, 0, 0, -1, 0, 0], [0, -1, 0, 1, 0, 0, 0, 0, 0]])


class CubeOnPath(State):
    """CubeTrajectory: any orientation will do."""

    has_goal_orientation = True
    seen_keys = ("object_observation.positions", "object_observation.orientations", "object_observation.delay")

    @cached_property
    def goal_offset(self) -> Tensor:
        return self["desired_goal"] - self.cube_position

    @cached_property
    def goal_turn(self) -> Tensor:
        return _levelling(self.cube_axes)


class MovedCube(CubeOnPath):
    """MoveCube. The observation does not tell the difficulty, so the goal's orientation always counts."""

    @cached_property
    def goal_offset(self) -> Tensor:
        return self["desired_goal.position"] - self.cube_position

    @cached_property
    def goal_axes(self) -> Tensor:
        return axes_of(self["desired_goal.orientation"])

    @cached_property
    def goal_turn(self) -> Tensor:
        return worlds_first(product(worlds_last(self.goal_axes).transpose(0, 1), worlds_last(self.cube_axes)))


class MovedCuboid(MovedCube):
    """MoveCuboid, in which only the long axis counts."""

    half_m = (0.01, 0.04, 0.01)

    @cached_property
    def goal_turn(self) -> Tensor:
        return _shortest_turn(self.cube_axes[:, 1], self.goal_axes[:, 1])

    @property
    def further(self) -> tuple[list[Tensor], list[Tensor]]:
        """Both ends are alike, so the axes point to the one that is to be higher."""
        sign = torch.where(self.goal_axes[:, 1, 2:] < 0, -1.0, 1.0)
        axis = sign * self.cube_axes[:, 1]
        along = (self.tip_offsets * axis[:, None]).sum(2) / 0.03
        return [1.5 * axis, 1.5 * sign * self.goal_axes[:, 1]], _own_first(along)


class Tower(CubeOnPath):
    """StackCubes: the lower cube is carried until it is in its place, and then the upper one, over its edge."""

    _CUBE = Shape(State.half_m)
    _CLEARANCE_M = 0.015
    _BESIDE_M = 0.1
    """Between the centres of two cubes that cannot touch."""

    @cached_property
    def cubes(self) -> list[Tensor]:
        """The lower one's pose and velocity, then the upper one's."""
        if self.true_state is not None:
            return list(self.true_state.chunk(2, 1))
        return [
            torch.cat(parts, 1) for parts in zip(*(self[key].chunk(2, 1) for key in self.seen_keys[:2]), strict=True)
        ]

    @cached_property
    def lower_offset(self) -> Tensor:
        """To its place."""
        return self["desired_goal.positions"][:, :3] - self.cubes[0][:, :3]

    @cached_property
    def upper_offset(self) -> Tensor:
        """To the top of the lower one."""
        return self.cubes[0][:, :3] + CUBE_WIDTH_M * _UP - self.cubes[1][:, :3]

    @cached_property
    def is_based(self) -> Tensor:
        """(worlds, 1). Once the tips have left the lower cube it may be farther off, or noise would call them back."""
        tips = self.vectors("robot_observation.fingertip_position")
        lower_m, upper_m = (length(tips - cube[:, None, :3]).mean(1) for cube in self.cubes)
        return (length(self.lower_offset * _ACROSS) < torch.where(upper_m < lower_m, 0.02, 0.011))[:, None]

    @cached_property
    def stacked(self) -> Tensor:
        """From 0 to 1, as the upper cube comes to stand on a lower one that is in its place."""
        return self.is_based[:, 0] * (2 - length(self.upper_offset) / 0.011).clamp(0, 1)

    @cached_property
    def cube(self) -> Tensor:
        return torch.where(self.is_based, self.cubes[1], self.cubes[0])

    @cached_property
    def seen_position(self) -> Tensor:
        lower, upper = self[self.seen_keys[0]].chunk(2, 1)
        return torch.where(self.is_based, upper, lower)

    @cached_property
    def goal_offset(self) -> Tensor:
        across = self.upper_offset * _ACROSS
        apart_m, below_m = length(across)[:, None], self.upper_offset[:, 2:]
        # While it is too low to pass over the edge, it stops beside the lower cube.
        blocked = (below_m / 0.01).clamp(0, 1) * (apart_m > CUBE_WIDTH_M / 2)
        way = across - blocked * self._BESIDE_M * nn.functional.normalize(across, dim=1)
        rise = (below_m + (apart_m - 0.01).clamp(0.0, self._CLEARANCE_M)) * _UP
        return torch.where(self.is_based, way + rise, self.lower_offset)

    @property
    def further(self) -> tuple[list[Tensor], list[Tensor]]:
        other = torch.where(self.is_based, self.cubes[0], self.cubes[1])
        tips = self.vectors("robot_observation.fingertip_position")
        gaps = at_most(Solid(self._CUBE, other[:, :3], other[:, 3:7], other[:, 7:]).gaps(tips), 0.04) / 0.02
        vectors = [(other[:, :3] - self.cube_position) / 0.08, at_most(self.lower_offset, 0.02) / 0.02]
        stage = (2.0 * self.is_based, 3 * self.stacked[:, None])
        return vectors, [*_in_own_frame(gaps), *_own_first(2 - length(gaps)), *(one.expand(-1, 3) for one in stage)]


def _levelling(axes: Tensor) -> Tensor:
    """The turn that brings the face that is most nearly on top exactly there."""
    heights = axes[:, :, 2]
    top = heights.sign() * (heights.abs() >= heights.abs().amax(1, keepdim=True))
    return _shortest_turn(nn.functional.normalize((top[:, :, None] * axes).sum(1), dim=1), _UP.expand_as(heights))


def _shortest_turn(one: Tensor, other: Tensor) -> Tensor:
    """The matrix that takes one unit vector to the other, by Rodrigues' formula."""
    normal, cosine = torch.linalg.cross(one, other).T, (one * other).sum(1)
    skew = torch.unflatten(_SKEW.T @ normal, 0, (3, 3))
    return worlds_first(cosine * torch.eye(3)[:, :, None] + skew + normal[:, None] * normal / (1 + cosine + 1e-6))


def _own_first(per_tip: Tensor) -> list[Tensor]:
    """Three scalars for each finger: its own tip's value, and then its neighbours'."""
    return [per_tip[:, order] for order in ([0, 1, 2], [1, 2, 0], [2, 0, 1])]


def _in_own_frame(per_tip: Tensor) -> list[Tensor]:
    """Three scalars for each finger: the parts of its own tip's vector."""
    return list((per_tip[:, :, :, None] * FINGER_FRAMES).sum(2).unbind(2))
