"""A user's task, with all that it returns checked, and each error laid to its method."""

import contextlib
import dataclasses
import math
import numbers
import reprlib
import traceback
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._arguments import FloatArray, as_array
from .._environments.endings import Flags
from .._environments.layout import Layout, Nested
from .._environments.options import encode_value
from .._gen import environment_pb2 as pb
from ..errors import InvalidArgumentError, TaskError
from ..state import State
from ..task import Task

_POSE_KEYS = ("object_pose", "object_poses", "dice_positions")
_START_KEYS = ("goal", "joint_positions", *_POSE_KEYS, "recenter")
_ROBOT_STEPS_PER_S = 1000


class CheckedTask:
    """Goals are rows here, and take their shape on the way to the task."""

    def __init__(self, task: type[Task] | Task) -> None:
        self.name = (task if isinstance(task, type) else type(task)).__name__
        with self.blame("__init__"):
            self.task = task() if isinstance(task, type) else task
        with self.blame("start"):
            goal = self._start(np.random.default_rng(0)).get("goal")
            self.goals = Layout(pb.Space(boxes=[] if goal is None else boxes_of("goal", goal, 0)))

    @contextlib.contextmanager
    def blame(self, method: str) -> Iterator[None]:
        try:
            yield
        except InvalidArgumentError as error:
            raise TaskError(f"{self.name}.{method}: {error}") from error
        except Exception as error:
            frames = traceback.extract_tb(error.__traceback__)
            place = next((f" at {one.filename}:{one.lineno}" for one in frames[2:] if one.filename != __file__), "")
            raise TaskError(f"{self.name}.{method} raised {type(error).__name__}{place}: {error}") from error

    def has(self, method: str) -> bool:
        return getattr(type(self.task), method) is not getattr(Task, method)

    def options(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """Those of the Sandbox that runs it."""
        task, objects = self.task, self.task.objects
        if not (isinstance(task.episode_s, numbers.Real) and 0 < task.episode_s < math.inf):
            raise TaskError(f"{self.name}.episode_s is {task.episode_s!r}; it must be a number above 0")
        listed = [_keys_of(one) for one in objects] if isinstance(objects, list | tuple) else _keys_of(objects)
        options: dict[str, Any] = {"objects": listed, "action_type": task.action_type, "step_size": task.step_size}
        options |= {name: value for name, value in given.items() if name != "task" and value is not None}
        if isinstance(size := options["step_size"], numbers.Integral) and size > 0:  # Or else the server refuses it.
            robot_steps = max(1, round(task.episode_s * _ROBOT_STEPS_PER_S))
            options.setdefault("max_episode_steps", math.ceil(robot_steps / int(size)))
        return options

    def start(self, rng: np.random.Generator, given: Mapping[str, Any]) -> tuple[FloatArray, dict[str, Any]]:
        """The goal, and the server's reset options. What is ``given`` replaces the task's own choice."""
        with self.blame("start"):
            options = self._start(rng)
            row = self.goal_rows(options.get("goal"), ())
        if given.get("goal") is not None:
            row = self.goal_rows(given["goal"], ())
        if given.get("recenter") or given.keys() & _POSE_KEYS:
            options = {key: value for key, value in options.items() if key not in (*_POSE_KEYS, "recenter")}
        return row, {**options, **given, "goal": self.marks(row)}

    def marks(self, row: FloatArray) -> object:
        if not self.has("marks") and row.size > 100:  # No marks are that large, and the server limits their size.
            return {}
        with self.blame("marks"):
            return encode_value("its result", self.task.marks(self.goal_of(row))) or {}

    def goal_of(self, rows: FloatArray) -> Nested:
        """A copy, which the task may spoil."""
        return self.goals.unflatten(rows.copy()) if self.goals.size else None

    def goal_rows(self, goal: Nested, batch: tuple[int, ...]) -> FloatArray:
        if (goal is None) != (self.goals.size == 0):
            raise InvalidArgumentError(f"goal is {reprlib.repr(goal)}; a task must have one in every episode, or none")
        return np.zeros((*batch, 0)) if goal is None else _finite("goal", self.goals.flatten("goal", goal, batch))

    def reward(self, state: State, goals: FloatArray, counted: Flags) -> dict[str, FloatArray]:
        """Each term is 0 in a world that is not ``counted``."""
        with self.blame("reward"):
            terms = self.task.reward(state, self.goal_of(goals))
            if not (isinstance(terms, Mapping) and terms):
                raise InvalidArgumentError(
                    f'it returned {_told(terms)}; return named terms, as in {{"near": -distance}}'
                )
            checked = {}
            for name, term in terms.items():
                label = f"the term {name!r}"
                checked[str(name)] = _finite(label, np.where(counted, _per_world(label, term, len(goals)), 0))
            return checked

    def flags(self, method: str, state: State, goals: FloatArray) -> Flags:
        with self.blame(method):
            flags = np.asarray(getattr(self.task, method)(state, self.goal_of(goals)))
            if flags.dtype != np.bool_ or flags.shape != (len(goals),):
                raise InvalidArgumentError(
                    f"it returned {flags.dtype} of shape {flags.shape}; return a boolean per world, ({len(goals)},)"
                )
            return flags

    def observe(self, observation: dict[str, Any], layout: Layout, count: int) -> NDArray[np.float32]:
        with self.blame("observe"):
            rows = layout.flatten("its result", self.task.observe(observation), (count,))
            return _finite("its result", rows.astype(np.float32))

    def events(
        self, state: State, goals: FloatArray, time_s: FloatArray, rngs: Sequence[np.random.Generator]
    ) -> tuple[Flags, dict[str, FloatArray]]:
        """The worlds that change, and their rows of each array."""
        count = len(goals)
        with self.blame("events"):
            result = self.task.events(state, self.goal_of(goals), time_s, rngs) or {}
            if not isinstance(result, Mapping):
                raise InvalidArgumentError(f"it returned {_told(result)}; return a dictionary of what changes")
            mask = np.asarray(result.get("worlds", np.ones(count, np.bool_)))
            if mask.dtype != np.bool_ or mask.shape != (count,):
                raise InvalidArgumentError(f"worlds is {_told(mask)}; it must be {count} booleans")
            arrays = {}
            for name in sorted(result.keys() - {"worlds"}):
                array = self.goal_rows(result[name], (count,)) if name == "goal" else as_array(name, result[name])
                if array.shape[:1] != (count,):
                    raise InvalidArgumentError(f"{name} has shape {array.shape}; it must have the {count} worlds first")
                arrays[name] = _finite(name, array[mask])
            return mask, arrays

    def _start(self, rng: np.random.Generator) -> dict[str, Any]:
        options = self.task.start(rng)
        if not isinstance(options, Mapping):
            raise InvalidArgumentError(f'it returned {_told(options)}; return a dictionary, as in {{"goal": goal}}')
        for key in options:
            if key not in _START_KEYS:
                raise InvalidArgumentError(f"it returned the key {key!r}; use {', '.join(_START_KEYS)}")
        return {key: value if key == "goal" else encode_value(key, value) for key, value in options.items()}


def boxes_of(name: str, value: Nested, leading: int, path: tuple[str, ...] = ()) -> list[pb.Box]:
    """Unbounded boxes for an example that has ``leading`` axes more."""
    if isinstance(value, Mapping):
        keys = sorted(value)
        return [box for key in keys for box in boxes_of(f"{name}[{key!r}]", value[key], leading, (*path, key))]
    shape = as_array(name, value).shape[leading:]
    size = math.prod(shape)
    return [pb.Box(path=path, shape=shape, low=[-math.inf] * size, high=[math.inf] * size)]


def _keys_of(one: Any) -> object:  # noqa: ANN401  # The server checks it.
    return dataclasses.asdict(one) if dataclasses.is_dataclass(one) and not isinstance(one, type) else one


def _per_world(label: str, value: ArrayLike, count: int) -> FloatArray:
    if isinstance(value, np.ndarray) and value.dtype == np.bool_:
        value = value.astype(np.float64)
    array = as_array(label, value)
    # A constant is welcome, but a NumPy scalar comes from a sum or a norm that was given no axis.
    if array.shape != (count,) and type(value) not in (int, float):
        raise InvalidArgumentError(f"{label} has shape {array.shape}; it must have a value per world, ({count},)")
    return array


def _finite(label: str, array: NDArray[Any]) -> NDArray[Any]:
    if not np.isfinite(array).all():
        found = "NaN" if np.isnan(array).any() else "an infinite value"
        raise InvalidArgumentError(f"{label} holds {found}; it must be finite")
    return array


def _told(value: object) -> str:
    return f"an array of shape {value.shape}" if isinstance(value, np.ndarray) else reprlib.repr(value)
