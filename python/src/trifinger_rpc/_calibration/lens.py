"""Fits OpenCV's pinhole model to one camera's views, and judges whether they were enough."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import cv2
import numpy as np

from .._arguments import FloatArray
from .._cameras.pictures import square_of
from ..errors import InvalidArgumentError
from .board import Board
from .corners import Corners
from .views import CameraViews, UnusableViewError, Warn

# Lengths in the image are shares of the frame's side, so that they hold at any resolution.
POOR_ERROR = 1 / 540
USELESS_ERROR = 4 / 540
_SAME_VIEW = 0.02
_MIN_VIEWS, _GOOD_VIEWS = 4, 8
_MIN_TURN_DEG, GOOD_TURN_DEG = 10, 25
_POOR_UNCERTAINTY = 0.01  # Of the focal length.
_GOOD_COVERAGE = 0.3


@dataclass(frozen=True, eq=False)
class Lens:
    shape: tuple[int, int]
    """The images' height and width."""
    matrix: FloatArray
    distortion: FloatArray

    def project(self, points: FloatArray, pose: FloatArray) -> FloatArray:
        """``pose`` is the 4×4 transform from the points' frame to the camera's."""
        rotation = cv2.Rodrigues(pose[:3, :3])[0]
        pixels = cv2.projectPoints(points, rotation, pose[:3, 3].copy(), self.matrix, self.distortion)[0]
        return np.asarray(pixels, np.float64).reshape(-1, 2)

    def locate(self, corners: Corners) -> tuple[FloatArray, FloatArray]:
        """The board's pose, in squares, and each corner's error in pixels."""
        points = _points(corners)
        _, rotation, translation = cv2.solvePnP(points, corners.pixels, self.matrix, self.distortion)
        pose = np.eye(4)
        pose[:3, :3], pose[:3, 3] = cv2.Rodrigues(rotation)[0], np.ravel(translation)
        return pose, np.linalg.norm(self.project(points, pose) - corners.pixels, axis=1)

    def reach(self) -> float:
        """How far from the axis, as a tangent, the model holds. Beyond that, its polynomial folds back."""
        k1, k2, _, _, k3 = self.distortion
        tangents = np.linspace(0, 2, 401)
        folds = 1 + 3 * k1 * tangents**2 + 5 * k2 * tangents**4 + 7 * k3 * tangents**6 <= 0
        return float(tangents[folds.argmax() if folds.any() else -1])


@dataclass(frozen=True)
class LensFit:
    lens: Lens
    view_count: int
    error_px: float
    uncertainty: float
    """The largest standard deviation of a focal length or the image's centre, over the focal length."""


def fit_lens(camera: CameraViews, board: Board, warn: Warn) -> LensFit:
    height_px, width_px = camera.table.grey.shape
    shape, side_px = (height_px, width_px), min(height_px, width_px)
    views = _distinct_views(camera, board, warn)
    fit = _fit(camera.folder, views, shape)

    # A hand, a blur or a bent board spoils single corners, or a whole view.
    errors_px = {path: fit.lens.locate(corners)[1] for path, corners in views.items()}
    limit_px = max(POOR_ERROR * side_px, 3 * float(np.median([rms(errors) for errors in errors_px.values()])))
    for path, errors in errors_px.items():
        views[path] = views[path][errors < 1.5 * limit_px]
        if np.median(errors) > limit_px or not views[path].fix_a_pose:
            warn(f"{path}: is {rms(errors):.1f} px off, so it is blurred, bent or another camera's; it is left out")
            del views[path]
    fit = _fit(camera.folder, views, shape)
    _judge(camera.folder, fit, list(views.values()), warn)
    return fit


def rms(errors: FloatArray) -> float:
    return float(np.sqrt(np.mean(errors**2)))


def largest_turn_deg(lens: Lens, views: Sequence[Corners]) -> float:
    """The widest angle between the board's planes in two views. Only that tells the focal length from the distance."""
    normals = np.array([lens.locate(corners)[0][:3, 2] for corners in views])
    return float(np.degrees(np.arccos(np.clip(np.abs(normals @ normals.T).min(), 0, 1))))


def _distinct_views(camera: CameraViews, board: Board, warn: Warn) -> dict[Path, Corners]:
    """Repeats are dropped: they add nothing, but would make the fit look more certain."""
    views: dict[Path, Corners] = {}
    usable = 0
    for view in camera.lens:
        try:
            corners = view.corners(board)
        except UnusableViewError as error:
            warn(f"{error}; it is left out")
            continue
        usable += 1
        if all(corners.distance_px(other) > _SAME_VIEW * min(view.grey.shape) for other in views.values()):
            views[view.path] = corners
    if len(views) < _MIN_VIEWS <= usable:
        raise InvalidArgumentError(
            f"{camera.folder}: the views are too similar: of {usable}, all but {len(views)} repeat another; "
            "move and tilt the board between them"
        )
    return views


def _fit(folder: Path, views: Mapping[Path, Corners], shape: tuple[int, int]) -> LensFit:
    if len(views) < _MIN_VIEWS:
        raise InvalidArgumentError(
            f"{folder}: too few views show the board: {len(views)}; at least {_MIN_VIEWS} must, and 15 are better"
        )
    points = [_points(corners).astype(np.float32) for corners in views.values()]
    pixels = [corners.pixels.astype(np.float32) for corners in views.values()]
    # Where no view reaches the frame's corners, k3 is free to fold the image there.
    for flags in (0, cv2.CALIB_FIX_K3):
        try:
            error_px, matrix, distortion, _, _, deviations, *_ = cv2.calibrateCameraExtended(
                points, pixels, shape[::-1], np.eye(3), np.zeros(5), flags=flags
            )
        except cv2.error as error:
            raise InvalidArgumentError(f"{folder}: the views are too similar to fit; tilt the board more") from error
        lens = Lens(shape, np.asarray(matrix, np.float64), np.ravel(distortion).astype(np.float64))
        if _holds_over_frame(lens):
            break
    return LensFit(lens, len(views), error_px, float(np.ravel(deviations)[:4].max() / abs(lens.matrix[0, 0])))


def _holds_over_frame(lens: Lens) -> bool:
    edge_px = lens.project(np.array([[lens.reach(), 0, 1]]), np.eye(4))[0]
    return bool(edge_px[0] - lens.matrix[0, 2] > min(lens.shape) / np.sqrt(2))


def _judge(folder: Path, fit: LensFit, views: Sequence[Corners], warn: Warn) -> None:
    top, left, side_px = square_of(*fit.lens.shape)
    turn_deg = largest_turn_deg(fit.lens, views)
    similar = f"{folder}: the views are too similar: the board's tilt varies by {turn_deg:.0f}°; tilt it 30° each way"
    if not turn_deg >= _MIN_TURN_DEG:
        raise InvalidArgumentError(similar)
    poor = (
        f"{folder}: the error is {fit.error_px:.2f} px, but should be under {POOR_ERROR * side_px:.1f}; "
        "check that the board is flat, the views are sharp, and all are from this camera"
    )
    if not fit.error_px < USELESS_ERROR * side_px:
        raise InvalidArgumentError(poor)
    if fit.error_px > POOR_ERROR * side_px:
        warn(poor)
    if turn_deg < GOOD_TURN_DEG:
        warn(similar)
    if len(views) < _GOOD_VIEWS:
        warn(f"{folder}: too few distinct views show the board for a good fit: {len(views)}; take 15")
    if not fit.uncertainty < _POOR_UNCERTAINTY:
        warn(f"{folder}: the views fix the lens only to {fit.uncertainty:.1%}; add nearer and more tilted ones")
    in_frame = np.clip((np.vstack([corners.pixels for corners in views]) - (left, top)) / side_px, 0, 1)
    coverage = cv2.contourArea(cv2.convexHull(in_frame.astype(np.float32)))
    if coverage < _GOOD_COVERAGE:
        warn(f"{folder}: the board covers only {coverage:.0%} of the frame in all; add views near the edges")


def _points(corners: Corners) -> FloatArray:
    return np.column_stack([corners.squares, np.zeros(len(corners.squares))])
