"""What a single and a vector environment have in common beyond Gymnasium's API."""

import copy
import dataclasses
import functools
import reprlib
from typing import Any

import numpy as np
from gymnasium import Space
from gymnasium.envs.registration import EnvSpec

from .._tasks.worlds import TaskWorlds
from ..errors import InvalidArgumentError, UnsupportedError
from ..registry import EnvironmentInfo
from ..task import Task
from .connection import EnvModule, module_paths
from .endings import Flags, terminated_in, truncated_in
from .goals import as_goal_batch
from .interventions import Interventions
from .layout import Nested

_SHORT = reprlib.Repr()
_SHORT.maxstring = _SHORT.maxother = 80
_SHORT.maxlevel = 2


class EnvBase(Interventions):
    _arguments: dict[str, Any]

    @property
    def spec(self) -> EnvSpec | None:
        """What ``gymnasium.make`` or ``make_vec`` made this from, with the time limit that the server keeps."""
        return vars(self).get("spec")  # Where unpickling puts it.

    @spec.setter
    def spec(self, spec: EnvSpec | None) -> None:
        vars(self)["spec"] = spec and dataclasses.replace(spec, max_episode_steps=self._worlds.info.max_episode_steps)

    @property
    def info(self) -> EnvironmentInfo:
        """The task, with all its options and its time limit, and the kernel that runs it."""
        return self._worlds.current_info()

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

    @property
    def task(self) -> Task | None:
        """The task, if it is written in Python."""
        return self._worlds.task.task if isinstance(self._worlds, TaskWorlds) else None

    @property
    def env_module(self) -> list[str]:
        """The modules of tasks that the private server has loaded."""
        return list(self._arguments["env_module"])

    def get_goal(self) -> Nested:
        """Each world's goal, as the methods of a task in Python get it."""
        if not isinstance(self._worlds, TaskWorlds):
            raise UnsupportedError(f"{self.info.id} is no task in Python; read desired_goal in its observation")
        return self._worlds.task.goal_of(self._worlds.goal_rows)

    def compute_reward(self, achieved_goal: Nested, desired_goal: Nested, info: object = None) -> Nested:
        """A step's reward for a pair of goals, or an array of them for goals with leading axes. Ignores ``info``.

        ``achieved_goal`` may be a `State`, such as a rollout's. For a task in Python it must be.
        """
        return self._worlds.compute_reward(as_goal_batch(achieved_goal), as_goal_batch(desired_goal))

    def compute_terminated(self, achieved_goal: Nested, desired_goal: Nested, info: object = None) -> bool | Flags:
        """Whether ``info`` tells of an error. No goal ends an episode, so the goals give only the batch's shape.

        ``info`` is that of a step or of a vector's step, or a list of them. An empty one gives False.
        """
        return self._per_goal(terminated_in(info), achieved_goal, desired_goal)

    def compute_truncated(self, achieved_goal: Nested, desired_goal: Nested, info: object = None) -> bool | Flags:
        """Whether ``info`` tells of a step that reached the time limit. Otherwise as `compute_terminated`."""
        return self._per_goal(truncated_in(info, self._worlds.last_time_index), achieved_goal, desired_goal)

    def take_over(self) -> None:
        """Ends the run that another frontend or environment of this process holds on the server's robot, if any."""
        self._worlds.take_over()

    def _per_goal(self, flags: Flags, achieved_goal: Nested, desired_goal: Nested) -> bool | Flags:
        shapes = {"info": flags.shape}
        for name, goal in (("achieved_goal", achieved_goal), ("desired_goal", desired_goal)):
            if goal is not None:
                shapes[name] = self._worlds.goals.flatten(name, as_goal_batch(goal), None).shape[:-1]
        try:
            shape = np.broadcast_shapes(*shapes.values())
        except ValueError:
            raise InvalidArgumentError(f"the batches have the shapes {shapes}; they must be alike, or single") from None
        return np.broadcast_to(flags, shape).copy() if shape else bool(flags)

    def _keep_arguments(self, env_module: EnvModule, **arguments: object) -> None:
        if arguments.get("physics") is not None:  # The values, since a copy may not find the same file.
            arguments["physics"] = self.info.options["physics"]
        self._arguments = {"env_module": module_paths(env_module), **copy.deepcopy(arguments)}

    def __repr__(self) -> str:
        """The arguments that were given, with long ones cut short."""
        arguments = dict(vars(self).get("_arguments", {}))  # A debugger also shows one that is still being made.
        shown = [repr(arguments.pop("env_id"))] if arguments else []
        shown += [f"{name}={_SHORT.repr(value)}" for name, value in arguments.items() if not _is_unset(value)]
        return f"{type(self).__name__}({', '.join(shown)})"

    def __deepcopy__(self, memo: dict[int, object]) -> "EnvBase":
        """Keeps a simulation's state, and shares its server. Any other environment is copied as pickling does it."""
        if not self._worlds.can_be_copied:
            return copy.copy(self)
        twin = memo[id(self)] = object.__new__(type(self))
        vars(twin).update(copy.deepcopy(vars(self), memo))
        return twin

    def __reduce__(self) -> tuple[Any, ...]:
        """An unpickled environment is a new one, with its own connection or private server. It needs a reset."""
        return functools.partial(type(self), **self._arguments), (), {"spec": self.spec}


def _is_unset(argument: object) -> bool:
    return argument is None or (isinstance(argument, list) and not argument)
