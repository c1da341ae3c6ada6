"""Between the cameras' raw images and colour."""

from functools import reduce
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .errors import InvalidArgumentError

Image = NDArray[np.uint8]

CAMERA_NAMES = ("camera60", "camera180", "camera300")
CAMERA_COUNT = len(CAMERA_NAMES)
IMAGE_SHAPE = (270, 270)
SENSOR_SHAPE = (540, 540)
"""What the robot's cameras capture, before it is halved."""

_LUMA = np.array([299, 587, 114])  # ITU-R BT.601, in thousandths.


def convert_image(raw_image: ArrayLike, format: Literal["bgr", "rgb", "gray"] = "bgr") -> Image:
    """Demosaics a raw image, as OpenCV's ``COLOR_BayerBG2BGR`` does. The shape is (rows, columns, 3), but for gray."""
    if format not in ("bgr", "rgb", "gray"):
        raise InvalidArgumentError(f"format is {format!r}; use 'bgr', 'rgb' or 'gray'")
    raw = np.asarray(raw_image)
    if raw.dtype != np.uint8 or raw.ndim != 2 or min(raw.shape) < 3:
        raise InvalidArgumentError(f"the image is {raw.dtype} of shape {raw.shape}; give a camera's raw uint8 image")
    rgb = _demosaic(raw)
    if format == "gray":
        gray: Image = ((rgb @ _LUMA + 500) // 1000).astype(np.uint8)
        return gray
    return rgb if format == "rgb" else np.ascontiguousarray(rgb[..., ::-1])


def _demosaic(raw: Image) -> Image:
    """Bilinear, with the border copied from inside."""
    wide: NDArray[np.integer[Any]] = raw.astype(np.uint16)
    above, level, below = wide[:-2], wide[1:-1], wide[2:]
    own = level[:, 1:-1]
    beside = level[:, :-2] + level[:, 2:]
    around = above[:, 1:-1] + below[:, 1:-1]
    corners = (above[:, :-2] + above[:, 2:] + below[:, :-2] + below[:, 2:] + 2) >> 2
    cross, beside, around = (beside + around + 2) >> 2, (beside + 1) >> 1, (around + 1) >> 1
    # Without the border, the pattern starts at blue.
    sources = {
        (0, 0): (corners, cross, own),
        (0, 1): (around, own, beside),
        (1, 0): (beside, own, around),
        (1, 1): (own, cross, corners),
    }
    rgb = np.empty((*own.shape, 3), np.uint8)
    for (row, column), channels in sources.items():
        for channel, values in enumerate(channels):
            rgb[row::2, column::2, channel] = values[row::2, column::2]
    return np.pad(rgb, ((1, 1), (1, 1), (0, 0)), mode="edge")


def mosaic(bgr: Image) -> Image:
    """The raw image that a camera would give of these colours."""
    raw = bgr[..., 1].copy()
    raw[::2, ::2] = bgr[::2, ::2, 2]
    raw[1::2, 1::2] = bgr[1::2, 1::2, 0]
    return raw


def halve(image: Image) -> Image:
    """From a raw or BGR image to a raw one of half the size, by the real robot's steps: a 3×3 median, then a mean."""
    bgr = convert_image(image) if image.ndim == 2 else image
    smooth = _median_3x3(bgr).astype(np.uint16)
    rows = smooth[::2] + smooth[1::2]
    return mosaic(((rows[:, ::2] + rows[:, 1::2] + 2) >> 2).astype(np.uint8))


def _median_3x3(image: Image) -> Image:
    """With each column of three sorted, it is the median of the highest low, middle middle and lowest high."""
    padded = np.pad(image, ((1, 1), (1, 1), (0, 0)), mode="edge")
    columns = _sorted(padded[:-2], padded[1:-1], padded[2:])
    lows, middles, highs = ((rank[:, :-2], rank[:, 1:-1], rank[:, 2:]) for rank in columns)
    return _sorted(reduce(np.maximum, lows), _sorted(*middles)[1], reduce(np.minimum, highs))[1]


def _sorted(a: Image, b: Image, c: Image) -> tuple[Image, Image, Image]:
    low, high = np.minimum(a, b), np.maximum(a, b)
    return np.minimum(low, c), np.maximum(low, np.minimum(high, c)), np.maximum(high, c)


def decode_images(data: bytes) -> Image:
    """A read-only view, of shape (3, 270, 270)."""
    return np.frombuffer(data, np.uint8).reshape(CAMERA_COUNT, *IMAGE_SHAPE)
