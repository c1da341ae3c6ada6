"""The time limit that ``gymnasium.make`` was given.

``make`` keeps ``max_episode_steps`` for its TimeLimit wrapper, which can only shorten an episode, and tells the
environment nothing. Nor can the registry hold a limit, since the number of steps depends on ``step_size``. So the
environment reads the argument from the frame of ``make``.
"""

import traceback
from types import FrameType

import gymnasium
from gymnasium.envs import registration

_NO_WRAPPER = -1


def with_time_limit(options: dict[str, object], caller: FrameType) -> dict[str, object]:
    """As in Gymnasium, the argument overrides the limit of a spec, and -1 leaves the task's own."""
    limit = _limit_of(caller) if _is_make(caller) else None
    limit = options.get("max_episode_steps") if limit is None else limit
    return {**options, "max_episode_steps": None if isinstance(limit, int) and limit == _NO_WRAPPER else limit}


def least_time_limit(env: object, caller: FrameType) -> int:
    """The steps that ``env`` must allow when a subclass, a wrapper or a function stands between it and ``make``.

    That code may take several steps for each of its own, so only the wrapper can tell when to shorten an episode.
    """
    make = next((frame for frame, _ in traceback.walk_stack(caller) if _is_make(frame)), None)
    if make is None:
        return 0
    creator, limit = make.f_locals.get("env_creator"), _limit_of(make)
    if isinstance(creator, type) and not (isinstance(env, creator) or issubclass(creator, gymnasium.Wrapper)):
        return 0  # The limit is that of another environment, which has this one as a part.
    return limit if isinstance(limit, int) else 0


def _is_make(frame: FrameType) -> bool:
    return frame.f_globals is vars(registration) and frame.f_code.co_name == "make"


def _limit_of(make: FrameType) -> object:
    given = make.f_locals.get("max_episode_steps")
    return getattr(make.f_locals.get("env_spec"), "max_episode_steps", None) if given is None else given
