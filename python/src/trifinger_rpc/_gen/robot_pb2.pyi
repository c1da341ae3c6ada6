from . import diagnostics_pb2 as _diagnostics_pb2
from . import error_pb2 as _error_pb2
from . import step_pb2 as _step_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class LoopMode(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    LOOP_MODE_UNSPECIFIED: _ClassVar[LoopMode]
    LOOP_MODE_REALTIME: _ClassVar[LoopMode]
    LOOP_MODE_LOCKSTEP: _ClassVar[LoopMode]

class RobotPhase(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    ROBOT_PHASE_UNSPECIFIED: _ClassVar[RobotPhase]
    ROBOT_PHASE_STARTING: _ClassVar[RobotPhase]
    ROBOT_PHASE_IDLE: _ClassVar[RobotPhase]
    ROBOT_PHASE_RESETTING: _ClassVar[RobotPhase]
    ROBOT_PHASE_RUNNING: _ClassVar[RobotPhase]
    ROBOT_PHASE_FAULT: _ClassVar[RobotPhase]
    ROBOT_PHASE_STOPPING: _ClassVar[RobotPhase]
LOOP_MODE_UNSPECIFIED: LoopMode
LOOP_MODE_REALTIME: LoopMode
LOOP_MODE_LOCKSTEP: LoopMode
ROBOT_PHASE_UNSPECIFIED: RobotPhase
ROBOT_PHASE_STARTING: RobotPhase
ROBOT_PHASE_IDLE: RobotPhase
ROBOT_PHASE_RESETTING: RobotPhase
ROBOT_PHASE_RUNNING: RobotPhase
ROBOT_PHASE_FAULT: RobotPhase
ROBOT_PHASE_STOPPING: RobotPhase

class DescribeRobotRequest(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class DescribeRobotResponse(_message.Message):
    __slots__ = ("server_version", "driver", "mode", "hardware", "tracks_object", "joint_names", "period_s", "history_length", "max_torque_nm", "initial_position_rad", "soft_lower_rad", "soft_upper_rad", "hard_lower_rad", "hard_upper_rad", "default_kp", "default_kd", "safety_kd", "server_id", "robot_model", "base_height_m", "objects_json")
    SERVER_VERSION_FIELD_NUMBER: _ClassVar[int]
    DRIVER_FIELD_NUMBER: _ClassVar[int]
    MODE_FIELD_NUMBER: _ClassVar[int]
    HARDWARE_FIELD_NUMBER: _ClassVar[int]
    TRACKS_OBJECT_FIELD_NUMBER: _ClassVar[int]
    JOINT_NAMES_FIELD_NUMBER: _ClassVar[int]
    PERIOD_S_FIELD_NUMBER: _ClassVar[int]
    HISTORY_LENGTH_FIELD_NUMBER: _ClassVar[int]
    MAX_TORQUE_NM_FIELD_NUMBER: _ClassVar[int]
    INITIAL_POSITION_RAD_FIELD_NUMBER: _ClassVar[int]
    SOFT_LOWER_RAD_FIELD_NUMBER: _ClassVar[int]
    SOFT_UPPER_RAD_FIELD_NUMBER: _ClassVar[int]
    HARD_LOWER_RAD_FIELD_NUMBER: _ClassVar[int]
    HARD_UPPER_RAD_FIELD_NUMBER: _ClassVar[int]
    DEFAULT_KP_FIELD_NUMBER: _ClassVar[int]
    DEFAULT_KD_FIELD_NUMBER: _ClassVar[int]
    SAFETY_KD_FIELD_NUMBER: _ClassVar[int]
    SERVER_ID_FIELD_NUMBER: _ClassVar[int]
    ROBOT_MODEL_FIELD_NUMBER: _ClassVar[int]
    BASE_HEIGHT_M_FIELD_NUMBER: _ClassVar[int]
    OBJECTS_JSON_FIELD_NUMBER: _ClassVar[int]
    server_version: str
    driver: str
    mode: LoopMode
    hardware: bool
    tracks_object: bool
    joint_names: _containers.RepeatedScalarFieldContainer[str]
    period_s: float
    history_length: int
    max_torque_nm: float
    initial_position_rad: _containers.RepeatedScalarFieldContainer[float]
    soft_lower_rad: _containers.RepeatedScalarFieldContainer[float]
    soft_upper_rad: _containers.RepeatedScalarFieldContainer[float]
    hard_lower_rad: _containers.RepeatedScalarFieldContainer[float]
    hard_upper_rad: _containers.RepeatedScalarFieldContainer[float]
    default_kp: _containers.RepeatedScalarFieldContainer[float]
    default_kd: _containers.RepeatedScalarFieldContainer[float]
    safety_kd: _containers.RepeatedScalarFieldContainer[float]
    server_id: str
    robot_model: str
    base_height_m: float
    objects_json: str
    def __init__(self, server_version: _Optional[str] = ..., driver: _Optional[str] = ..., mode: _Optional[_Union[LoopMode, str]] = ..., hardware: bool = ..., tracks_object: bool = ..., joint_names: _Optional[_Iterable[str]] = ..., period_s: _Optional[float] = ..., history_length: _Optional[int] = ..., max_torque_nm: _Optional[float] = ..., initial_position_rad: _Optional[_Iterable[float]] = ..., soft_lower_rad: _Optional[_Iterable[float]] = ..., soft_upper_rad: _Optional[_Iterable[float]] = ..., hard_lower_rad: _Optional[_Iterable[float]] = ..., hard_upper_rad: _Optional[_Iterable[float]] = ..., default_kp: _Optional[_Iterable[float]] = ..., default_kd: _Optional[_Iterable[float]] = ..., safety_kd: _Optional[_Iterable[float]] = ..., server_id: _Optional[str] = ..., robot_model: _Optional[str] = ..., base_height_m: _Optional[float] = ..., objects_json: _Optional[str] = ...) -> None: ...

class GetRobotStateRequest(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class GetRobotStateResponse(_message.Message):
    __slots__ = ("phase", "run", "t", "controller", "queued_actions", "status", "end_reason", "observation", "applied_torque", "timing", "devices", "server_id", "recording")
    PHASE_FIELD_NUMBER: _ClassVar[int]
    RUN_FIELD_NUMBER: _ClassVar[int]
    T_FIELD_NUMBER: _ClassVar[int]
    CONTROLLER_FIELD_NUMBER: _ClassVar[int]
    QUEUED_ACTIONS_FIELD_NUMBER: _ClassVar[int]
    STATUS_FIELD_NUMBER: _ClassVar[int]
    END_REASON_FIELD_NUMBER: _ClassVar[int]
    OBSERVATION_FIELD_NUMBER: _ClassVar[int]
    APPLIED_TORQUE_FIELD_NUMBER: _ClassVar[int]
    TIMING_FIELD_NUMBER: _ClassVar[int]
    DEVICES_FIELD_NUMBER: _ClassVar[int]
    SERVER_ID_FIELD_NUMBER: _ClassVar[int]
    RECORDING_FIELD_NUMBER: _ClassVar[int]
    phase: RobotPhase
    run: int
    t: int
    controller: str
    queued_actions: int
    status: _step_pb2.Status
    end_reason: str
    observation: _step_pb2.Observation
    applied_torque: _containers.RepeatedScalarFieldContainer[float]
    timing: _diagnostics_pb2.LoopTiming
    devices: _containers.RepeatedCompositeFieldContainer[_diagnostics_pb2.Diagnostic]
    server_id: str
    recording: RecordingStatus
    def __init__(self, phase: _Optional[_Union[RobotPhase, str]] = ..., run: _Optional[int] = ..., t: _Optional[int] = ..., controller: _Optional[str] = ..., queued_actions: _Optional[int] = ..., status: _Optional[_Union[_step_pb2.Status, _Mapping]] = ..., end_reason: _Optional[str] = ..., observation: _Optional[_Union[_step_pb2.Observation, _Mapping]] = ..., applied_torque: _Optional[_Iterable[float]] = ..., timing: _Optional[_Union[_diagnostics_pb2.LoopTiming, _Mapping]] = ..., devices: _Optional[_Iterable[_Union[_diagnostics_pb2.Diagnostic, _Mapping]]] = ..., server_id: _Optional[str] = ..., recording: _Optional[_Union[RecordingStatus, _Mapping]] = ...) -> None: ...

class RecordingStatus(_message.Message):
    __slots__ = ("path", "error", "lost_steps")
    PATH_FIELD_NUMBER: _ClassVar[int]
    ERROR_FIELD_NUMBER: _ClassVar[int]
    LOST_STEPS_FIELD_NUMBER: _ClassVar[int]
    path: str
    error: str
    lost_steps: int
    def __init__(self, path: _Optional[str] = ..., error: _Optional[str] = ..., lost_steps: _Optional[int] = ...) -> None: ...

class AppendActionsRequest(_message.Message):
    __slots__ = ("actions", "run", "controller_name", "return_step", "return_next_observation")
    ACTIONS_FIELD_NUMBER: _ClassVar[int]
    RUN_FIELD_NUMBER: _ClassVar[int]
    CONTROLLER_NAME_FIELD_NUMBER: _ClassVar[int]
    RETURN_STEP_FIELD_NUMBER: _ClassVar[int]
    RETURN_NEXT_OBSERVATION_FIELD_NUMBER: _ClassVar[int]
    actions: _containers.RepeatedCompositeFieldContainer[_step_pb2.Action]
    run: int
    controller_name: str
    return_step: bool
    return_next_observation: bool
    def __init__(self, actions: _Optional[_Iterable[_Union[_step_pb2.Action, _Mapping]]] = ..., run: _Optional[int] = ..., controller_name: _Optional[str] = ..., return_step: bool = ..., return_next_observation: bool = ...) -> None: ...

class AppendActionsResponse(_message.Message):
    __slots__ = ("t", "run", "step", "next_step", "server_id")
    T_FIELD_NUMBER: _ClassVar[int]
    RUN_FIELD_NUMBER: _ClassVar[int]
    STEP_FIELD_NUMBER: _ClassVar[int]
    NEXT_STEP_FIELD_NUMBER: _ClassVar[int]
    SERVER_ID_FIELD_NUMBER: _ClassVar[int]
    t: int
    run: int
    step: _step_pb2.Step
    next_step: _step_pb2.Step
    server_id: str
    def __init__(self, t: _Optional[int] = ..., run: _Optional[int] = ..., step: _Optional[_Union[_step_pb2.Step, _Mapping]] = ..., next_step: _Optional[_Union[_step_pb2.Step, _Mapping]] = ..., server_id: _Optional[str] = ...) -> None: ...

class GetStepRequest(_message.Message):
    __slots__ = ("t", "run", "observation_only")
    T_FIELD_NUMBER: _ClassVar[int]
    RUN_FIELD_NUMBER: _ClassVar[int]
    OBSERVATION_ONLY_FIELD_NUMBER: _ClassVar[int]
    t: int
    run: int
    observation_only: bool
    def __init__(self, t: _Optional[int] = ..., run: _Optional[int] = ..., observation_only: bool = ...) -> None: ...

class GetStepResponse(_message.Message):
    __slots__ = ("step",)
    STEP_FIELD_NUMBER: _ClassVar[int]
    step: _step_pb2.Step
    def __init__(self, step: _Optional[_Union[_step_pb2.Step, _Mapping]] = ...) -> None: ...

class GetStepsRequest(_message.Message):
    __slots__ = ("t", "count", "run")
    T_FIELD_NUMBER: _ClassVar[int]
    COUNT_FIELD_NUMBER: _ClassVar[int]
    RUN_FIELD_NUMBER: _ClassVar[int]
    t: int
    count: int
    run: int
    def __init__(self, t: _Optional[int] = ..., count: _Optional[int] = ..., run: _Optional[int] = ...) -> None: ...

class GetStepsResponse(_message.Message):
    __slots__ = ("steps",)
    STEPS_FIELD_NUMBER: _ClassVar[int]
    steps: _containers.RepeatedCompositeFieldContainer[_step_pb2.Step]
    def __init__(self, steps: _Optional[_Iterable[_Union[_step_pb2.Step, _Mapping]]] = ...) -> None: ...

class EndRunRequest(_message.Message):
    __slots__ = ("drop_queued",)
    DROP_QUEUED_FIELD_NUMBER: _ClassVar[int]
    drop_queued: bool
    def __init__(self, drop_queued: bool = ...) -> None: ...

class EndRunResponse(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class DropQueuedRequest(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class DropQueuedResponse(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class TakeOverRequest(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class TakeOverResponse(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class ResetRequest(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class ResetResponse(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class TestEndStopsRequest(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class TestEndStopsResponse(_message.Message):
    __slots__ = ("shift_rad", "slip_rad")
    SHIFT_RAD_FIELD_NUMBER: _ClassVar[int]
    SLIP_RAD_FIELD_NUMBER: _ClassVar[int]
    shift_rad: _containers.RepeatedScalarFieldContainer[float]
    slip_rad: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, shift_rad: _Optional[_Iterable[float]] = ..., slip_rad: _Optional[_Iterable[float]] = ...) -> None: ...

class EmergencyStopRequest(_message.Message):
    __slots__ = ("reason",)
    REASON_FIELD_NUMBER: _ClassVar[int]
    reason: str
    def __init__(self, reason: _Optional[str] = ...) -> None: ...

class EmergencyStopResponse(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class ControlRequest(_message.Message):
    __slots__ = ("id", "append_actions", "get_step", "cancel", "keep_run")
    ID_FIELD_NUMBER: _ClassVar[int]
    APPEND_ACTIONS_FIELD_NUMBER: _ClassVar[int]
    GET_STEP_FIELD_NUMBER: _ClassVar[int]
    CANCEL_FIELD_NUMBER: _ClassVar[int]
    KEEP_RUN_FIELD_NUMBER: _ClassVar[int]
    id: int
    append_actions: AppendActionsRequest
    get_step: GetStepRequest
    cancel: bool
    keep_run: bool
    def __init__(self, id: _Optional[int] = ..., append_actions: _Optional[_Union[AppendActionsRequest, _Mapping]] = ..., get_step: _Optional[_Union[GetStepRequest, _Mapping]] = ..., cancel: bool = ..., keep_run: bool = ...) -> None: ...

class ControlResponse(_message.Message):
    __slots__ = ("id", "append_actions", "get_step", "refusal")
    ID_FIELD_NUMBER: _ClassVar[int]
    APPEND_ACTIONS_FIELD_NUMBER: _ClassVar[int]
    GET_STEP_FIELD_NUMBER: _ClassVar[int]
    REFUSAL_FIELD_NUMBER: _ClassVar[int]
    id: int
    append_actions: AppendActionsResponse
    get_step: GetStepResponse
    refusal: _error_pb2.Refusal
    def __init__(self, id: _Optional[int] = ..., append_actions: _Optional[_Union[AppendActionsResponse, _Mapping]] = ..., get_step: _Optional[_Union[GetStepResponse, _Mapping]] = ..., refusal: _Optional[_Union[_error_pb2.Refusal, _Mapping]] = ...) -> None: ...

class WatchStepsRequest(_message.Message):
    __slots__ = ("every",)
    EVERY_FIELD_NUMBER: _ClassVar[int]
    every: int
    def __init__(self, every: _Optional[int] = ...) -> None: ...

class WatchStepsResponse(_message.Message):
    __slots__ = ("steps", "missed")
    STEPS_FIELD_NUMBER: _ClassVar[int]
    MISSED_FIELD_NUMBER: _ClassVar[int]
    steps: _containers.RepeatedCompositeFieldContainer[_step_pb2.Step]
    missed: int
    def __init__(self, steps: _Optional[_Iterable[_Union[_step_pb2.Step, _Mapping]]] = ..., missed: _Optional[int] = ...) -> None: ...

class WatchDiagnosticsRequest(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class WatchDiagnosticsResponse(_message.Message):
    __slots__ = ("diagnostic", "missed")
    DIAGNOSTIC_FIELD_NUMBER: _ClassVar[int]
    MISSED_FIELD_NUMBER: _ClassVar[int]
    diagnostic: _diagnostics_pb2.Diagnostic
    missed: int
    def __init__(self, diagnostic: _Optional[_Union[_diagnostics_pb2.Diagnostic, _Mapping]] = ..., missed: _Optional[int] = ...) -> None: ...
