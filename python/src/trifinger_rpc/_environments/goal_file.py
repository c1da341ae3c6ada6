"""A goal file, none of which is ignored without a word. ``trifinger check`` has the same rules."""

import reprlib
import warnings

from .._json import read_object
from ..errors import InvalidArgumentError

_POSE_KEYS = ("position", "orientation")


def read_goal(path: object, difficulty: object) -> object:
    """None asks for a sampled goal. ``difficulty`` is the environment's, or None if it has none."""
    content = read_object("goal_file", path)
    goal = content.pop("goal", None)
    if goal is None and (bare := [key for key in _POSE_KEYS if key in content]):
        raise InvalidArgumentError(
            f'{path}: {bare[0]} is outside goal; put the pose under it, as in {{"goal": {{"position": [x, y, z]}}}}'
        )
    if difficulty is not None and (wanted := content.pop("difficulty", difficulty)) != difficulty:
        fix = "make the environment with the file's difficulty" if wanted in (1, 2, 3, 4) else "write 1, 2, 3 or 4"
        raise InvalidArgumentError(
            f"{path} has difficulty {reprlib.repr(wanted)}, but the environment has {difficulty}; {fix}"
        )
    # Text beside a goal is a note. Any other key may have been meant to count.
    if lost := [key for key, value in content.items() if goal is None or not isinstance(value, str)]:
        if goal is None:
            fix = "it has no goal, so one is sampled; to fix one, put it under the key goal"
        else:
            fix = "only goal counts in this task" if difficulty is None else "only goal and difficulty count"
        names = ", ".join(repr(key[:60]) for key in lost[:5])
        warnings.warn(f"{path}: ignoring {names}; {fix}", stacklevel=2)
    return goal
