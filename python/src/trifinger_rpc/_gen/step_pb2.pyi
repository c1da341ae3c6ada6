from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Saturation(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    SATURATION_UNSPECIFIED: _ClassVar[Saturation]
    SATURATION_LOW: _ClassVar[Saturation]
    SATURATION_HIGH: _ClassVar[Saturation]
    SATURATION_UNKNOWN: _ClassVar[Saturation]

class ErrorStatus(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    ERROR_STATUS_UNSPECIFIED: _ClassVar[ErrorStatus]
    ERROR_STATUS_DRIVER_ERROR: _ClassVar[ErrorStatus]
    ERROR_STATUS_BACKEND_ERROR: _ClassVar[ErrorStatus]
SATURATION_UNSPECIFIED: Saturation
SATURATION_LOW: Saturation
SATURATION_HIGH: Saturation
SATURATION_UNKNOWN: Saturation
ERROR_STATUS_UNSPECIFIED: ErrorStatus
ERROR_STATUS_DRIVER_ERROR: ErrorStatus
ERROR_STATUS_BACKEND_ERROR: ErrorStatus

class Action(_message.Message):
    __slots__ = ("torque", "position", "position_kp", "position_kd")
    TORQUE_FIELD_NUMBER: _ClassVar[int]
    POSITION_FIELD_NUMBER: _ClassVar[int]
    POSITION_KP_FIELD_NUMBER: _ClassVar[int]
    POSITION_KD_FIELD_NUMBER: _ClassVar[int]
    torque: _containers.RepeatedScalarFieldContainer[float]
    position: _containers.RepeatedScalarFieldContainer[float]
    position_kp: _containers.RepeatedScalarFieldContainer[float]
    position_kd: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, torque: _Optional[_Iterable[float]] = ..., position: _Optional[_Iterable[float]] = ..., position_kp: _Optional[_Iterable[float]] = ..., position_kd: _Optional[_Iterable[float]] = ...) -> None: ...

class Observation(_message.Message):
    __slots__ = ("position", "velocity", "torque", "tip_force", "motor_temperature", "force_torque")
    POSITION_FIELD_NUMBER: _ClassVar[int]
    VELOCITY_FIELD_NUMBER: _ClassVar[int]
    TORQUE_FIELD_NUMBER: _ClassVar[int]
    TIP_FORCE_FIELD_NUMBER: _ClassVar[int]
    MOTOR_TEMPERATURE_FIELD_NUMBER: _ClassVar[int]
    FORCE_TORQUE_FIELD_NUMBER: _ClassVar[int]
    position: _containers.RepeatedScalarFieldContainer[float]
    velocity: _containers.RepeatedScalarFieldContainer[float]
    torque: _containers.RepeatedScalarFieldContainer[float]
    tip_force: _containers.RepeatedScalarFieldContainer[float]
    motor_temperature: _containers.RepeatedScalarFieldContainer[float]
    force_torque: _containers.RepeatedCompositeFieldContainer[ForceTorque]
    def __init__(self, position: _Optional[_Iterable[float]] = ..., velocity: _Optional[_Iterable[float]] = ..., torque: _Optional[_Iterable[float]] = ..., tip_force: _Optional[_Iterable[float]] = ..., motor_temperature: _Optional[_Iterable[float]] = ..., force_torque: _Optional[_Iterable[_Union[ForceTorque, _Mapping]]] = ...) -> None: ...

class ForceTorque(_message.Message):
    __slots__ = ("wrench", "saturation")
    WRENCH_FIELD_NUMBER: _ClassVar[int]
    SATURATION_FIELD_NUMBER: _ClassVar[int]
    wrench: _containers.RepeatedScalarFieldContainer[float]
    saturation: _containers.RepeatedScalarFieldContainer[Saturation]
    def __init__(self, wrench: _Optional[_Iterable[float]] = ..., saturation: _Optional[_Iterable[_Union[Saturation, str]]] = ...) -> None: ...

class Status(_message.Message):
    __slots__ = ("action_repetitions", "error_status", "error_message")
    ACTION_REPETITIONS_FIELD_NUMBER: _ClassVar[int]
    ERROR_STATUS_FIELD_NUMBER: _ClassVar[int]
    ERROR_MESSAGE_FIELD_NUMBER: _ClassVar[int]
    action_repetitions: int
    error_status: ErrorStatus
    error_message: str
    def __init__(self, action_repetitions: _Optional[int] = ..., error_status: _Optional[_Union[ErrorStatus, str]] = ..., error_message: _Optional[str] = ...) -> None: ...

class ObjectPose(_message.Message):
    __slots__ = ("position", "orientation", "confidence")
    POSITION_FIELD_NUMBER: _ClassVar[int]
    ORIENTATION_FIELD_NUMBER: _ClassVar[int]
    CONFIDENCE_FIELD_NUMBER: _ClassVar[int]
    position: _containers.RepeatedScalarFieldContainer[float]
    orientation: _containers.RepeatedScalarFieldContainer[float]
    confidence: float
    def __init__(self, position: _Optional[_Iterable[float]] = ..., orientation: _Optional[_Iterable[float]] = ..., confidence: _Optional[float] = ...) -> None: ...

class CameraObservation(_message.Message):
    __slots__ = ("timestamp_ms", "object_pose", "filtered_object_pose", "frame", "error", "object_poses")
    TIMESTAMP_MS_FIELD_NUMBER: _ClassVar[int]
    OBJECT_POSE_FIELD_NUMBER: _ClassVar[int]
    FILTERED_OBJECT_POSE_FIELD_NUMBER: _ClassVar[int]
    FRAME_FIELD_NUMBER: _ClassVar[int]
    ERROR_FIELD_NUMBER: _ClassVar[int]
    OBJECT_POSES_FIELD_NUMBER: _ClassVar[int]
    timestamp_ms: float
    object_pose: ObjectPose
    filtered_object_pose: ObjectPose
    frame: bytes
    error: str
    object_poses: _containers.RepeatedCompositeFieldContainer[ObjectPose]
    def __init__(self, timestamp_ms: _Optional[float] = ..., object_pose: _Optional[_Union[ObjectPose, _Mapping]] = ..., filtered_object_pose: _Optional[_Union[ObjectPose, _Mapping]] = ..., frame: _Optional[bytes] = ..., error: _Optional[str] = ..., object_poses: _Optional[_Iterable[_Union[ObjectPose, _Mapping]]] = ...) -> None: ...

class Step(_message.Message):
    __slots__ = ("t", "timestamp_ms", "observation", "camera", "desired_action", "applied_action", "status", "run")
    T_FIELD_NUMBER: _ClassVar[int]
    TIMESTAMP_MS_FIELD_NUMBER: _ClassVar[int]
    OBSERVATION_FIELD_NUMBER: _ClassVar[int]
    CAMERA_FIELD_NUMBER: _ClassVar[int]
    DESIRED_ACTION_FIELD_NUMBER: _ClassVar[int]
    APPLIED_ACTION_FIELD_NUMBER: _ClassVar[int]
    STATUS_FIELD_NUMBER: _ClassVar[int]
    RUN_FIELD_NUMBER: _ClassVar[int]
    t: int
    timestamp_ms: float
    observation: Observation
    camera: CameraObservation
    desired_action: Action
    applied_action: Action
    status: Status
    run: int
    def __init__(self, t: _Optional[int] = ..., timestamp_ms: _Optional[float] = ..., observation: _Optional[_Union[Observation, _Mapping]] = ..., camera: _Optional[_Union[CameraObservation, _Mapping]] = ..., desired_action: _Optional[_Union[Action, _Mapping]] = ..., applied_action: _Optional[_Union[Action, _Mapping]] = ..., status: _Optional[_Union[Status, _Mapping]] = ..., run: _Optional[int] = ...) -> None: ...
