"""Locates the chessboard's corners between the markers.

OpenCV's CharucoDetector must be told the pattern, and in many versions it puts every corner half a pixel off.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import NDArray

from .._arguments import FloatArray
from ..images import Image
from .board import MARKER_SHARE, Board, Pattern
from .markers import MARKER_CORNERS, Link, Marker

_MIN_CORNERS = 6
_DIAGONALS = np.array([[-1, -1], [1, 1], [1, -1], [-1, 1]])
_MARGIN = (1 - MARKER_SHARE) / 2  # The white around a marker, in squares.
_CONVERGED = (cv2.TERM_CRITERIA_EPS | cv2.TERM_CRITERIA_COUNT, 50, 0.005)


@dataclass(frozen=True, eq=False)
class Corners:
    squares: FloatArray
    """On the board: right and down from its top left corner, in squares."""
    pixels: FloatArray
    """In the image: column and row, whole at a pixel's centre."""

    def __getitem__(self, kept: NDArray[np.bool_]) -> "Corners":
        return Corners(self.squares[kept], self.pixels[kept])

    @property
    def fix_a_pose(self) -> bool:
        """Whether there are enough, with at least two of them off any row or column."""
        if len(self.squares) < _MIN_CORNERS:
            return False
        x, y = self.squares.T
        in_line = max(np.unique(line, return_counts=True)[1].max() for line in (x, y, x + y, x - y))
        return bool(len(self.squares) - in_line >= 2)

    def distance_px(self, other: "Corners") -> float:
        """How far the corners that both have moved, on average. Infinite if they share none."""
        mine, theirs = np.nonzero((self.squares[:, None] == other.squares).all(-1))
        return float(np.linalg.norm(self.pixels[mine] - other.pixels[theirs], axis=1).mean()) if len(mine) else np.inf


def markers_on(links: Sequence[Link], pattern: Pattern) -> list[Marker]:
    return list({marker: None for link in links if link.fits(pattern) for marker in (link.upper, link.lower)})


def find_corners(grey: Image, links: Sequence[Link], pattern: Pattern, board: Board) -> Corners:
    markers = markers_on(links, pattern)
    centers = np.array([pattern.square_of(marker.number) for marker in markers]) + 0.5
    on_board, in_image = centers[:, None] + MARKER_CORNERS, np.array([marker.corners_px for marker in markers])
    squares, pixels = [], []
    for corner in np.mgrid[1 : board.columns, 1 : board.rows].reshape(2, -1).T:
        distances = np.linalg.norm(centers - corner, axis=1)
        if distances.min() > 1:
            continue
        # The lens bends the board as a whole, so only the nearest markers say where to look.
        near = np.argsort(distances)[:4]
        homography = cv2.findHomography(on_board[near].reshape(-1, 2), in_image[near].reshape(-1, 2))[0]
        if homography is None:
            continue
        around = corner + _MARGIN * np.vstack([[0, 0], _DIAGONALS])
        guess_px, *reach_px = np.asarray(cv2.perspectiveTransform(around[None], homography)[0], np.float64)
        if (found_px := _refine(grey, guess_px, reach_px - guess_px)) is not None:
            squares.append(corner)
            pixels.append(found_px)
    return Corners(np.array(squares, np.float64).reshape(-1, 2), np.array(pixels).reshape(-1, 2))


def _refine(grey: Image, guess_px: FloatArray, reach_px: FloatArray) -> FloatArray | None:
    """None if the corner is hidden. ``reach_px`` leads along the diagonals, as far as the markers' corners."""
    window_px = max(2, round(float(np.abs(reach_px).max(1).min()) * 0.7))
    if (guess_px < window_px + 2).any() or (guess_px > np.array(grey.shape[::-1]) - window_px - 3).any():
        return None
    start = guess_px.astype(np.float32).reshape(1, 1, 2)
    found_px = np.asarray(cv2.cornerSubPix(grey, start.copy(), (window_px, window_px), (-1, -1), _CONVERGED))
    if np.array_equal(found_px, start):  # How OpenCV says that the search left its window.
        return None
    center_px = found_px.reshape(2).astype(np.float64)
    probes = [tuple(map(float, point)) for point in center_px + 0.7 * reach_px]
    a, b, c, d = (float(cv2.getRectSubPix(grey, (1, 1), probe)[0, 0]) for probe in probes)
    # At a true corner opposite squares are alike, and unlike the other two.
    return center_px if max(abs(a - b), abs(c - d)) < 0.5 * abs(a + b - c - d) / 2 else None
