"""The way in for real cameras and object trackers."""

from __future__ import annotations

import numbers
import reprlib
from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from ._arguments import as_array
from ._gen import camera_pb2, step_pb2
from ._transport.connection import Connection
from ._transport.credentials import Tls
from ._transport.greeting import greet
from .camera import ObjectPose
from .errors import InvalidArgumentError
from .images import CAMERA_COUNT, IMAGE_SHAPE, SENSOR_SHAPE, Image, halve, mosaic


class _PublisherConnection(Connection):
    _OWNER = "publisher"


class CameraPublisher:
    """Hands camera frames to a server, which matches them to robot steps. They replace any simulated ones."""

    def __init__(
        self, address: str | None = None, *, token: str | None = None, tls: Tls = None, timeout: float | None = 5.0
    ) -> None:
        """Connects to ``address``, as HOST:PORT. The default is ``TRIFINGER_ADDRESS``, else 127.0.0.1:50051."""
        self._connection = _PublisherConnection(address, token, tls)
        try:
            greet(self._connection, timeout)
        except BaseException:
            self.close()
            raise

    @property
    def address(self) -> str:
        return self._connection.address

    def publish(
        self,
        images: Iterable[ArrayLike] | None = None,
        *,
        timestamp: float | None = None,
        object_pose: ObjectPose | None = None,
        filtered_object_pose: ObjectPose | None = None,
        object_poses: Iterable[ObjectPose] = (),
        timeout: float | None = None,
    ) -> None:
        """Publishes a frame of images, a pose, or both.

        ``images`` are those of camera60, camera180 and camera300, in uint8: raw of shape (270, 270), or BGR of shape
        (270, 270, 3). Images of 540×540 are halved, as on the real robot.
        ``object_poses`` takes the place of ``object_pose``, with a pose for each object of ``serve --object``.
        ``timestamp`` is the time of capture, as from ``time.time()``, and by default that of arrival.
        """
        request = camera_pb2.PublishFrameRequest(
            timestamp_ms=None if timestamp is None else 1000 * _as_number("timestamp", timestamp),
            images=b"" if images is None else _encode_images(images),
            object_pose=None if object_pose is None else _encode_pose("object_pose", object_pose),
            filtered_object_pose=(
                None if filtered_object_pose is None else _encode_pose("filtered_object_pose", filtered_object_pose)
            ),
            object_poses=_encode_poses(object_poses),
        )
        self._connection.call("CameraService/PublishFrame", request, camera_pb2.PublishFrameResponse, timeout)

    def close(self) -> None:
        self._connection.close()

    def __enter__(self) -> CameraPublisher:
        return self

    def __exit__(self, kind: object, error: object, traceback: object) -> None:
        self.close()


def _encode_images(images: Iterable[ArrayLike]) -> bytes:
    arrays = [np.asarray(image) for image in images] if isinstance(images, Iterable) else []
    if len(arrays) != CAMERA_COUNT:
        raise InvalidArgumentError(f"there are {len(arrays)} images; give one for each of {CAMERA_COUNT} cameras")
    return b"".join(_as_raw(f"images[{camera}]", image).tobytes() for camera, image in enumerate(arrays))


def _as_raw(name: str, image: Image) -> Image:
    size, channels = image.shape[:2], image.shape[2:]
    if image.dtype != np.uint8 or size not in (IMAGE_SHAPE, SENSOR_SHAPE) or channels not in ((), (3,)):
        raise InvalidArgumentError(
            f"{name} is {image.dtype} of shape {image.shape}; "
            f"it must be uint8, raw of shape {IMAGE_SHAPE} or {SENSOR_SHAPE}, or BGR with a third axis of 3"
        )
    if size == SENSOR_SHAPE:
        return halve(image)
    return image if image.ndim == 2 else mosaic(image)


def _encode_poses(poses: Iterable[ObjectPose]) -> list[step_pb2.ObjectPose]:
    if not isinstance(poses, Iterable):
        raise InvalidArgumentError(f"object_poses is {reprlib.repr(poses)}; it must be a list of ObjectPose")
    return [_encode_pose(f"object_poses[{i}]", pose) for i, pose in enumerate(poses)]


def _encode_pose(name: str, pose: ObjectPose) -> step_pb2.ObjectPose:
    if not isinstance(pose, ObjectPose):
        raise InvalidArgumentError(f"{name} is {reprlib.repr(pose)}; it must be an ObjectPose")
    return step_pb2.ObjectPose(
        position=as_array(f"{name}.position", pose.position).ravel(),
        orientation=as_array(f"{name}.orientation", pose.orientation).ravel(),
        confidence=_as_number(f"{name}.confidence", pose.confidence),
    )


def _as_number(name: str, value: object) -> float:
    if not isinstance(value, numbers.Real):
        raise InvalidArgumentError(f"{name} is {reprlib.repr(value)}; it must be a number")
    return float(value)
