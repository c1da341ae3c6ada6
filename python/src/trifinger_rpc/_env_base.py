"""What a single and a vector environment have in common beyond Gymnasium's API."""

import copy
import functools
from typing import Any

from gymnasium import Space
from gymnasium.envs.registration import EnvSpec

from ._env_connection import EnvModule, module_paths
from ._goals import as_goal_batch
from ._layout import Nested
from ._worlds import Worlds
from .registry import EnvironmentInfo


class EnvBase:
    spec: EnvSpec | None
    _worlds: Worlds
    _arguments: dict[str, Any]

    @property
    def info(self) -> EnvironmentInfo:
        """The task, with all its options and its time limit."""
        return self._worlds.info

    @property
    def address(self) -> str:
        """Where the server is, private or not."""
        return self._worlds.address

    @property
    def dashboard_url(self) -> str | None:
        """The private server's page, if ``dashboard=True`` asked for it."""
        return self._worlds.dashboard_url

    @property
    def realtime(self) -> bool:
        """Whether this is the server's one robot, running by the clock."""
        return self._worlds.realtime

    @property
    def goal_space(self) -> Space[Any]:
        """The space of one achieved or desired goal."""
        return self._worlds.goals.space

    def compute_reward(self, achieved_goal: Nested, desired_goal: Nested, info: object = None) -> Nested:
        """A step's reward for a pair of goals, or an array of them for goals with leading axes. Ignores ``info``."""
        return self._worlds.compute_reward(as_goal_batch(achieved_goal), as_goal_batch(desired_goal))

    def take_over(self) -> None:
        """Ends the run that another frontend or environment of this process holds on the server's robot, if any."""
        self._worlds.take_over()

    def _keep_arguments(self, env_module: EnvModule, **arguments: object) -> None:
        self._arguments = {"env_module": module_paths(env_module), **copy.deepcopy(arguments)}

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy is a new environment, with its own connection or private server. It needs a reset."""
        return functools.partial(type(self), **self._arguments), (), {"spec": self.spec}
