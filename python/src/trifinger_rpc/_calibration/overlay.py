"""Draws the arena over a view, where the calibration says that it is."""

import cv2
import numpy as np

from .._arguments import FloatArray
from ..images import Image
from .lens import Lens

WALLS_M = {
    "pro": ((0.195, 0.0), (0.195, 0.03), (0.278, 0.175)),
    "edu": ((0.242, 0.0), (0.242, 0.25)),
}
"""Each robot's wall as rings of a radius and a height. A test compares them with the server's."""

_AXES = {"x": ((0.12, 0, 0), (0, 0, 255)), "y": ((0, 0.12, 0), (0, 160, 0)), "z": ((0, 0, 0.05), (255, 100, 0))}
_FONT = cv2.FONT_HERSHEY_SIMPLEX
_FOOT_BGR, _WALL_BGR = (255, 0, 255), (0, 165, 255)
_SUBPIXEL_BITS = 4


def draw_arena(bgr: Image, lens: Lens, world_to_camera: FloatArray, robot: str) -> Image:
    picture = bgr.copy()
    scale = min(lens.shape) / 540
    thickness = max(1, round(2 * scale))

    def draw(points_m: FloatArray, color: tuple[int, int, int]) -> FloatArray:
        x, y, depth = world_to_camera[:3, :3] @ points_m.T + world_to_camera[:3, 3:]
        shown = np.hypot(x, y) < lens.reach() * depth
        pixels = lens.project(points_m, world_to_camera)
        segments = np.stack([pixels[:-1], pixels[1:]], 1)[shown[:-1] & shown[1:]]
        lines = list(np.round(segments * 2**_SUBPIXEL_BITS).astype(np.int32))
        cv2.polylines(picture, lines, False, color, thickness, cv2.LINE_AA, _SUBPIXEL_BITS)
        return pixels

    angles = np.linspace(0, 2 * np.pi, 181)
    for radius_m, height_m in WALLS_M[robot]:
        ring = np.column_stack([radius_m * np.cos(angles), radius_m * np.sin(angles), np.full_like(angles, height_m)])
        draw(ring, _WALL_BGR if height_m else _FOOT_BGR)
    for name, (end_m, color) in _AXES.items():
        column, row = np.clip(draw(np.linspace((0, 0, 0), end_m, 10), color)[-1], -1e4, 1e4).astype(int).tolist()
        (width, height), _ = cv2.getTextSize(name, _FONT, 0.6 * scale, 1)
        cv2.circle(picture, (column, row), round(11 * scale), (255, 255, 255), cv2.FILLED, cv2.LINE_AA)
        cv2.putText(picture, name, (column - width // 2, row + height // 3), _FONT, 0.6 * scale, color, 1, cv2.LINE_AA)
    return picture
