from . import step_pb2 as _step_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class GetImagesRequest(_message.Message):
    __slots__ = ("frame",)
    FRAME_FIELD_NUMBER: _ClassVar[int]
    frame: bytes
    def __init__(self, frame: _Optional[bytes] = ...) -> None: ...

class GetImagesResponse(_message.Message):
    __slots__ = ("images",)
    IMAGES_FIELD_NUMBER: _ClassVar[int]
    images: bytes
    def __init__(self, images: _Optional[bytes] = ...) -> None: ...

class CameraCalibration(_message.Message):
    __slots__ = ("name", "width_px", "height_px", "camera_matrix", "distortion", "world_to_camera")
    NAME_FIELD_NUMBER: _ClassVar[int]
    WIDTH_PX_FIELD_NUMBER: _ClassVar[int]
    HEIGHT_PX_FIELD_NUMBER: _ClassVar[int]
    CAMERA_MATRIX_FIELD_NUMBER: _ClassVar[int]
    DISTORTION_FIELD_NUMBER: _ClassVar[int]
    WORLD_TO_CAMERA_FIELD_NUMBER: _ClassVar[int]
    name: str
    width_px: int
    height_px: int
    camera_matrix: _containers.RepeatedScalarFieldContainer[float]
    distortion: _containers.RepeatedScalarFieldContainer[float]
    world_to_camera: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, name: _Optional[str] = ..., width_px: _Optional[int] = ..., height_px: _Optional[int] = ..., camera_matrix: _Optional[_Iterable[float]] = ..., distortion: _Optional[_Iterable[float]] = ..., world_to_camera: _Optional[_Iterable[float]] = ...) -> None: ...

class GetCalibrationRequest(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class GetCalibrationResponse(_message.Message):
    __slots__ = ("cameras",)
    CAMERAS_FIELD_NUMBER: _ClassVar[int]
    cameras: _containers.RepeatedCompositeFieldContainer[CameraCalibration]
    def __init__(self, cameras: _Optional[_Iterable[_Union[CameraCalibration, _Mapping]]] = ...) -> None: ...

class PublishFrameRequest(_message.Message):
    __slots__ = ("timestamp_ms", "images", "object_pose", "filtered_object_pose", "object_poses")
    TIMESTAMP_MS_FIELD_NUMBER: _ClassVar[int]
    IMAGES_FIELD_NUMBER: _ClassVar[int]
    OBJECT_POSE_FIELD_NUMBER: _ClassVar[int]
    FILTERED_OBJECT_POSE_FIELD_NUMBER: _ClassVar[int]
    OBJECT_POSES_FIELD_NUMBER: _ClassVar[int]
    timestamp_ms: float
    images: bytes
    object_pose: _step_pb2.ObjectPose
    filtered_object_pose: _step_pb2.ObjectPose
    object_poses: _containers.RepeatedCompositeFieldContainer[_step_pb2.ObjectPose]
    def __init__(self, timestamp_ms: _Optional[float] = ..., images: _Optional[bytes] = ..., object_pose: _Optional[_Union[_step_pb2.ObjectPose, _Mapping]] = ..., filtered_object_pose: _Optional[_Union[_step_pb2.ObjectPose, _Mapping]] = ..., object_poses: _Optional[_Iterable[_Union[_step_pb2.ObjectPose, _Mapping]]] = ...) -> None: ...

class PublishFrameResponse(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...
