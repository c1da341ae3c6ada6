"""Which part of a picture becomes a frame, and pictures as files."""

from pathlib import Path

import cv2
import numpy as np

from ..files import write_whole
from ..images import Image

# The robots' cameras can also give 720×540. Upstream's square starts two columns left of the central one.
_WIDE_SHAPE = (540, 720)
_WIDE_LEFT_PX = 88


def square_of(height_px: int, width_px: int) -> tuple[int, int, int]:
    """The top, the left and the side of the square that a frame shows."""
    side = min(height_px, width_px)
    left = _WIDE_LEFT_PX if (height_px, width_px) == _WIDE_SHAPE else (width_px - side) // 2
    return (height_px - side) // 2, left, side


def cut_square(picture: Image, side_px: int) -> Image:
    top, left, side = square_of(*picture.shape[:2])
    method = cv2.INTER_AREA if side_px <= side else cv2.INTER_CUBIC
    square = picture[top : top + side, left : left + side]
    return np.asarray(cv2.resize(square, (side_px, side_px), interpolation=method))


def save_picture(path: Path, bgr: Image) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    write_whole({path: cv2.imencode(".png", bgr)[1].tobytes()})
