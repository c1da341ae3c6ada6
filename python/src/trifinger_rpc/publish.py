"""Publishes what OpenCV can read, such as cameras or video files, as the robot's camera frames.

Each picture is cut to its central square, and scaled to 270×270. No object pose is published.
"""

import argparse
import contextlib
import itertools
import math
import sys
import time
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from .errors import CameraError, TriFingerError
from .images import CAMERA_COUNT, IMAGE_SHAPE, Image
from .publisher import CameraPublisher

try:
    import cv2
except ImportError as missing:
    sys.exit(f"error: this needs OpenCV; run pip install 'trifinger-rpc[opencv]' ({missing})")

_CAMERA_RATE_HZ = 10.0


class _Source:
    def __init__(self, name: str) -> None:
        self.name = name
        self.is_file = Path(name).is_file()
        self.capture = cv2.VideoCapture(int(name) if name.isdecimal() and not self.is_file else name)
        if not self.capture.isOpened():
            raise CameraError(f"{name} cannot be opened; give a camera's number, a device or a video file")

    def grab(self, loop: bool) -> bool:
        """Takes the next picture. False at the end of a file."""
        if self.capture.grab():
            return True
        if not self.is_file:
            raise CameraError(f"{self.name} gives no more pictures; check its cable")
        return loop and self.capture.open(self.name) and self.capture.grab()

    def retrieve(self) -> Image:
        decoded, picture = self.capture.retrieve()
        if not decoded:
            raise CameraError(f"a picture from {self.name} cannot be decoded; check its format")
        side = min(picture.shape[:2])
        top, left = ((extent - side) // 2 for extent in picture.shape[:2])
        square = picture[top : top + side, left : left + side]
        return np.asarray(cv2.resize(square, IMAGE_SHAPE, interpolation=cv2.INTER_AREA))


def _stream(sources: Sequence[_Source], publisher: CameraPublisher, rate_hz: float, loop: bool) -> int:
    """Returns how many frames it published."""
    # Devices keep their own time. Every picture is grabbed, or old ones would pile up in their buffers.
    file_hz = sources[0].capture.get(cv2.CAP_PROP_FPS) if all(source.is_file for source in sources) else math.inf
    period_s = 1 / (file_hz if file_hz > 0 else rate_hz)
    start_s = time.monotonic()
    published, last_slot = 0, -1
    for index in itertools.count():
        time.sleep(max(0, start_s + index * period_s - time.monotonic()))
        if not all(source.grab(loop) for source in sources):
            break
        timestamp = time.time()
        slot = round(rate_hz * (index * period_s if period_s else time.monotonic() - start_s))
        if slot > last_slot:
            images = [source.retrieve() for source in sources]
            publisher.publish(images * (CAMERA_COUNT // len(images)), timestamp=timestamp)
            published, last_slot = published + 1, slot
    return published


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m trifinger_rpc.publish", description=__doc__)
    parser.add_argument(
        "sources",
        nargs="+",
        metavar="SOURCE",
        help="a camera's number, a device or a file, for each of camera60, camera180 and camera300, or one for all",
    )
    parser.add_argument("--address", help="the server (default: TRIFINGER_ADDRESS, else 127.0.0.1:50051)")
    parser.add_argument("--rate", type=float, default=_CAMERA_RATE_HZ, help="frames per second at most (default: 10)")
    parser.add_argument("--loop", action="store_true", help="start a file again at its end")
    arguments = parser.parse_args()
    if len(arguments.sources) not in (1, CAMERA_COUNT):
        parser.error(f"there are {len(arguments.sources)} sources; give {CAMERA_COUNT}, or 1 for all cameras")
    if not 1 < arguments.rate <= 1000:
        parser.error(
            f"--rate is {arguments.rate}; it must be at most 1000, and above 1 or the cameras count as stalled"
        )

    try:
        sources = [_Source(name) for name in arguments.sources]
        with CameraPublisher(arguments.address) as publisher, contextlib.suppress(KeyboardInterrupt):
            print(f"publishing to {publisher.address}; Ctrl-C stops", flush=True)
            print(f"the video has ended after {_stream(sources, publisher, arguments.rate, arguments.loop)} frames")
    except TriFingerError as error:
        sys.exit(f"error: {error}")


if __name__ == "__main__":
    main()
