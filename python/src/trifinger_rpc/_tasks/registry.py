"""Which ids are tasks in Python."""

import sys
from collections.abc import Mapping
from typing import Any

import gymnasium

from .._environments.connection import EnvModule
from .._environments.worlds import Worlds
from .._gen import environment_pb2 as pb
from .._policies.loading import import_source
from ..errors import InvalidArgumentError
from ..registry import register_environment
from ..task import Task
from .sources import note_source
from .worlds import TaskWorlds


def register_task(env_id: str, task: type[Task] | Task, **defaults: object) -> None:
    """Makes a task known to Gymnasium and to all of this package. ``defaults`` are options of its environments."""
    if not _is_task(task):
        raise InvalidArgumentError(f"task is {task!r}; it must be a subclass of trifinger_rpc.Task, or an instance")
    register_environment(env_id, task=task, **defaults)
    note_source(env_id, sys._getframe(1).f_globals)


def imported_id(name: str) -> str:
    """The id in ``module:ID`` or ``file.py:ID``, after the import that registers it. A bare id stays as it is."""
    if not isinstance(name, str) or ":" not in name:
        return name
    source, _, env_id = name.rpartition(":")
    if env_id not in gymnasium.registry:
        import_source(source)
    if env_id not in gymnasium.registry:
        raise InvalidArgumentError(f"{source} registers no {env_id}; call register_task({env_id!r}, YourTask) in it")
    return env_id


def with_task(name: str, options: dict[str, object]) -> tuple[str, dict[str, object]]:
    """A task in Python joins the options, so that a pickled environment takes it along to any process."""
    env_id = imported_id(name)
    spec = gymnasium.registry.get(env_id) if isinstance(env_id, str) else None
    if spec is None or not _is_task(spec.kwargs.get("task")):
        return env_id, options
    arguments = ("env_id", "address", "env_module", "render_mode", "dashboard", "num_envs", "autoreset_mode")
    return env_id, {key: value for key, value in spec.kwargs.items() if key not in arguments} | options


def open_worlds(
    env_id: str,
    batch: tuple[int, ...],
    autoreset: pb.Autoreset,
    address: str | None,
    env_module: EnvModule,
    render_mode: str | None,
    options: Mapping[str, Any],
    dashboard: bool,
) -> Worlds:
    kind = TaskWorlds if _is_task(options.get("task")) else Worlds
    return kind(env_id, batch, autoreset, address, env_module, render_mode, options, dashboard)


def _is_task(value: object) -> bool:
    return isinstance(value, Task) or (isinstance(value, type) and issubclass(value, Task))
