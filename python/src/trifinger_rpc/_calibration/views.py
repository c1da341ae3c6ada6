"""Reads a folder of views, and checks that they all show one board."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import cv2
import numpy as np

from ..errors import InvalidArgumentError
from ..images import CAMERA_NAMES, Image, convert_image
from .board import DICTIONARY_NAME, USUAL_BOARDS, Board
from .corners import Corners, find_corners, markers_on
from .markers import best_patterns, find_links, other_dictionary

Warn = Callable[[str], None]

_SUFFIXES = (".png", ".jpg", ".jpeg", ".bmp", ".tif", ".tiff", ".pgm", ".ppm", ".webp")
_MIN_SIDE_PX = 100


class UnusableViewError(InvalidArgumentError):
    """A view that shows no board well enough. Other views may do."""


class View:
    """One image, and the markers in it."""

    def __init__(self, path: Path, bgr: Image) -> None:
        self.path = path
        self.grey: Image = np.asarray(cv2.cvtColor(bgr, cv2.COLOR_BGR2GRAY))
        self._links = find_links(self.grey)
        self._patterns = best_patterns(self._links)
        self.board_seen: Board | None = None
        """The smallest board that has the markers in view. None if they do not tell."""
        if len(self._patterns) == 1:
            pattern = self._patterns[0]
            last_row = max(pattern.square_of(marker.number)[1] for marker in markers_on(self._links, pattern))
            self.board_seen = Board(pattern.columns, last_row + 1)

    def corners(self, board: Board) -> Corners:
        if len(self._links) < 4 or not self._patterns:
            if family := other_dictionary(self.grey):
                raise InvalidArgumentError(
                    f"{self.path}: shows another board, with markers of {family}; "
                    f"use one of {DICTIONARY_NAME}, as --print-board makes"
                )
            if not self._links:
                raise UnusableViewError(f"{self.path}: no board is in view, or it is blurred, far or badly lit")
        if (seen := self.board_seen) and len(self._links) >= 4:
            if seen.columns != board.columns or seen.rows > board.rows:
                raise InvalidArgumentError(
                    f"{self.path}: shows another board than {board}, with {seen.columns} columns and at least "
                    f"{seen.rows} rows; correct --board, or take the file away"
                )
            corners = find_corners(self.grey, self._links, self._patterns[0], board)
            if corners.fix_a_pose:
                return corners
        raise UnusableViewError(f"{self.path}: too little of the board is in view and sharp")


@dataclass(frozen=True)
class CameraViews:
    name: str
    folder: Path
    lens: list[View]
    table: View


def read_views(folder: Path, warn: Warn) -> list[CameraViews]:
    if not folder.is_dir():
        raise InvalidArgumentError(f"{folder}: no such folder; check the path, or fill it with --capture")
    paths = {name: (_lens_paths(folder / name), _table_path(folder, name)) for name in CAMERA_NAMES}
    cameras = []
    for name, (lens_paths, table_path) in paths.items():
        lens = []
        for path in lens_paths:
            try:
                lens.append(View(path, read_picture(path)))
            except UnusableViewError as error:
                warn(f"{error}; it is left out")
        cameras.append(CameraViews(name, folder / name, lens, View(table_path, read_picture(table_path))))
    _check_sizes([view for camera in cameras for view in (*camera.lens, camera.table)])
    return cameras


def image_paths(folder: Path) -> list[Path]:
    return sorted(path for path in folder.iterdir() if path.suffix.lower() in _SUFFIXES and path.name[0] != ".")


def read_picture(path: Path) -> Image:
    data = np.fromfile(path, np.uint8)
    # A calibration is of the sensor's pixels, however a viewer is told to turn them.
    bgr = cv2.imdecode(data, cv2.IMREAD_COLOR | cv2.IMREAD_IGNORE_ORIENTATION) if data.size else None
    if bgr is None:
        raise UnusableViewError(f"{path}: is damaged, or not an image")
    if min(bgr.shape[:2]) < _MIN_SIDE_PX:
        raise UnusableViewError(f"{path}: is only {bgr.shape[1]}×{bgr.shape[0]} px")
    # One with no colour may be raw. If it is not, this only smooths it a little.
    return convert_image(bgr[..., 0]) if (bgr[..., 1:] == bgr[..., :1]).all() else np.asarray(bgr)


def choose_board(cameras: Sequence[CameraViews], given: Board | None, warn: Warn) -> Board:
    """A short board looks like the top of a long one, but has its centre elsewhere. So the last row must be seen."""
    views = [view for camera in cameras for view in (camera.table, *camera.lens)]
    counts = Counter(view.board_seen for view in views if view.board_seen)
    if not counts:
        return given or USUAL_BOARDS[0]  # Each view then says what it lacks.
    commonest = counts.most_common(1)[0][0]
    # One stray view of a longer board is then the one that is blamed.
    repeated = [board for board, count in counts.items() if count > 1 and board.columns == commonest.columns]
    seen = max(repeated or [commonest], key=lambda board: board.rows)
    board = given or seen
    if board not in counts or board.columns != seen.columns or board.rows < seen.rows:
        example = next(view.path for view in views if view.board_seen == seen)
        raise InvalidArgumentError(
            f"{example}: shows another board than {board}: the views have {seen.columns} columns and "
            f"{seen.rows} rows of squares; give --board {seen}, or add views of the whole board"
        )
    if given is None and seen not in USUAL_BOARDS:
        raise InvalidArgumentError(f"the views show {seen} squares; if that is the whole board, give --board {seen}")
    rows_on_table = [camera.table.board_seen.rows for camera in cameras if camera.table.board_seen]
    if rows_on_table and max(rows_on_table) < board.rows - 1:
        warn(
            f"{cameras[0].table.path} and its siblings show only {max(rows_on_table)} of {board.rows} rows; "
            "if another board lay on the table, the origin is wrong"
        )
    return board


def _lens_paths(folder: Path) -> list[Path]:
    if not (folder.is_dir() and (paths := image_paths(folder))):
        raise InvalidArgumentError(
            f"{folder}: {'holds no images' if folder.is_dir() else 'is missing'}; "
            f"it must be a folder of {folder.name}'s views of the board"
        )
    return paths


def _table_path(folder: Path, name: str) -> Path:
    paths = [path for path in image_paths(folder) if path.stem == name]
    if len(paths) > 1:
        raise InvalidArgumentError(f"{' and '.join(map(str, paths))} are both {name}'s view of the table; keep one")
    if not paths:
        raise InvalidArgumentError(f"{folder / name}.png: is missing; it must show the board centred on the table")
    return paths[0]


def _check_sizes(views: Sequence[View]) -> None:
    height, width = usual = Counter(view.grey.shape for view in views).most_common(1)[0][0]
    for view in views:
        if view.grey.shape != usual:
            raise InvalidArgumentError(
                f"{view.path}: is {view.grey.shape[1]}×{view.grey.shape[0]} px, but most views are {width}×{height}; "
                "all must have one size"
            )
