from typing import Protocol

from ..images import Image


class Source(Protocol):
    """One camera, or a file that stands in for it. Each failure is a `CameraError` that names it."""

    name: str
    file_hz: float | None
    """A file's frame rate, or 0 if it gives none. None for a camera, which keeps its own time."""

    def open(self) -> None: ...

    def grab(self) -> bool:
        """Takes the next picture. False at the end of a file."""

    def retrieve(self, side_px: int) -> Image:
        """The picture taken, raw or BGR, as a square of at least that side."""

    def close(self) -> None: ...
