"""Whether steps ended their episodes, read from their infos."""

import reprlib
from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..errors import InvalidArgumentError

Flags: TypeAlias = NDArray[np.bool_]


def terminated_in(info: object) -> Flags:
    return _judge(info, _has_error)


def truncated_in(info: object, last_time_index: int) -> Flags:
    return _judge(info, lambda one: (np.asarray(one.get("time_index", 0)) >= last_time_index) & ~_has_error(one))


def _has_error(info: Mapping[str, Any]) -> Flags:
    failed = info.get("_error", info.get("error") is not None)
    return np.zeros(np.shape(info.get("time_index", 0)), np.bool_) | np.asarray(failed, np.bool_)


def _judge(info: object, test: Callable[[Mapping[str, Any]], Flags]) -> Flags:
    """``info`` is a step's, a vector step's, or a list or array of either."""
    if info is None:
        return np.array(False)
    if isinstance(info, Mapping):
        if "final_info" in info:  # The step has reset those worlds, so all else tells of their new episodes.
            return np.where(info.get("_final_info", True), _judge(info["final_info"], test), test(info))
        return test(info)
    if isinstance(info, np.ndarray) and info.dtype == object:
        return _judge(info.tolist(), test)
    if isinstance(info, list | tuple):
        return np.array([_judge(one, test) for one in info], np.bool_)
    raise InvalidArgumentError(f"info holds {reprlib.repr(info)}; it must be a step's dictionary, or a list of them")
