"""Calibrates the three cameras from their views of a ChArUco board, and writes the files that the server reads.

FOLDER/camera60/ holds that camera's views of the board in many poses, and FOLDER/camera60.png shows the board
centred on the table, with its edges along the robot's axes. The same goes for camera180 and camera300.
"""

import argparse
import sys
from pathlib import Path

from ._calibration.board import SQUARE_M, USUAL_BOARDS, Board
from ._calibration.calibration_file import calibration_text, file_name
from ._calibration.capture import capture
from ._calibration.lens import fit_lens
from ._calibration.overlay import WALLS_M, draw_arena
from ._calibration.placement import place_cameras
from ._calibration.printing import print_board
from ._calibration.views import choose_board, read_picture, read_views
from ._cameras.cameras import add_basler_flags, open_cameras
from ._cameras.pictures import save_picture
from .errors import TriFingerError
from .files import write_whole
from .images import CAMERA_COUNT, CAMERA_NAMES


def _calibrate(folder: Path, output: Path, board: Board | None, square_m: float, height_m: float, robot: str) -> None:
    warnings: list[str] = []

    def warn(message: str) -> None:
        warnings.append(f"warning: {message}")
        print(warnings[-1], file=sys.stderr, flush=True)

    cameras = read_views(folder, warn)
    board = choose_board(cameras, board, warn)
    fits = [fit_lens(camera, board, warn) for camera in cameras]
    tables, lenses = [camera.table for camera in cameras], [fit.lens for fit in fits]
    placements = place_cameras(tables, lenses, board, square_m, height_m, warn)

    setup = (
        f"a {board} board with squares of {square_m:g} m, {height_m:g} m above the table, "
        f"in views of {lenses[0].shape[1]}×{lenses[0].shape[0]} px"
    )
    summaries = []
    for camera, fit, placement in zip(cameras, fits, placements, strict=True):
        x, y, z = placement.position_m
        summaries.append(
            f"{camera.name}: focal length {fit.lens.matrix[0, 0]:.1f} px, at ({x:.3f}, {y:.3f}, {z:.3f}) m; "
            f"error {fit.error_px:.2f} px in {fit.view_count} views, and {placement.error_px:.2f} px on the table"
        )
        overlay = draw_arena(read_picture(camera.table.path), fit.lens, placement.world_to_camera, robot)
        save_picture(output / f"{camera.name}_arena.png", overlay)
    contents = {}
    for camera, lens, placement, summary in zip(cameras, lenses, placements, summaries, strict=True):
        text = calibration_text(camera.name, lens, placement.world_to_camera, [setup, summary, *warnings])
        contents[output / file_name(camera.name)] = text.encode()
    write_whole(contents)  # Last and together, so that a failure leaves no mixture of an old calibration and a new one.
    print(setup, *summaries, sep="\n")
    print(f"wrote {output / file_name('camera*')}" + (", but mind the warnings" if warnings else ""))
    print(f"look at {output / 'camera*_arena.png'}, which show the arena of --robot {robot}:")
    print("the magenta ring must lie where the table meets the wall, and y must point along finger 0's upper link")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m trifinger_rpc.calibrate", description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, metavar="FOLDER", help="the views")
    parser.add_argument("-o", "--output", type=Path, metavar="OUT", help="the folder for the calibration")
    parser.add_argument(
        "--board", metavar="COLUMNSxROWS", help="its squares (default: 5x7, or 5x10 if the views in FOLDER show that)"
    )
    parser.add_argument("--square-m", type=float, default=SQUARE_M, metavar="M", help="a square's side (default: 0.04)")
    parser.add_argument(
        "--board-height-m", type=float, default=0, metavar="M", help="of the board's face above the table (default: 0)"
    )
    parser.add_argument("--robot", choices=WALLS_M, default="pro", help="whose arena is drawn (default: pro)")
    parser.add_argument("--print-board", type=Path, metavar="FILE", help="only write the board, as PDF or PNG")
    parser.add_argument(
        "--capture",
        nargs="*",
        metavar="SOURCE",
        help="first take the views, with guidance, from three sources as for publish (default: the Basler cameras)",
    )
    add_basler_flags(parser)
    return parser


def main() -> None:
    parser = _parser()
    arguments = parser.parse_args()
    if not 0.005 <= arguments.square_m <= 0.2:
        parser.error(f"--square-m is {arguments.square_m:g}; give it in metres, from 0.005 to 0.2")
    if not 0 <= arguments.board_height_m <= 0.25:
        parser.error(f"--board-height-m is {arguments.board_height_m:g}; give it in metres, from 0 to 0.25")
    if arguments.capture and len(arguments.capture) != CAMERA_COUNT:
        parser.error(f"--capture has {len(arguments.capture)} sources; give {CAMERA_COUNT}, or none, after FOLDER")
    if arguments.print_board is None and None in (arguments.folder, arguments.output):
        parser.error("give FOLDER and -o OUT, or --print-board FILE")
    if arguments.print_board is not None and arguments.folder is not None:
        parser.error("--print-board only writes the board; leave FOLDER out")
    if arguments.output is not None and arguments.output.exists() and not arguments.output.is_dir():
        parser.error(f"-o is {arguments.output}, which is a file; give a folder")

    try:
        board = None if arguments.board is None else Board.parse(arguments.board)
        if arguments.print_board is not None:
            paper = print_board(arguments.print_board, board or USUAL_BOARDS[0], arguments.square_m)
            print(f"wrote {arguments.print_board}; print it on {paper} at 100%, and glue it to a flat plate")
            print(f"then measure its squares, and give --square-m unless they are {arguments.square_m:g} m wide")
            return
        if arguments.capture is not None:
            with open_cameras(arguments.capture or CAMERA_NAMES, arguments) as cameras:
                capture(cameras, arguments.folder, board or USUAL_BOARDS[0])
        _calibrate(
            arguments.folder, arguments.output, board, arguments.square_m, arguments.board_height_m, arguments.robot
        )
    except (TriFingerError, OSError) as error:
        sys.exit(f"error: {error}")
    except KeyboardInterrupt:
        sys.exit(130)


if __name__ == "__main__":
    main()
