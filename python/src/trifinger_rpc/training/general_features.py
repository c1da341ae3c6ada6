"""Features for a task that has none of its own.

Joints, fingertips and objects are known by their boxes' names, and each finger sees them in its own frame. The goal and
all other boxes are normalized, and each finger is told which it is, so a task need not be symmetric.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import torch
from torch import Tensor, nn

from .features import FORCE_N, Features, in_finger_frames, joint_offsets, own_tip_first
from .scales import Scales
from .solids import Shape, Solid, seen_solids, true_solids
from .state import State, at_most, axes_of, worlds_first, worlds_last

_JOINTS, _SPEEDS, _TOUCH, _TIPS, _TIP_SPEEDS, _TORQUES = (
    f"robot_observation.{name}"
    for name in ("position", "velocity", "fingertip_force", "fingertip_position", "fingertip_velocity", "torque")
)
_ROBOT_SIZES = {_JOINTS: 9, _SPEEDS: 9, _TOUCH: 3, _TIPS: 9, _TIP_SPEEDS: 9, _TORQUES: 9, "action": 9}
_OF_SOLIDS = {
    *(f"object_observation.{name}" for name in ("position", "orientation", "positions", "orientations", "velocities")),
    *(f"camera_observation.object_{name}" for name in ("position", "orientation", "keypoints")),
    *("object_observation.delay", "object_observation.confidence"),
}
_MOST_GOAL_POINTS = 8
_LIMIT = 5


@dataclass(frozen=True)
class GeneralFeatures(Features):
    mean: Tensor | None = None
    spread: Tensor | None = None
    shapes: Sequence[Shape] = ()
    needs_scales = True

    def scaled(self, scales: Scales, shapes: Sequence[Shape]) -> "GeneralFeatures":
        return GeneralFeatures(torch.tensor(scales.mean), torch.tensor(scales.spread), shapes)

    def actor(self, seen: State) -> Tensor:
        return worlds_first(self._of_each_finger(seen, seen_solids(seen, self.shapes)))

    def critic(self, truth: State) -> Tensor:
        """The view of the finger that is nearest to the first object, which is where it truly is."""
        solids = true_solids(truth, self.shapes)
        views = self._of_each_finger(truth, solids)
        if not solids:
            return views.flatten(0, 1).T
        nearest = in_finger_frames(solids[0].position.T[None])[:, 1].max(0).indices
        return views.gather(0, nearest.expand_as(views[:1]))[0].T

    def _of_each_finger(self, state: State, solids: list[Solid]) -> Tensor:
        """(fingers, n, worlds)."""
        points, directions = _read_goal(state)
        vectors = [*_of_solids(solids), *_goal_offsets(state, points, solids), *directions]
        # A rolling sphere's axes are only noise, unless the goal may be about them.
        turned = [solid.axes for solid in solids if directions or not solid.shape.is_sphere]
        vectors += [axis for axes in turned for axis in axes.unbind(1)]
        vectors += [torch.linalg.cross(axes[:, i % 3], one) for axes in turned for i, one in enumerate(directions)]
        alike = [
            *self._rest(state, solids),
            *((worlds_last(axes) * one.T).sum(1) for axes in turned for one in directions),
        ]
        parts = [*_of_robot(state, points, solids), *(part.expand(3, -1, -1) for part in alike)]
        parts.append(torch.eye(3)[:, :, None].expand(3, 3, parts[0].shape[2]))
        if vectors:
            parts.append(in_finger_frames(torch.stack([vector.T for vector in vectors])))
        return torch.cat(parts, 1).clamp(-_LIMIT, _LIMIT)

    def _rest(self, state: State, solids: list[Solid]) -> list[Tensor]:
        """Each is (n, worlds)."""
        assert self.mean is not None
        assert self.spread is not None
        others = (
            (key, columns)
            for key, columns in state.columns.items()
            if state.size(key) and not _has(state, key) and not (solids and key in _OF_SOLIDS)
        )
        return [((state[key] - self.mean[columns]) / self.spread[columns]).T for key, columns in others]


def _of_robot(state: State, points: dict[str, Tensor], solids: list[Solid]) -> list[Tensor]:
    """Each is (fingers, n, worlds), with a finger's own values first. Torques add little, and are left out."""
    own = [joint_offsets(state)] if _has(state, _JOINTS) else []
    own += [state.vectors(_SPEEDS) / 3] if _has(state, _SPEEDS) and not _has(state, _TIP_SPEEDS) else []
    own += [2 * state[_TOUCH][:, :, None] - 0.5] if _has(state, _TOUCH) else []
    per_tip = [
        state.vectors(key) / size for key, size in ((_TIP_SPEEDS, 0.25), ("action", FORCE_N)) if _has(state, key)
    ]
    if _has(state, _TIPS):
        tips = state.vectors(_TIPS)
        for solid in solids:
            per_tip += [(tips - solid.position[:, None]) / 0.06, at_most(solid.gaps(tips), 0.04) / 0.02]
        per_tip += [] if solids else [12 * tips]
        # Three points may be one for each tip, and a lone point matters to the tips if there is nothing to bring there.
        aims = [goal for goal in points.values() if goal.shape[1] == 3 or (goal.shape[1] == 1 and not solids)]
        per_tip += [part for goal in aims for part in _coarse_and_fine(goal - tips)]
    parts = [worlds_last(values) for values in own]
    return [*parts, own_tip_first(torch.stack([worlds_last(tips) for tips in per_tip]))] if per_tip else parts


def _of_solids(solids: list[Solid]) -> list[Tensor]:
    """Each is (worlds, 3), in the table's frame."""
    vectors = []
    for i, solid in enumerate(solids):
        vectors += [12 * solid.position, solid.velocity[:, :3] / 0.2, solid.velocity[:, 3:] / 6]
        vectors += [(later.position - solid.position) / 0.08 for later in solids[i + 1 :]]
    return vectors


def _read_goal(state: State) -> tuple[dict[str, Tensor], list[Tensor]]:
    """What its boxes may mean, by their sizes: points by key, and directions. A wrong guess only adds inputs."""
    points: dict[str, Tensor] = {}
    directions: list[Tensor] = []
    for key in state.columns:
        if key.partition(".")[0] != "desired_goal":
            continue
        goal, size = state[key], state.size(key)
        if size in (4, 7):  # A quaternion, or a pose. Four may also be a point and a yaw.
            directions = [*axes_of(goal[:, -4:]).unbind(1), *directions]
            points[key] = goal[:, None, :3]
        if size in (1, 4):
            directions.append(torch.cat([goal[:, -1:].cos(), goal[:, -1:].sin(), 0 * goal[:, -1:]], 1))
        elif size == 2:  # A direction or a place on the table.
            points[key] = nn.functional.pad(goal, (0, 1))[:, None]
            directions.append(at_most(points[key][:, 0], 0.1) / 0.1)
        elif size % 3 == 0 and 0 < size <= 3 * _MOST_GOAL_POINTS:
            points[key] = state.vectors(key)
    return points, directions


def _goal_offsets(state: State, points: dict[str, Tensor], solids: list[Solid]) -> list[Tensor]:
    """To the goal's points, from those achieved, or else from each object."""
    offsets: list[Tensor] = []
    for key, goal in points.items():
        size, achieved = state.size(key), key.replace("desired", "achieved", 1)
        if size % 3 == 0 and size > 3 * len(solids) and achieved in state and state.size(achieved) == size:
            offsets += (goal - state.vectors(achieved)).unbind(1)
        else:
            counts = torch.tensor([1.0, 1, size != 2])
            offsets += [(point - solid.position) * counts for point in goal.unbind(1) for solid in solids]
    return [part for offset in offsets for part in _coarse_and_fine(offset)]


def _coarse_and_fine(offsets: Tensor) -> tuple[Tensor, Tensor]:
    return at_most(offsets, 0.3) / 0.08, at_most(offsets, 0.02) / 0.02


def _has(state: State, key: str) -> bool:
    return key in state and state.size(key) == _ROBOT_SIZES.get(key)
