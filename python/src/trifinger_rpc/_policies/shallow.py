"""Observations with no nesting, which is all that Stable-Baselines3 and most exported networks take.

Each top-level entry becomes one vector. Images and masks stay ``uint8``, with their channels first; those inside an
entry get a key of their own, as ``camera_observation_images`` does. Depth and the objects' mask become such images too,
over all 256 levels, since Stable-Baselines3 gives a convolutional network to nothing else.
"""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from gymnasium import spaces
from numpy.typing import NDArray

from .._environments.layout import Nested


def shallow(observation: Nested, batch: tuple[int, ...] = (), *, keep_images: bool = True) -> Nested:
    """``batch`` is the shape of the leading axes. Models of release 0.1.0 take images as part of the vectors."""
    if not isinstance(observation, Mapping):
        return observation
    result: dict[str, NDArray[Any]] = {}
    for key, entry in observation.items():
        vectors = []
        for name, leaf in _leaves(key, entry):
            array = _as_image(name, leaf) if keep_images and leaf.ndim == len(batch) + 3 else leaf
            if keep_images and array.dtype == np.uint8 and array.ndim >= len(batch) + 2:
                result[name] = array.reshape(*batch, -1, *array.shape[-2:])
            else:
                vectors.append(array.reshape(*batch, -1))
        if vectors:
            result[key] = np.concatenate(vectors, axis=-1)
    return result


def shallow_space(space: spaces.Space[Any], *, keep_images: bool = True) -> spaces.Space[Any]:
    if not isinstance(space, spaces.Dict):
        return space
    lows, highs = (shallow(_bound(space, side), keep_images=keep_images) for side in ("low", "high"))
    return spaces.Dict({key: spaces.Box(low, highs[key], dtype=low.dtype) for key, low in lows.items()})


def _as_image(name: str, array: NDArray[Any]) -> NDArray[Any]:
    if name == "camera_observation_depth":  # From 0 to 1 m.
        return np.asarray(np.rint(255 * array), np.uint8)
    return np.where(array, np.uint8(255), np.uint8(0)) if name == "camera_observation_mask" else array


def _leaves(name: str, value: Nested) -> Iterator[tuple[str, NDArray[Any]]]:
    if isinstance(value, Mapping):
        for key, part in value.items():
            yield from _leaves(f"{name}_{key}", part)  # Torch refuses a dot in a key.
    else:
        yield name, np.asarray(value)


def _bound(space: spaces.Space[Any], side: str) -> Nested:
    if isinstance(space, spaces.Dict):
        return {key: _bound(part, side) for key, part in space.items()}
    return getattr(space, side)
