"""One world as a Gymnasium environment."""

import functools
import sys
from collections.abc import Mapping
from typing import Any

import gymnasium

from ._arguments import as_seed
from ._environments.base import EnvBase
from ._environments.connection import EnvModule
from ._environments.keywords import unknown_options_as_keywords
from ._environments.layout import Nested
from ._environments.outcomes import true_states
from ._environments.time_limit import least_time_limit, with_time_limit
from ._environments.worlds import RENDER_MODES, as_options
from ._gen import environment_pb2 as pb
from ._tasks.registry import open_worlds, with_task
from .images import Image
from .state import State


class TriFingerEnv(EnvBase, gymnasium.Env[Nested, Nested]):
    """Any task that the server has, or one from `register_task`. The server checks ``options``.

    With no ``address``, it starts a private simulator, which loads the tasks in ``env_module`` and ends on `close`.
    """

    metadata: dict[str, Any] = {"render_modes": list(RENDER_MODES)}  # noqa: RUF012  # Gymnasium reads it from the class.

    def __init__(
        self,
        env_id: str,
        address: str | None = None,
        *,
        env_module: EnvModule = None,
        render_mode: str | None = None,
        dashboard: bool = False,
        **options: object,
    ) -> None:
        env_id, options = with_task(env_id, options)
        create = functools.partial(open_worlds, env_id, (), pb.AUTORESET_UNSPECIFIED, address, env_module, render_mode)
        options = with_time_limit(options, sys._getframe(1))
        with unknown_options_as_keywords(type(self), options):
            self._worlds = create(options, dashboard)
        if (steps := least_time_limit(self, sys._getframe(1))) > self._worlds.info.max_episode_steps:
            self._worlds.close()
            options["max_episode_steps"] = steps
            self._worlds = create(options, dashboard)
        self._keep_arguments(env_module, env_id=env_id, address=address, render_mode=render_mode, **options)
        self.render_mode = render_mode
        self.observation_space = self._worlds.observations.space
        self.action_space = self._worlds.actions.space
        self.metadata = {**self.metadata, "render_fps": 1 / self.info.step_period_s}

    def reset(self, *, seed: int | None = None, options: dict[str, Any] | None = None) -> tuple[Nested, dict[str, Any]]:
        """``options`` may have ``goal`` or ``goal_file``, ``joint_positions``, ``recenter`` and the objects' start."""
        outcomes = self._worlds.reset({0: seed}, as_options(options))
        super().reset(seed=None if seed is None else as_seed(seed))
        return self._observe(outcomes)

    def step(self, action: Nested) -> tuple[Nested, float, bool, bool, dict[str, Any]]:
        reply, observation, state = self._worlds.step(action)
        outcomes, info = reply.outcomes, self._info(reply.outcomes, state)
        if terms := self._worlds.reward_terms:
            info["reward_terms"] = {name: float(values[0]) for name, values in terms.items()}
        return observation, outcomes.rewards[0], outcomes.terminated[0], outcomes.truncated[0], info

    def render(self, camera: Mapping[str, Any] | None = None) -> Image | None:
        """With ``render_mode="rgb_array"``, the three cameras' views side by side, of shape (270, 810, 3).

        The option ``render_camera`` puts a free camera in their place. So does ``camera``, whose keys override that
        option's, and which needs no mode.
        """
        return self._worlds.render(0, camera) if self.render_mode or camera is not None else None

    def save_state(self) -> bytes:
        """A snapshot, good for any simulated environment of the same task and options."""
        return self._worlds.save_state()[0]

    def restore_state(self, state: bytes) -> tuple[Nested, dict[str, Any]]:
        """Returns the observation and info of the snapshot. From there the same actions give the same bits."""
        return self._observe(self._worlds.restore_state([state]))

    def close(self) -> None:
        self._worlds.close()

    def _observe(self, outcomes: pb.Outcomes) -> tuple[Nested, dict[str, Any]]:
        return self._worlds.observations.decode(outcomes, ()), self._info(outcomes)

    def _info(self, outcomes: pb.Outcomes, state: State | None = None) -> dict[str, Any]:
        info: dict[str, Any] = dict.fromkeys(self._worlds.info.success_keys, outcomes.success[0])
        info["time_index"] = outcomes.time_index[0]
        info["action_repetitions"] = outcomes.action_repetitions[0]
        if (states := true_states(outcomes)) is not None:
            info["true_state"] = states[0]
        if state := state or self._worlds.state_in(outcomes):
            info["state"] = state
        if outcomes.terminated[0] and outcomes.errors[0]:
            info["error"] = outcomes.errors[0]
        return info
