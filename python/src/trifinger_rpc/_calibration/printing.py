"""The board as a page that prints at its true size."""

from pathlib import Path

import cv2
import numpy as np

from ..errors import InvalidArgumentError
from ..files import whole_file
from .board import DICTIONARY, DICTIONARY_NAME, MARKER_SHARE, Board

_SQUARE_PX = 480  # Whole pixels for a marker's six cells and for its margin.
_PAPERS_MM = {"A4": (210, 297), "A3": (297, 420)}
_MARGIN_MM = 5


def print_board(path: Path, board: Board, square_m: float) -> str:
    """Returns the paper that it needs."""
    if path.suffix.lower() not in (".pdf", ".png"):
        raise InvalidArgumentError(f"--print-board is {path}; its name must end in .pdf or .png")
    try:
        from PIL import Image, ImageDraw
    except ImportError as missing:
        raise InvalidArgumentError(f"this needs Pillow; run pip install 'trifinger-rpc[opencv]' ({missing})") from None

    px_per_mm = _SQUARE_PX / (1000 * square_m)
    board_px = np.array([board.columns, board.rows]) * _SQUARE_PX
    needed_mm = (board_px / px_per_mm).round(3) + 2 * _MARGIN_MM
    way = -1 if board.columns > board.rows else 1
    fitting = ((name, size[::way]) for name, size in _PAPERS_MM.items() if (needed_mm <= size[::way]).all())
    paper, paper_mm = next(fitting, (f"{needed_mm[0]:.0f}×{needed_mm[1]:.0f} mm", tuple(needed_mm)))
    width, height = (round(side_mm * px_per_mm) for side_mm in paper_mm)
    left, top = ((np.array([width, height]) - board_px) // 2).tolist()

    page = Image.new("1", (width, height), 1)
    pattern = cv2.aruco.CharucoBoard((board.columns, board.rows), 1, MARKER_SHARE, DICTIONARY)
    page.paste(Image.fromarray(pattern.generateImage(board_px.tolist()) > 127), (left, top))
    pen, gap = ImageDraw.Draw(page), round(px_per_mm)
    # Marks in the margins, whose lines cross at the board's centre.
    for start, end in ((0, top - gap), (height - top + gap, height)):
        pen.line([(width // 2, start), (width // 2, end)], 0, gap // 2)
    for start, end in ((0, left - gap), (width - left + gap, width)):
        pen.line([(start, height // 2), (end, height // 2)], 0, gap // 2)
    caption = f"{board}, {DICTIONARY_NAME}, squares of {1000 * square_m:g} mm"
    pen.text((left, height - top + gap), caption, 0, font_size=2.5 * px_per_mm)

    with whole_file(path) as file:
        page.save(file, path.suffix[1:], dpi=(25.4 * px_per_mm,) * 2)
    return paper
