from pathlib import Path

import cv2

from ..errors import CameraError
from ..images import Image
from .pictures import cut_square


class VideoSource:
    """A camera's number, a device or a file, read by OpenCV."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.file_hz: float | None = None
        self._capture = cv2.VideoCapture()

    def open(self) -> None:
        is_file = Path(self.name).is_file()
        self._capture = cv2.VideoCapture(int(self.name) if self.name.isdecimal() and not is_file else self.name)
        if not self._capture.isOpened():
            raise CameraError(
                f"{self.name} cannot be opened; give a camera's number, a device, a video file or basler:NAME"
            )
        if is_file or self._capture.get(cv2.CAP_PROP_FRAME_COUNT) > 0:  # The latter for numbered pictures.
            self.file_hz = max(0, self._capture.get(cv2.CAP_PROP_FPS))

    def grab(self) -> bool:
        grabbed = self._capture.grab()
        if not grabbed and self.file_hz is None:
            raise CameraError(f"{self.name} gives no more pictures; check its cable")
        return grabbed

    def retrieve(self, side_px: int) -> Image:
        decoded, picture = self._capture.retrieve()
        if not decoded:
            raise CameraError(f"a picture from {self.name} cannot be decoded; check its format")
        return cut_square(picture.astype("uint8", copy=False), side_px)

    def close(self) -> None:
        self._capture.release()
