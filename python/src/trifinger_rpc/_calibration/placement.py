"""Where the cameras stand, from their views of the board on the table."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._arguments import FloatArray
from ..errors import InvalidArgumentError
from .board import Board
from .lens import POOR_ERROR, USELESS_ERROR, Lens, rms
from .views import UnusableViewError, View, Warn

# Round the table from x, midway between the fingers. A Pro's first and last camera are each 15° nearer to y, which
# cancels in their mean.
_BEARINGS_RAD = np.radians([30, -90, 150])
_MAX_STRAY_DEG = 40
_SKEWED_DEG = 3
_UNALIGNED_DEG = 10
_GOOD_CORNERS = 10


@dataclass(frozen=True, eq=False)
class Placement:
    world_to_camera: FloatArray
    error_px: float

    @property
    def position_m(self) -> FloatArray:
        return np.asarray(np.linalg.inv(self.world_to_camera)[:3, 3], np.float64)


def place_cameras(
    views: Sequence[View], lenses: Sequence[Lens], board: Board, square_m: float, height_m: float, warn: Warn
) -> list[Placement]:
    """``height_m`` is that of the board's face above the table."""
    # The board's own y runs down its face, and its z into it.
    table_to_board = np.diag([1.0, -1, -1, 1])
    table_to_board[:3, 3] = square_m * board.columns / 2, square_m * board.rows / 2, height_m
    placements = []
    for view, lens in zip(views, lenses, strict=True):
        pose, error_px = _locate(view, lens, board, warn)
        pose[:3, 3] *= square_m
        placements.append(Placement(pose @ table_to_board, error_px))
    turn_rad = _board_turn_rad(views, placements, warn)
    turn = np.eye(4)
    turn[:2, :2] = [[np.cos(turn_rad), -np.sin(turn_rad)], [np.sin(turn_rad), np.cos(turn_rad)]]
    return [Placement(placement.world_to_camera @ turn, placement.error_px) for placement in placements]


def _locate(view: View, lens: Lens, board: Board, warn: Warn) -> tuple[FloatArray, float]:
    try:
        corners = view.corners(board)
    except UnusableViewError as error:
        raise InvalidArgumentError(f"{error}; it must show the board centred on the table") from error
    side_px = min(lens.shape)
    errors_px = lens.locate(corners)[1]
    if (sound := corners[errors_px < max(POOR_ERROR * side_px, 3 * float(np.median(errors_px)))]).fix_a_pose:
        corners = sound
    pose, errors_px = lens.locate(corners)
    error_px = rms(errors_px)
    poor = f"{view.path}: the error is {error_px:.2f} px; check that the board lies flat, and that it is this camera's"
    if not error_px < USELESS_ERROR * side_px:
        raise InvalidArgumentError(poor)
    if error_px > POOR_ERROR * side_px:
        warn(poor)
    if len(errors_px) < _GOOD_CORNERS:
        warn(f"{view.path}: only {len(errors_px)} of the board's corners show; move the fingers out of the way")
    return pose, error_px


def _board_turn_rad(views: Sequence[View], placements: Sequence[Placement], warn: Warn) -> float:
    """The board's edges give the axes exactly. The cameras' rough places say which edge is which."""
    positions_m = np.array([placement.position_m for placement in placements])
    offsets = np.exp(1j * (np.arctan2(positions_m[:, 1], positions_m[:, 0]) - _BEARINGS_RAD))
    by_cameras_rad = float(np.angle(offsets.sum()))
    files = ", ".join(str(view.path) for view in views)
    if np.degrees(np.abs(np.angle(offsets * np.exp(-1j * by_cameras_rad)))).max() > _MAX_STRAY_DEG:
        raise InvalidArgumentError(
            f"{files}: these cameras do not stand round the table in this order, clockwise from above; "
            "check that none is swapped or repeated, and that the board did not move between the views"
        )
    by_board_rad = round(by_cameras_rad / (np.pi / 2)) * np.pi / 2
    skew_deg = abs(np.degrees(by_cameras_rad - by_board_rad))
    if skew_deg > _SKEWED_DEG:
        followed = "cameras" if skew_deg > _UNALIGNED_DEG else "board"
        warn(
            f"{files}: judged by the cameras' places, the board lies {skew_deg:.0f}° askew, and the axes follow the "
            f"{followed}; lay its edges along and across finger 0's upper link, "
            "and check that camera180 stands opposite that link"
        )
    return by_cameras_rad if skew_deg > _UNALIGNED_DEG else by_board_rad
