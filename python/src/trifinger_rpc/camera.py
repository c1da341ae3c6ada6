"""What the cameras see. Pixels are fetched only when they are asked for."""

from __future__ import annotations

import contextlib
import functools
from dataclasses import dataclass

from ._arguments import FloatArray, decode_vector
from ._gen import camera_pb2, step_pb2
from ._transport.connection import Connection
from .errors import CameraError
from .images import CAMERA_COUNT, Image, decode_images


@dataclass(frozen=True, eq=False)
class ObjectPose:
    """Where the cameras saw the object."""

    position: FloatArray
    """x, y, z in m, from the table's centre."""
    orientation: FloatArray
    """Unit quaternion as x, y, z, w."""
    confidence: float
    """In [0, 1]; 0 when the object was not found."""


class CameraFrame:
    """What one camera captured."""

    timestamp: float
    """Capture time in s, on the clock of `Step.timestamp_ms`."""

    def __init__(self, timestamp: float, frame: _LazyFrame, camera: int) -> None:
        self.timestamp = timestamp
        self._frame = frame
        self._camera = camera

    @functools.cached_property
    def image(self) -> Image:
        """Raw Bayer of shape (270, 270), for `convert_image`. The first use fetches all three cameras' images."""
        image: Image = decode_images(self._frame.fetch())[self._camera].copy()
        return image

    def __repr__(self) -> str:
        return f"CameraFrame(timestamp={self.timestamp})"


@dataclass(frozen=True, eq=False)
class CameraObservation:
    """The newest camera frame available at a step."""

    cameras: tuple[CameraFrame, ...]
    """camera60, camera180 and camera300."""


@dataclass(frozen=True, eq=False)
class ObjectCameraObservation(CameraObservation):
    """A camera frame of a robot that tracks an object."""

    object_pose: ObjectPose
    filtered_object_pose: ObjectPose
    """The pose smoothed over frames."""
    object_poses: tuple[ObjectPose, ...] = ()
    """One for each of ``info.objects``. The first is ``object_pose``."""


@dataclass(frozen=True, eq=False)
class CameraCalibration:
    """One camera in OpenCV's pinhole model."""

    name: str
    width_px: int
    height_px: int
    camera_matrix: FloatArray
    """3×3, in pixels."""
    distortion: FloatArray
    """k1, k2, p1, p2, k3."""
    world_to_camera: FloatArray
    """4×4 rigid transform, with its translation in m."""


class _LazyFrame:
    def __init__(self, source: Connection | str, token: bytes, images: bytes | None = None) -> None:
        self.token = token
        self._connection = source if isinstance(source, Connection) else None
        self._address = source.address if isinstance(source, Connection) else source
        self._images = images

    def fetch(self) -> bytes:
        if self._images is None:
            with contextlib.ExitStack() as stack:
                # An observation may outlive its frontend, and any connection can redeem a token.
                connection = self._connection
                if connection is None or not connection.usable:
                    fresh = connection.again() if connection else Connection(self._address)
                    connection = stack.enter_context(contextlib.closing(fresh))
                request = camera_pb2.GetImagesRequest(frame=self.token)
                reply = connection.call("CameraService/GetImages", request, camera_pb2.GetImagesResponse, None)
            self._images = reply.images
        return self._images

    def __reduce__(self) -> tuple[type[_LazyFrame], tuple[str, bytes, bytes | None]]:
        """A pickle holds the pixels, since it may outlive the server too."""
        with contextlib.suppress(CameraError):  # A frame with no images says so again when the copy is asked.
            self.fetch()
        return _LazyFrame, (self._address, self.token, self._images)


class CameraDecoder:
    """Decodes camera observations, so that those of one frame share its images."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._last = _LazyFrame(connection, b"")

    def decode(self, step: step_pb2.Step) -> CameraObservation:
        if not step.HasField("camera"):
            raise CameraError(
                f"step {step.t} has no camera frame: the driver simulates no cameras, and nothing had been published; "
                "start a publisher, such as python -m trifinger_rpc.publish"
            )
        message = step.camera
        if message.error:
            raise CameraError(message.error)
        frame = self._last
        if frame.token != message.frame:
            frame = self._last = _LazyFrame(self._connection, message.frame)
        timestamp = message.timestamp_ms / 1000
        cameras = tuple([CameraFrame(timestamp, frame, camera) for camera in range(CAMERA_COUNT)])
        if not message.HasField("object_pose"):
            return CameraObservation(cameras)
        filtered = message.filtered_object_pose if message.HasField("filtered_object_pose") else message.object_pose
        poses = tuple([_decode_pose(pose) for pose in message.object_poses or [message.object_pose]])
        return ObjectCameraObservation(cameras, poses[0], _decode_pose(filtered), poses)


def decode_calibration(message: camera_pb2.CameraCalibration) -> CameraCalibration:
    return CameraCalibration(
        name=message.name,
        width_px=message.width_px,
        height_px=message.height_px,
        camera_matrix=decode_vector(message.camera_matrix).reshape(3, 3),
        distortion=decode_vector(message.distortion),
        world_to_camera=decode_vector(message.world_to_camera).reshape(4, 4),
    )


def _decode_pose(message: step_pb2.ObjectPose) -> ObjectPose:
    return ObjectPose(decode_vector(message.position), decode_vector(message.orientation), message.confidence)
