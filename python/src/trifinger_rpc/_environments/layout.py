"""Between a space's nested arrays and the flat rows that travel."""

import math
import reprlib
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from gymnasium import spaces
from numpy.typing import NDArray

from .._arguments import FloatArray, as_array
from .._gen import environment_pb2 as pb
from ..errors import InvalidArgumentError

Nested: TypeAlias = Any
"""An array, or nested dictionaries of them. Which it is depends on the task, so only the server knows."""

Arrays: TypeAlias = tuple[NDArray[np.float32], NDArray[np.uint8]]
"""The values of each type, flat and writable."""


class _Leaf(NamedTuple):
    path: tuple[str, ...]
    shape: tuple[int, ...]
    columns: slice
    """Among the values of its own type."""
    is_bytes: bool


class Layout:
    """In a batch, every array has the same leading axes."""

    def __init__(self, space: pb.Space) -> None:
        self.boxes = list(space.boxes)
        self._leaves: list[_Leaf] = []
        sizes = {False: 0, True: 0}
        for box in space.boxes:
            is_bytes = box.dtype == pb.DTYPE_UINT8
            start = sizes[is_bytes]
            sizes[is_bytes] += math.prod(box.shape)
            self._leaves.append(_Leaf(tuple(box.path), tuple(box.shape), slice(start, sizes[is_bytes]), is_bytes))
        self.size = sum(sizes.values())
        self.float_size, self.byte_size = sizes[False], sizes[True]
        self.has_bytes = sizes[True] > 0
        self.space = _to_space(self._nest(map(_to_box, space.boxes)))

    def decode(self, outcomes: pb.Outcomes, batch: tuple[int, ...], arrays: Arrays | None = None) -> Nested:
        """The observations, as views of ``arrays``, or else of copies of those in ``outcomes``."""
        floats, uint8s = arrays or copy_observations(outcomes)
        rows: list[NDArray[Any]] = [floats.reshape(*batch, self.float_size), uint8s.reshape(*batch, self.byte_size)]
        return self._nest([rows[kind][..., columns].reshape(batch + shape) for _, shape, columns, kind in self._leaves])

    def unflatten(self, rows: NDArray[Any]) -> Nested:
        """Undoes `flatten`, for a space of floats."""
        return self._nest(
            [rows[..., columns].reshape(rows.shape[:-1] + shape) for _, shape, columns, _ in self._leaves]
        )

    def flatten(self, name: str, value: Nested, batch: tuple[int, ...] | None) -> FloatArray:
        """Rows of float64. With no ``batch``, any leading axes will do. A value that is already rows will too."""
        if not isinstance(value, Mapping):
            rows = as_array(name, value)
            if rows.shape[-1:] == (self.size,) and batch in (None, rows.shape[:-1]):
                return rows
        parts = []
        for (label, array), (_, shape, columns, _) in zip(_arrays(name, value, self.space), self._leaves, strict=True):
            if batch is None:
                batch = array.shape[: max(0, array.ndim - len(shape))]
            if array.shape != batch + shape:
                raise InvalidArgumentError(f"{label} has shape {array.shape}; it must have shape {batch + shape}")
            parts.append(array.reshape(*batch, columns.stop - columns.start))
        return np.concatenate(parts, axis=-1) if parts else np.zeros((*(batch or ()), 0))

    def _nest(self, values: Iterable[object]) -> Nested:
        root: dict[str, Any] = {}
        for (path, _, _, _), value in zip(self._leaves, values, strict=True):
            if not path:
                return value
            branch = root
            for key in path[:-1]:
                branch = branch.setdefault(key, {})
            branch[path[-1]] = value
        return root


def copy_floats(packed: bytes | memoryview) -> NDArray[np.float32]:
    return np.frombuffer(packed, "<f4").astype(np.float32)


def copy_observations(outcomes: pb.Outcomes, floats: memoryview | None = None) -> Arrays:
    """``floats`` stands for ``outcomes.observations``."""
    return copy_floats(floats or outcomes.observations), np.frombuffer(outcomes.byte_observations, np.uint8).copy()


def world_of(batch: Nested, index: int) -> Nested:
    """A copy of one world's part of a batch."""
    if isinstance(batch, dict):
        return {key: world_of(value, index) for key, value in batch.items()}
    return None if batch is None else np.array(batch[index])


def _arrays(name: str, value: Nested, space: spaces.Space[Any]) -> list[tuple[str, FloatArray]]:
    if isinstance(space, spaces.Box):
        return [(name, as_array(name, value))]
    assert isinstance(space, spaces.Dict)
    if not isinstance(value, Mapping) or value.keys() != space.spaces.keys():
        found = f"has the keys {list(value)}" if isinstance(value, Mapping) else f"is {reprlib.repr(value)}"
        raise InvalidArgumentError(f"{name} {found}; it must be a dictionary with the keys {list(space.spaces)}")
    return [pair for key, part in space.spaces.items() for pair in _arrays(f"{name}[{key!r}]", value[key], part)]


def _to_box(box: pb.Box) -> spaces.Box:
    if box.dtype == pb.DTYPE_UINT8:
        return spaces.Box(int(box.low[0]), int(box.high[0]), tuple(box.shape), np.uint8)
    if len(box.low) == 1:  # Depth has one pair of bounds for all its pixels.
        return spaces.Box(box.low[0], box.high[0], tuple(box.shape), np.float32)
    low, high = (np.array(bound, np.float32).reshape(tuple(box.shape)) for bound in (box.low, box.high))
    return spaces.Box(low, high, dtype=np.float32)


def _to_space(tree: spaces.Box | dict[str, Any]) -> spaces.Space[Any]:
    if isinstance(tree, dict):
        return spaces.Dict([(key, _to_space(branch)) for key, branch in tree.items()])  # Pairs keep their order.
    return tree
