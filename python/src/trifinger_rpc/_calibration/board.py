"""The ChArUco board: a chessboard with a numbered marker in each white square."""

import re
from dataclasses import dataclass

import cv2

from ..errors import InvalidArgumentError

DICTIONARY_NAME = "DICT_APRILTAG_16h5"
DICTIONARY = cv2.aruco.getPredefinedDictionary(cv2.aruco.DICT_APRILTAG_16h5)
MARKER_COUNT = len(DICTIONARY.bytesList)
SQUARE_M = 0.04
MARKER_SHARE = 0.75
"""A marker's side over a square's."""
MIN_SQUARES = 4


@dataclass(frozen=True)
class Board:
    columns: int
    rows: int

    def __str__(self) -> str:
        return f"{self.columns}x{self.rows}"

    @staticmethod
    def parse(text: str) -> "Board":
        match = re.fullmatch(r"\s*(\d{1,3})\s*[xX×]\s*(\d{1,3})\s*", text)
        columns, rows = map(int, match.groups()) if match else (0, 0)
        if min(columns, rows) < MIN_SQUARES or columns * rows // 2 > MARKER_COUNT:
            raise InvalidArgumentError(
                f"--board is {text}; give its squares as COLUMNSxROWS, such as 5x7, "
                f"with at least {MIN_SQUARES} each way and at most {2 * MARKER_COUNT} in all"
            )
        return Board(columns, rows)


USUAL_BOARDS = (Board(5, 7), Board(5, 10))
"""Upstream's. The first fits on A4, and lies flat in either robot's arena."""


@dataclass(frozen=True)
class Pattern:
    """Where the markers are. They are numbered along the rows, so the number of rows plays no part."""

    columns: int
    starts_white: bool
    """Before version 4.6, OpenCV drew boards with an even number of rows so."""

    def square_of(self, marker: int) -> tuple[int, int]:
        """Its column and row."""
        row, column = divmod(2 * marker + (not self.starts_white), self.columns)
        if self.columns % 2 == 0 and row % 2 == 1:
            column += 1 if self.starts_white else -1
        return column, row


PATTERNS = [Pattern(columns, white) for columns in range(3, 16) for white in (False, True)]
