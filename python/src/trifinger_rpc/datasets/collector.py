"""From the steps of a vector environment to a dataset's episodes."""

import contextlib
import math
import warnings
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
from gymnasium import Space, spaces
from numpy.typing import NDArray

from .._arguments import FloatArray
from .._environments.endings import Flags
from .._environments.layout import Nested
from .._tasks.sources import SOURCES
from ..errors import InvalidArgumentError
from ..recorded_episode import RecordedEpisode
from ..vector_env import TriFingerVectorEnv
from .writer import DatasetWriter, check_length

_MAX_GIB = 4
_INFOS = {"is_success": np.bool_, "time_index": np.int64, "action_repetitions": np.int64}


@contextlib.contextmanager
def collecting(dataset_id: str, env: TriFingerVectorEnv) -> Iterator["Collector"]:
    """If the block fails, a warning says what the dataset keeps."""
    with contextlib.closing(DatasetWriter(dataset_id, env.env_module)) as writer:
        try:
            # Ctrl-C reaches only the main thread, which then waits here for the episodes that have ended.
            with ThreadPoolExecutor(1) as thread:
                yield Collector(env, writer, thread)
        except BaseException:
            if writer.episodes:
                warnings.warn(f"the dataset {dataset_id} keeps {writer.episodes} whole episodes", stacklevel=4)
            raise


class Collector:
    """Holds each world's present episode, and no more. The environment must not reset by itself."""

    def __init__(self, env: TriFingerVectorEnv, writer: DatasetWriter, thread: ThreadPoolExecutor) -> None:
        self._env, self._info, self._writer, self._thread = env, env.info, writer, thread
        self._action_layout = env._worlds.actions
        check_length(env.info.id, env.info.max_episode_steps)
        shape = env.num_envs, env.info.max_episode_steps + 1
        _check_memory(env.single_observation_space, *shape)
        self._seen = {
            "observations": _empty(env.single_observation_space, shape),
            **{name: np.empty(shape, dtype) for name, dtype in _INFOS.items()},
        }
        self._actions, self._rewards = np.empty((*shape, self._action_layout.size)), np.empty(shape)
        self._worlds, self._steps = np.arange(env.num_envs), np.zeros(env.num_envs, np.intp)

    def begin(self, worlds: Flags, observations: Nested, infos: Mapping[str, Any]) -> None:
        """Follows a reset of these worlds."""
        self._steps[worlds] = 0
        _put(self._seen, (worlds, 0), {**infos, "observations": observations}, worlds)

    def step(
        self,
        actions: Nested,
        result: tuple[Nested, FloatArray, Flags, Flags, Mapping[str, Any]],
        seeds: Sequence[int | None],
        valid: Flags,
    ) -> None:
        """Writes the episodes that this step has ended, in the worlds that are ``valid`` and have a seed."""
        observations, rewards, terminated, truncated, infos = result
        before = self._worlds, self._steps
        self._actions[before] = self._action_layout.flatten("action", actions, (len(self._worlds),))
        self._rewards[before] = rewards
        self._steps += 1
        _put(self._seen, (self._worlds, self._steps), {**infos, "observations": observations}, slice(None))
        episodes = [
            self._episode(world, seeds[world], terminated, truncated, infos)
            for world in np.flatnonzero((terminated | truncated) & valid).tolist()
            if seeds[world] is not None
        ]
        if episodes:
            self._thread.submit(self._write, episodes).result()

    def _write(self, episodes: Sequence[RecordedEpisode]) -> None:
        for episode in episodes:
            self._writer.add(episode)

    def _episode(
        self, world: int, seed: int | None, terminated: Flags, truncated: Flags, infos: Mapping[str, Any]
    ) -> RecordedEpisode:
        """Its arrays are views, which the world's next episode overwrites."""
        steps, env = self._steps[world], self._env
        seen = _take(self._seen, (world, slice(steps + 1)))
        return RecordedEpisode(
            run=0,
            env_id=self._info.id,
            options=self._info.options,
            source=SOURCES.get(self._info.id),
            seed=seed,
            observation_space=env.single_observation_space,
            action_space=env.single_action_space,
            observations=seen["observations"],
            actions=self._action_layout.unflatten(self._actions[world, :steps]),
            rewards=self._rewards[world, :steps],
            success=seen["is_success"],
            time_index=seen["time_index"],
            action_repetitions=seen["action_repetitions"],
            terminated=bool(terminated[world]),
            truncated=bool(truncated[world]),
            error=infos["error"][world] if "error" in infos else None,
        )


def _check_memory(space: Space[Any], worlds: int, rows: int) -> None:
    each_gib = rows * _bytes_of(space) / 2**30
    if worlds * each_gib > _MAX_GIB:
        most = math.floor(_MAX_GIB / each_gib)
        raise InvalidArgumentError(
            f"an episode's observations take {each_gib:.2g} GiB, and a collection holds {_MAX_GIB} GiB at once; "
            + (f"use --num-envs {most}" if most else "use a larger step_size, or a smaller max_episode_steps")
        )


def _bytes_of(space: Space[Any]) -> int:
    if isinstance(space, spaces.Dict):
        return sum(map(_bytes_of, space.values()))
    return math.prod(space.shape or ()) * np.dtype(space.dtype).itemsize


def _empty(space: Space[Any], leading: tuple[int, ...]) -> Nested:
    if isinstance(space, spaces.Dict):
        return {key: _empty(part, leading) for key, part in space.items()}
    return np.empty(leading + (space.shape or ()), space.dtype)


def _put(target: Nested, place: tuple[Any, ...], values: Nested, worlds: NDArray[Any] | slice) -> None:
    if isinstance(target, dict):
        for key, part in target.items():
            _put(part, place, values[key], worlds)
    else:
        target[place] = values[worlds]


def _take(source: Nested, place: tuple[Any, ...]) -> Nested:
    return {key: _take(part, place) for key, part in source.items()} if isinstance(source, dict) else source[place]
