"""Calls a task's methods on made-up states, before anything moves."""

from collections.abc import Mapping

import numpy as np

from .._arguments import FloatArray
from ..errors import InvalidArgumentError
from ..state import State
from .checked import CheckedTask

DRY_WORLDS = 11
"""No other axis of a state is likely to have this length, so arrays that meet on the wrong axes fail."""


def dry_run(task: CheckedTask, state: State, changeable: Mapping[str, tuple[int, ...]]) -> FloatArray:
    """Fills ``state``, which holds zeros, and returns the goals. ``changeable`` has one world's shapes, for events."""
    rngs = [np.random.default_rng(world) for world in range(DRY_WORLDS)]
    goals = np.array([task.start(rng, {})[0] for rng in rngs])
    for field in vars(state).values():
        field[:] = rngs[0].uniform(-0.05, 0.05, field.shape)
    state.joint_positions[:] += [0, 0.9, -1.7] * 3
    state.tip_positions[..., 2] += 0.08
    state.tip_forces[:] += 0.1
    state.object_positions[..., 2] += 0.08
    state.object_orientations[..., 3] = 1
    state.object_orientations[:] /= np.linalg.norm(state.object_orientations, axis=-1, keepdims=True)
    task.reward(state, goals, np.ones(DRY_WORLDS, np.bool_))
    task.flags("success", state, goals)
    task.flags("terminated", state, goals)
    _, changes = task.events(state, goals, np.arange(DRY_WORLDS) * task.task.episode_s / DRY_WORLDS, rngs)
    with task.blame("events"):
        for name in changes.keys() - {"goal"}:
            _check_change(name, changes[name].shape[1:], changeable)
    return goals


def _check_change(name: str, given: tuple[int, ...], changeable: Mapping[str, tuple[int, ...]]) -> None:
    if name not in changeable:
        raise InvalidArgumentError(f"it returned the key {name!r}; use worlds, goal, {', '.join(changeable)}")
    shape = changeable[name]
    if len(given) != len(shape) or any(extent not in (1, whole) for extent, whole in zip(given, shape, strict=True)):
        raise InvalidArgumentError(f"{name} has shape {given} for each world; it must have {shape}")
