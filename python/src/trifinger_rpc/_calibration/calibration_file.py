"""A calibration as the server reads it."""

from collections.abc import Sequence

import numpy as np

from .._arguments import FloatArray
from .._cameras.pictures import square_of
from ..images import IMAGE_SHAPE
from .lens import Lens


def file_name(camera: str) -> str:
    """Upstream's name for the calibration of 270×270 frames, which the server prefers to any other in a folder."""
    return f"{camera}_cropped_and_downsampled.yml"


def calibration_text(camera: str, lens: Lens, world_to_camera: FloatArray, notes: Sequence[str]) -> str:
    """For the frames that are cut and scaled from the lens's images. ``notes`` become comments."""
    top, left, side_px = square_of(*lens.shape)
    scale = IMAGE_SHAPE[0] / side_px
    # Whole coordinates are pixels' centres, so the image's edge is at -0.5.
    shift = (0.5 - np.array([left, top])) * scale - 0.5
    to_frame = np.array([[scale, 0, shift[0]], [0, scale, shift[1]], [0, 0, 1]])
    matrices = {
        "camera_matrix": to_frame @ lens.matrix,
        "distortion_coefficients": lens.distortion[None],
        "tf_world_to_camera": world_to_camera,
    }
    lines = ["# " + "".join(letter if letter.isprintable() else "?" for letter in note) for note in notes]
    lines += [f"camera_name: {camera}", f"image_width: {IMAGE_SHAPE[1]}", f"image_height: {IMAGE_SHAPE[0]}"]
    for key, matrix in matrices.items():
        # With no exponent, which YAML 1.1 reads as text unless it has a point.
        data = ", ".join(np.format_float_positional(value + 0.0, 9, trim="0") for value in matrix.ravel())
        lines += [f"{key}:", f"  rows: {matrix.shape[0]}", f"  cols: {matrix.shape[1]}", f"  data: [{data}]"]
    return "\n".join(lines) + "\n"
