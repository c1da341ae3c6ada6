"""Guides a person through taking the views, in a terminal."""

import itertools
import time
from pathlib import Path

import numpy as np

from .._cameras.cameras import Cameras
from .._cameras.pictures import save_picture
from ..errors import InvalidArgumentError
from ..images import CAMERA_NAMES, SENSOR_SHAPE, Image
from .board import Board
from .corners import Corners
from .lens import GOOD_TURN_DEG, Lens, largest_turn_deg
from .views import UnusableViewError, View, image_paths, read_picture

_WANTED_VIEWS = 15
_MOST_VIEWS = 25  # A wall may keep the board out of a corner for good.
_SIDE_PX = SENSOR_SHAPE[0]
_STILL_PX = 2
_NEW_PX = 30
_REMINDER_S = 5
_PARTS = {"top left": (0, 0), "top right": (2, 0), "bottom left": (0, 2), "bottom right": (2, 2)}
# Near enough to tell how far the board is tilted.
_ROUGH_LENS = Lens(
    SENSOR_SHAPE, np.array([[590.0, 0, 270], [0, 590, 270], [0, 0, 1]]), np.array([-0.24, 0.11, 0, 0, 0])
)


class _Collection:
    """One camera's views of the board. Those already in its folder count."""

    def __init__(self, folder: Path, board: Board) -> None:
        self.folder = folder
        self.views: list[Corners] = []
        self._board = board
        self._last: Corners | None = None
        self.state = "sees no board"
        for path in image_paths(folder) if folder.is_dir() else ():
            picture = read_picture(path)
            if picture.shape[:2] != SENSOR_SHAPE:
                raise InvalidArgumentError(f"{path}: is not 540×540 px, as new views are; capture into another folder")
            if (corners := self._corners(path, picture)) is not None:
                self.views.append(corners)
        self.wish = self._wish()

    def offer(self, picture: Image) -> bool:
        """Saves the picture if the board is at rest in a new place."""
        last, corners = self._last, self._corners(self.folder, picture)
        self._last = corners
        if corners is None:
            self.state = "sees no board"
        elif any(corners.distance_px(view) < _NEW_PX for view in self.views):
            self.state = "has this view"
        elif last is None or corners.distance_px(last) > _STILL_PX:
            self.state = "sees the board move"
        else:
            paths = (self.folder / f"{number:02}.png" for number in itertools.count(1))
            save_picture(next(path for path in paths if not path.exists()), picture)
            self.views.append(corners)
            self.state, self.wish = "has saved this view", self._wish()
            return True
        return False

    def _corners(self, path: Path, picture: Image) -> Corners | None:
        try:
            return View(path, picture).corners(self._board)
        except UnusableViewError:
            return None

    def _wish(self) -> str | None:
        if not self.views:
            return "show it the board"
        if len(self.views) >= _MOST_VIEWS:
            return None
        if largest_turn_deg(_ROUGH_LENS, self.views) < 1.5 * GOOD_TURN_DEG:
            return "tilt the board another way"
        thirds = np.vstack([view.pixels for view in self.views]) * 3 // _SIDE_PX
        for part, third in _PARTS.items():
            if not (thirds == third).all(1).any():
                return f"bring the board to the {part} of its picture"
        return "move and tilt the board again" if len(self.views) < _WANTED_VIEWS else None


def capture(cameras: Cameras, folder: Path, board: Board) -> None:
    _collect_lens_views(cameras, [_Collection(folder / name, board) for name in CAMERA_NAMES])
    _take_table_views(cameras, folder, board)


def _collect_lens_views(cameras: Cameras, collections: list[_Collection]) -> None:
    print("Step 1 of 2: hold the board before each camera, in many places and tilted 30° each way.")
    print("Pause in each pose, and its view is saved. After Ctrl-C, the same command carries on.", flush=True)
    said_s = time.monotonic()
    while any(collection.wish for collection in collections):
        if not cameras.grab():
            raise InvalidArgumentError("the video has ended before there were enough views; give another")
        is_due = time.monotonic() > said_s + _REMINDER_S
        for each, picture in zip(collections, cameras.stills(), strict=True):
            if each.wish and (each.offer(picture) or is_due):
                print(f"{each.folder.name} {each.state} ({len(each.views)} so far): {each.wish or 'done'}", flush=True)
                said_s = time.monotonic()


def _take_table_views(cameras: Cameras, folder: Path, board: Board) -> None:
    print("Step 2 of 2: lay the board flat, centred on the table, with its long side along finger 0's upper link.")
    while True:
        try:
            input("Move the fingers out of the way, and press Enter. ")
        except EOFError:
            raise InvalidArgumentError("nobody can press Enter, since the input has ended; use a terminal") from None
        cameras.grab_settled()
        stills = {folder / f"{name}.png": still for name, still in zip(CAMERA_NAMES, cameras.stills(), strict=True)}
        try:
            for path, still in stills.items():
                View(path, still).corners(board)
        except UnusableViewError as error:
            print(error)
            continue
        for path, still in stills.items():
            save_picture(path, still)
        return
