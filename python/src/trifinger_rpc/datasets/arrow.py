"""An episode as a file of Minari's format "arrow".

Minari 0.5.4's own writer measures the whole dataset after each episode, and splits an episode of 32,768 rows or more
into batches that its reader takes for episodes.
"""

from typing import Any, BinaryIO

import numpy as np
import pyarrow as pa
from gymnasium import Space, spaces
from numpy.typing import NDArray

from .._environments.layout import Nested
from ..recorded_episode import RecordedEpisode

MAX_STEPS = 2**17 - 1
"""Minari reads in Arrow's batches of 131,072 rows, and the reset takes one."""


def write_episode(file: BinaryIO, episode: RecordedEpisode) -> None:
    """An episode that has no end is marked as truncated, as by Minari's collector."""
    rows = len(episode.rewards) + 1
    is_last = np.arange(rows) == rows - 2
    infos = {
        "is_success": episode.success,
        "time_index": episode.time_index,
        "action_repetitions": episode.action_repetitions,
    }
    batch = pa.RecordBatch.from_pydict(
        {
            "observations": _column(episode.observation_space, episode.observations, rows),
            "actions": _column(episode.action_space, episode.actions, rows),
            "rewards": _padded(episode.rewards, rows, np.float64),
            "terminations": is_last & episode.terminated,
            "truncations": is_last & (episode.truncated or not episode.terminated),
            "infos": pa.StructArray.from_arrays(list(infos.values()), list(infos)),
        }
    )
    with pa.ipc.new_file(file, batch.schema) as writer:
        writer.write_batch(batch)


def _column(space: Space[Any], values: Nested, rows: int) -> pa.Array:
    if isinstance(space, spaces.Dict):
        return pa.StructArray.from_arrays([_column(space[key], values[key], rows) for key in space], list(space))
    table = _padded(values, rows, space.dtype)
    return pa.FixedSizeListArray.from_arrays(table.reshape(-1), table.size // rows)


def _padded(values: NDArray[Any], rows: int, dtype: Any) -> NDArray[Any]:  # noqa: ANN401  # A space's may be None.
    """Every column has as many rows as the observations."""
    if len(values) == rows:
        return np.asarray(values, dtype)
    return np.concatenate([values, np.zeros((1, *values.shape[1:]))], dtype=dtype)
