"""The time limit that ``gymnasium.make`` was given.

``make`` keeps ``max_episode_steps`` for its TimeLimit wrapper, which can only shorten an episode, and tells the
environment nothing. Nor can the registry hold a limit, since the number of steps depends on ``step_size``. So the
environment reads the argument from its caller's frame.
"""

from types import FrameType

from gymnasium.envs import registration

_NO_WRAPPER = -1


def with_time_limit(options: dict[str, object], caller: FrameType) -> dict[str, object]:
    """As in Gymnasium, the argument overrides the limit of a spec, and -1 leaves the task's own."""
    limits = [options.get("max_episode_steps")]
    if caller.f_globals is vars(registration) and caller.f_code.co_name == "make":
        spec = caller.f_locals.get("env_spec")
        limits[:0] = caller.f_locals.get("max_episode_steps"), getattr(spec, "max_episode_steps", None)
    limit = next((limit for limit in limits if limit is not None), None)
    return {**options, "max_episode_steps": None if isinstance(limit, int) and limit == _NO_WRAPPER else limit}
