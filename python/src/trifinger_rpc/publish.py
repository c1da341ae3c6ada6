"""Publishes the pictures of Basler cameras, other cameras or video files as the robot's camera frames.

Each picture is cut to a square, and scaled to 270×270. No object pose is published.
"""

import argparse
import contextlib
import itertools
import sys
import time
from pathlib import Path

from ._cameras.cameras import SOURCE_HELP, Cameras, add_basler_flags, open_cameras
from ._cameras.pictures import save_picture
from .errors import TriFingerError
from .images import CAMERA_COUNT, CAMERA_NAMES, IMAGE_SHAPE
from .publisher import CameraPublisher

_CAMERA_RATE_HZ = 10.0


def _stream(cameras: Cameras, publisher: CameraPublisher, rate_hz: float) -> int:
    """Returns how many frames it published."""
    # Devices keep their own time. Every picture is grabbed, or old ones would pile up in their buffers.
    file_rates_hz = [source.file_hz for source in cameras.sources]
    period_s = 0 if None in file_rates_hz else 1 / (file_rates_hz[0] or rate_hz)
    start_s = time.monotonic()
    published, last_slot = 0, -1
    for index in itertools.count():
        time.sleep(max(0, start_s + index * period_s - time.monotonic()))
        if not cameras.grab():
            break
        timestamp = time.time()
        slot = round(rate_hz * (index * period_s if period_s else time.monotonic() - start_s))
        if slot > last_slot:
            publisher.publish(cameras.retrieve(IMAGE_SHAPE[0]), timestamp=timestamp)
            published, last_slot = published + 1, slot
    return published


def _save_stills(cameras: Cameras, folder: Path) -> None:
    cameras.grab_settled()
    for name, still in zip(CAMERA_NAMES, cameras.stills(), strict=True):
        save_picture(folder / f"{name}.png", still)
        print(f"wrote {folder / name}.png")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m trifinger_rpc.publish", description=__doc__)
    parser.add_argument("sources", nargs="+", metavar="SOURCE", help=SOURCE_HELP)
    parser.add_argument("--address", help="the server (default: TRIFINGER_ADDRESS, else 127.0.0.1:50051)")
    parser.add_argument("--rate", type=float, default=_CAMERA_RATE_HZ, help="frames per second at most (default: 10)")
    parser.add_argument("--loop", action="store_true", help="start a file again at its end")
    parser.add_argument(
        "--stills", type=Path, metavar="FOLDER", help="only save camera60.png and its siblings there, with no server"
    )
    add_basler_flags(parser)
    arguments = parser.parse_args()
    if len(arguments.sources) not in (1, CAMERA_COUNT):
        parser.error(f"there are {len(arguments.sources)} sources; give {CAMERA_COUNT}, or 1 for all cameras")
    if not 1 < arguments.rate <= 1000:
        parser.error(
            f"--rate is {arguments.rate}; it must be at most 1000, and above 1 or the cameras count as stalled"
        )

    try:
        with (
            contextlib.suppress(KeyboardInterrupt),
            open_cameras(arguments.sources, arguments, loop=arguments.loop) as cameras,
        ):
            if arguments.stills is not None:
                _save_stills(cameras, arguments.stills)
                return
            with CameraPublisher(arguments.address) as publisher:
                print(f"publishing to {publisher.address}; Ctrl-C stops", flush=True)
                print(f"the video has ended after {_stream(cameras, publisher, arguments.rate)} frames")
    except (TriFingerError, OSError) as error:
        sys.exit(f"error: {error}")


if __name__ == "__main__":
    main()
