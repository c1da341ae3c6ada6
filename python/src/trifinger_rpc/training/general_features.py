"""Features for a task that has none of its own.

Joints, fingertips and objects are known by their boxes' names, and each finger sees them in its own frame. The goal and
all other boxes are normalized, and each finger is told which it is, so a task need not be symmetric.
"""

from dataclasses import dataclass

import torch
from torch import Tensor, nn

from .features import FORCE_N, Features, at_most, in_finger_frames, joint_offsets
from .scales import Scales
from .state import State, axes_of, worlds_first, worlds_last

_JOINTS, _SPEEDS, _TOUCH, _TIPS, _TIP_SPEEDS, _TORQUES = (
    f"robot_observation.{name}"
    for name in ("position", "velocity", "fingertip_force", "fingertip_position", "fingertip_velocity", "torque")
)
_ROBOT_SIZES = {_JOINTS: 9, _SPEEDS: 9, _TOUCH: 3, _TIPS: 9, _TIP_SPEEDS: 9, _TORQUES: 9, "action": 9}
_POSES = (
    ("object_observation.positions", "object_observation.orientations"),
    ("object_observation.position", "object_observation.orientation"),
    ("camera_observation.object_position", "camera_observation.object_orientation"),
)
_MOST_GOAL_POINTS = 8
_STATE_SIZE = 13
_LIMIT = 5


@dataclass(frozen=True)
class GeneralFeatures(Features):
    mean: Tensor | None = None
    spread: Tensor | None = None
    needs_scales = True

    def scaled(self, scales: Scales) -> "GeneralFeatures":
        return GeneralFeatures(torch.tensor(scales.mean), torch.tensor(scales.spread))

    def actor(self, seen: State) -> Tensor:
        return worlds_first(self._of_each_finger(seen, _seen_poses(seen), []))

    def critic(self, truth: State) -> Tensor:
        """The view of the finger that is nearest to the first object, which is where it truly is."""
        objects = (
            [] if truth.true_state is None or not truth.true_state.numel() else truth.true_state.split(_STATE_SIZE, 1)
        )
        poses = [(one[:, :3], one[:, 3:7]) for one in objects] or _seen_poses(truth)
        motion = [part for one in objects for part in (one[:, 7:10] / 0.2, one[:, 10:] / 6)]
        views = self._of_each_finger(truth, poses, motion)
        if not poses:
            return views.flatten(0, 1).T
        nearest = in_finger_frames(poses[0][0].T[None])[:, 1].max(0).indices
        return views.gather(0, nearest.expand_as(views[:1]))[0].T

    def _of_each_finger(self, state: State, poses: list[tuple[Tensor, Tensor]], vectors: list[Tensor]) -> Tensor:
        """(fingers, n, worlds). ``vectors`` are further ones in the table's frame."""
        places, axes = [position for position, _ in poses], [axes_of(turn) for _, turn in poses]
        directions = _goal_directions(state)
        vectors = [*vectors, *(12 * place for place in places), *_goal_offsets(state, places), *directions]
        vectors += [axis for three in axes for axis in three.unbind(1)]
        vectors += [(later - place) / 0.08 for i, place in enumerate(places) for later in places[i + 1 :]]
        in_objects = [(worlds_last(three) * direction.T).sum(1) for three in axes for direction in directions]
        parts = [*_of_robot(state, places), *(part.expand(3, -1, -1) for part in (*self._rest(state), *in_objects))]
        parts.append(torch.eye(3)[:, :, None].expand(3, 3, parts[0].shape[2]))
        if vectors:
            parts.append(in_finger_frames(torch.stack([vector.T for vector in vectors])))
        return torch.cat(parts, 1).clamp(-_LIMIT, _LIMIT)

    def _rest(self, state: State) -> list[Tensor]:
        """Each is (n, worlds)."""
        assert self.mean is not None
        assert self.spread is not None
        known = {key for key in _ROBOT_SIZES if _has(state, key)} | set(_pose_keys(state))
        others = ((key, columns) for key, columns in state.columns.items() if key not in known and _size(state, key))
        return [((state[key] - self.mean[columns]) / self.spread[columns]).T for key, columns in others]


def _of_robot(state: State, places: list[Tensor]) -> list[Tensor]:
    """Each is (fingers, n, worlds), with a finger's own values first. Torques add little, and are left out."""
    per_joint = [joint_offsets(state)] if _has(state, _JOINTS) else []
    per_joint += [state.vectors(_SPEEDS) / 3] if _has(state, _SPEEDS) and not _has(state, _TIP_SPEEDS) else []
    per_joint += [2 * state[_TOUCH][:, :, None] - 0.5] if _has(state, _TOUCH) else []
    per_tip = [
        state.vectors(key) / size for key, size in ((_TIP_SPEEDS, 0.25), ("action", FORCE_N)) if _has(state, key)
    ]
    if _has(state, _TIPS):
        per_tip += [(state.vectors(_TIPS) - place[:, None]) / 0.06 for place in places] or [12 * state.vectors(_TIPS)]
    parts = [_own_first(worlds_last(values).expand(3, -1, -1, -1)) for values in per_joint]
    return parts + [_own_first(torch.unflatten(in_finger_frames(worlds_last(tips)), 1, (3, 3))) for tips in per_tip]


def _own_first(values: Tensor) -> Tensor:
    """From (the finger that sees, the finger that is seen, n, worlds) to (fingers, 3 n, worlds)."""
    return torch.stack([values[finger].roll(-finger, 0) for finger in range(3)]).flatten(1, 2)


def _goal_directions(state: State) -> list[Tensor]:
    """One value may be a yaw, two a direction on the table, and four a quaternion. A wrong guess only adds inputs."""
    directions: list[Tensor] = []
    for key in filter(_is_goal, state.columns):
        goal, size = state[key], _size(state, key)
        if size == 1:
            directions.append(torch.cat([goal.cos(), goal.sin(), 0 * goal], 1))
        elif size == 2:
            directions.append(at_most(nn.functional.pad(goal, (0, 1)), 0.1) / 0.1)
        elif size == 4:
            directions += axes_of(goal).unbind(1)
    return directions


def _goal_offsets(state: State, places: list[Tensor]) -> list[Tensor]:
    """To what may be the goal's points, from those achieved, or else from each object. Each is coarse, then fine."""
    offsets: list[Tensor] = []
    for key in filter(_is_goal, state.columns):
        size, achieved = _size(state, key), key.replace("desired", "achieved", 1)
        if size % 3 or not 0 < size <= 3 * _MOST_GOAL_POINTS:
            continue
        if achieved in state and _size(state, achieved) == size:
            offsets += (state.vectors(key) - state.vectors(achieved)).unbind(1)
        else:
            offsets += [point - place for point in state.vectors(key).unbind(1) for place in places]
    return [part for offset in offsets for part in (offset / 0.08, at_most(offset, 0.02) / 0.02)]


def _seen_poses(state: State) -> list[tuple[Tensor, Tensor]]:
    if not (keys := _pose_keys(state)):
        return []
    return list(zip(state[keys[0]].split(3, 1), state[keys[1]].split(4, 1), strict=True))


def _pose_keys(state: State) -> tuple[str, ...]:
    present = (keys for keys in _POSES if all(key in state for key in keys))
    return next((keys for keys in present if 4 * _size(state, keys[0]) == 3 * _size(state, keys[1])), ())


def _is_goal(key: str) -> bool:
    return key.partition(".")[0] == "desired_goal"


def _has(state: State, key: str) -> bool:
    return key in state and _size(state, key) == _ROBOT_SIZES[key]


def _size(state: State, key: str) -> int:
    size: int = state.columns[key].stop - state.columns[key].start
    return size
