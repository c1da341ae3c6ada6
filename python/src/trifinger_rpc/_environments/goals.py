"""Batches of goals in the forms that other libraries pass."""

from collections.abc import Mapping

import numpy as np

from .layout import Nested


def as_goal_batch(goals: Nested) -> Nested:
    """Turns a list or array of dictionaries into a dictionary of arrays. Anything else stays as it is."""
    if isinstance(goals, np.ndarray) and goals.dtype == object:
        # Stable-Baselines3 takes a dictionary for a scalar: it wraps each in an array, and batches those as a column.
        goals = (goals[:, 0] if goals.shape[1:] == (1,) else goals).tolist()
        if isinstance(goals, list):
            goals = [goal.tolist() if isinstance(goal, np.ndarray) else goal for goal in goals]
    if not (isinstance(goals, list | tuple) and goals and isinstance(goals[0], Mapping)):
        return goals
    if not all(isinstance(goal, Mapping) and goal.keys() == goals[0].keys() for goal in goals):
        return goals
    return {key: as_goal_batch([goal[key] for goal in goals]) for key in goals[0]}
