"""Checks that arguments can be put on the wire. Whether the robot accepts their values is the server's decision."""

import numbers
import operator
import reprlib
from collections.abc import Sequence
from typing import SupportsIndex

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .errors import InvalidArgumentError

FloatArray = NDArray[np.float64]

MAX_UINT32 = 2**32 - 1
MAX_EXACT_INTEGER = 2**53 - 1  # The largest integer that the server holds exactly.
_MAX_SEED_DIGITS = 1000
_MAX_SEED = 10**_MAX_SEED_DIGITS - 1
_FOREVER_S = 1e8  # Three years. gRPC's clock overflows on much longer deadlines, which then expire at once.
_WIRE_DOUBLE = np.dtype("<f8")


def as_array(name: str, values: ArrayLike) -> FloatArray:
    """A copy of ``values``, laid out as protobuf's packed doubles."""
    try:
        array = np.asarray(values)
    except (TypeError, ValueError, RuntimeError) as error:  # RuntimeError: a tensor that tracks gradients.
        raise InvalidArgumentError(f"{name} is not an array of numbers: {error}") from error
    if array.dtype.kind not in "fiu":
        raise InvalidArgumentError(f"{name} is {reprlib.repr(values)}; it must be a list or array of real numbers")
    return array.astype(_WIRE_DOUBLE)


def decode_vector(values: Sequence[float]) -> FloatArray:
    return np.array(values[:], dtype=np.float64)  # NumPy reads a list, which slicing gives, faster than a container.


def as_joint_vector(name: str, values: ArrayLike) -> FloatArray:
    """As `as_array`, but flat and not empty: on the wire, an empty vector would silently mean the default."""
    array = as_array(name, values)
    if array.ndim != 1 or array.size == 0:
        raise InvalidArgumentError(f"{name} has shape {array.shape}; it must be a flat vector with one value per joint")
    return array


def as_integer(name: str, value: SupportsIndex, lowest: int, highest: int) -> int:
    if isinstance(value, bool):
        raise InvalidArgumentError(f"{name} is {reprlib.repr(value)}; it must be an integer")
    try:
        integer = operator.index(value)
    except TypeError as error:
        raise InvalidArgumentError(f"{name} is {reprlib.repr(value)}; it must be an integer") from error
    if integer < lowest:
        raise InvalidArgumentError(f"{name} is {integer}; it must be {lowest} or more")
    if integer > highest:
        raise InvalidArgumentError(f"{name} is {integer}; it must be {highest} or less")
    return integer


def as_time_index(t: SupportsIndex) -> int:
    return as_integer("time index t", t, 0, MAX_EXACT_INTEGER)


def as_seed(seed: SupportsIndex) -> int:
    if isinstance(seed, int) and abs(seed) > _MAX_SEED:  # Python may refuse to print it.
        raise InvalidArgumentError(f"seed is too long; it must have at most {_MAX_SEED_DIGITS} digits")
    return as_integer("seed", seed, 0, _MAX_SEED)


def as_timeout(timeout: object) -> float | None:
    if timeout is None:
        return None
    if not isinstance(timeout, numbers.Real) or not float(timeout) >= 0:
        raise InvalidArgumentError(f"timeout is {timeout!r}; it must be 0 or more seconds (None for no limit)")
    return float(timeout) if timeout < _FOREVER_S else None


def as_text(value: object) -> str:
    """Text that protobuf accepts: a file name in a foreign encoding holds surrogates, which it does not."""
    return str(value).encode(errors="replace").decode()
