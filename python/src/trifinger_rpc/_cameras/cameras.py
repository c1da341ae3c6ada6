"""The robot's three cameras as one, and the command-line flags that name them."""

import argparse
import contextlib
import sys
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

from ..errors import CameraError, InvalidArgumentError
from ..images import CAMERA_COUNT, CAMERA_NAMES, SENSOR_SHAPE, Image, convert_image
from .source import Source
from .video import VideoSource

SOURCE_HELP = (
    "for each of the three cameras, or one for all: a Basler camera as camera60, camera180, camera300 or "
    "basler:NAME_OR_SERIAL, or else a camera's number, a device or a video file"
)
_BASLER = "basler:"
_RETRY_S = 0.5
_SETTLE_S = 0.5


class Cameras:
    def __init__(self, sources: Sequence[Source], *, loop: bool = False) -> None:
        self.sources = sources
        self._loop = loop

    def grab(self) -> bool:
        """Takes a picture with each camera, and waits for any that has gone. False at the end of a file."""
        while True:
            for source in self.sources:
                try:
                    if not source.grab() and not (self._loop and _restart(source)):
                        return False
                except CameraError as error:
                    if source.file_hz is not None:
                        raise
                    _await_return(source, error)
                    break  # The pictures taken before the wait are old.
            else:
                return True

    def retrieve(self, side_px: int) -> list[Image]:
        images = [source.retrieve(side_px) for source in self.sources]
        return images * (CAMERA_COUNT // len(images))

    def stills(self) -> list[Image]:
        """The pictures taken, as BGR of 540×540."""
        return [convert_image(image) if image.ndim == 2 else image for image in self.retrieve(SENSOR_SHAPE[0])]

    def grab_settled(self) -> None:
        """As `grab`, once cameras have emptied their buffers and balanced their white."""
        is_live = all(source.file_hz is None for source in self.sources)
        until_s = time.monotonic() + (_SETTLE_S if is_live else 0)
        while self.grab():
            if time.monotonic() >= until_s:
                return
        raise CameraError(f"no picture is left in {', '.join(source.name for source in self.sources)}")


def _restart(source: Source) -> bool:
    source.close()
    source.open()
    return source.grab()


def _await_return(source: Source, error: CameraError) -> None:
    said: set[str] = set()
    while True:
        if str(error) not in said:
            said.add(str(error))
            print(f"warning: {error}. Waiting for it", file=sys.stderr, flush=True)
        time.sleep(_RETRY_S)
        try:
            _restart(source)
        except CameraError as again:
            error = again
        else:
            print(f"{source.name} is back", file=sys.stderr, flush=True)
            return


def add_basler_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--exposure-us", type=float, metavar="US", help="Basler cameras' exposure (default: 1500)")
    parser.add_argument(
        "--pylon-settings",
        type=Path,
        action="append",
        metavar="FILE",
        help="Basler cameras' features, as Pylon Viewer saves them; give it once for all, or once for each",
    )


@contextlib.contextmanager
def open_cameras(names: Sequence[str], flags: argparse.Namespace, *, loop: bool = False) -> Iterator[Cameras]:
    """``flags`` has those of `add_basler_flags`."""
    settings = flags.pylon_settings or [None]
    if len(settings) not in (1, len(names)):
        raise InvalidArgumentError(f"there are {len(settings)} --pylon-settings; give 1, or 1 for each source")
    if flags.exposure_us is not None and not 0 < flags.exposure_us <= 5e5:
        raise InvalidArgumentError(f"--exposure-us is {flags.exposure_us:g}; it must be above 0, and at most 500000")
    if (flags.pylon_settings or flags.exposure_us) and not any(map(_is_basler, names)):
        raise InvalidArgumentError("--exposure-us and --pylon-settings are for Basler cameras; leave them out")
    if twice := [name for name in names if _is_basler(name) and names.count(name) > 1]:
        raise InvalidArgumentError(f"{twice[0]} is given twice; name three cameras, or one for all")
    with contextlib.ExitStack() as stack:
        sources = []
        for name, file in zip(names, settings * (len(names) // len(settings)), strict=True):
            source = _basler(name, file, flags.exposure_us) if _is_basler(name) else VideoSource(name)
            stack.callback(source.close)
            source.open()
            sources.append(source)
        yield Cameras(sources, loop=loop)


def _is_basler(name: str) -> bool:
    return (name in CAMERA_NAMES or name.startswith(_BASLER)) and not Path(name).is_file()


def _basler(name: str, settings: Path | None, exposure_us: float | None) -> Source:
    if name == _BASLER:
        raise InvalidArgumentError(f"{name} names no camera; add its DeviceUserID or serial number")
    if settings is not None and not settings.is_file():
        raise InvalidArgumentError(f"{settings}: no such file; check the path")
    try:
        from .basler import BaslerSource
    except ImportError as missing:
        raise CameraError(f"{name} needs pypylon; run pip install 'trifinger-rpc[basler]' ({missing})") from missing
    return BaslerSource(name.removeprefix(_BASLER), settings, exposure_us)
