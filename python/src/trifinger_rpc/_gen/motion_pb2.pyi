from . import step_pb2 as _step_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class CommandStage(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    COMMAND_STAGE_UNSPECIFIED: _ClassVar[CommandStage]
    COMMAND_STAGE_RECEIVED: _ClassVar[CommandStage]
    COMMAND_STAGE_STARTED: _ClassVar[CommandStage]
    COMMAND_STAGE_COMPLETED: _ClassVar[CommandStage]
COMMAND_STAGE_UNSPECIFIED: CommandStage
COMMAND_STAGE_RECEIVED: CommandStage
COMMAND_STAGE_STARTED: CommandStage
COMMAND_STAGE_COMPLETED: CommandStage

class MotionCommand(_message.Message):
    __slots__ = ("id", "joint", "position", "duration_s", "speed_rad_s", "iteration", "overwrite")
    ID_FIELD_NUMBER: _ClassVar[int]
    JOINT_FIELD_NUMBER: _ClassVar[int]
    POSITION_FIELD_NUMBER: _ClassVar[int]
    DURATION_S_FIELD_NUMBER: _ClassVar[int]
    SPEED_RAD_S_FIELD_NUMBER: _ClassVar[int]
    ITERATION_FIELD_NUMBER: _ClassVar[int]
    OVERWRITE_FIELD_NUMBER: _ClassVar[int]
    id: int
    joint: int
    position: float
    duration_s: float
    speed_rad_s: float
    iteration: int
    overwrite: bool
    def __init__(self, id: _Optional[int] = ..., joint: _Optional[int] = ..., position: _Optional[float] = ..., duration_s: _Optional[float] = ..., speed_rad_s: _Optional[float] = ..., iteration: _Optional[int] = ..., overwrite: bool = ...) -> None: ...

class CommandMarks(_message.Message):
    __slots__ = ("counts",)
    COUNTS_FIELD_NUMBER: _ClassVar[int]
    counts: _containers.RepeatedScalarFieldContainer[int]
    def __init__(self, counts: _Optional[_Iterable[int]] = ...) -> None: ...

class PulseRequest(_message.Message):
    __slots__ = ("commands", "purge", "run", "controller_name", "applied", "completed", "earlier", "step", "burst")
    COMMANDS_FIELD_NUMBER: _ClassVar[int]
    PURGE_FIELD_NUMBER: _ClassVar[int]
    RUN_FIELD_NUMBER: _ClassVar[int]
    CONTROLLER_NAME_FIELD_NUMBER: _ClassVar[int]
    APPLIED_FIELD_NUMBER: _ClassVar[int]
    COMPLETED_FIELD_NUMBER: _ClassVar[int]
    EARLIER_FIELD_NUMBER: _ClassVar[int]
    STEP_FIELD_NUMBER: _ClassVar[int]
    BURST_FIELD_NUMBER: _ClassVar[int]
    commands: _containers.RepeatedCompositeFieldContainer[MotionCommand]
    purge: bool
    run: int
    controller_name: str
    applied: bool
    completed: bool
    earlier: CommandMarks
    step: int
    burst: int
    def __init__(self, commands: _Optional[_Iterable[_Union[MotionCommand, _Mapping]]] = ..., purge: bool = ..., run: _Optional[int] = ..., controller_name: _Optional[str] = ..., applied: bool = ..., completed: bool = ..., earlier: _Optional[_Union[CommandMarks, _Mapping]] = ..., step: _Optional[int] = ..., burst: _Optional[int] = ...) -> None: ...

class PulseResponse(_message.Message):
    __slots__ = ("run", "step", "marks", "server_id")
    RUN_FIELD_NUMBER: _ClassVar[int]
    STEP_FIELD_NUMBER: _ClassVar[int]
    MARKS_FIELD_NUMBER: _ClassVar[int]
    SERVER_ID_FIELD_NUMBER: _ClassVar[int]
    run: int
    step: _step_pb2.Step
    marks: CommandMarks
    server_id: str
    def __init__(self, run: _Optional[int] = ..., step: _Optional[_Union[_step_pb2.Step, _Mapping]] = ..., marks: _Optional[_Union[CommandMarks, _Mapping]] = ..., server_id: _Optional[str] = ...) -> None: ...

class GetMotionStateRequest(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class GetMotionStateResponse(_message.Message):
    __slots__ = ("active", "initial_positions")
    ACTIVE_FIELD_NUMBER: _ClassVar[int]
    INITIAL_POSITIONS_FIELD_NUMBER: _ClassVar[int]
    active: bool
    initial_positions: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, active: bool = ..., initial_positions: _Optional[_Iterable[float]] = ...) -> None: ...

class CommandEvent(_message.Message):
    __slots__ = ("id", "joint", "stage", "t", "run")
    ID_FIELD_NUMBER: _ClassVar[int]
    JOINT_FIELD_NUMBER: _ClassVar[int]
    STAGE_FIELD_NUMBER: _ClassVar[int]
    T_FIELD_NUMBER: _ClassVar[int]
    RUN_FIELD_NUMBER: _ClassVar[int]
    id: int
    joint: int
    stage: CommandStage
    t: int
    run: int
    def __init__(self, id: _Optional[int] = ..., joint: _Optional[int] = ..., stage: _Optional[_Union[CommandStage, str]] = ..., t: _Optional[int] = ..., run: _Optional[int] = ...) -> None: ...

class WatchCommandsRequest(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class WatchCommandsResponse(_message.Message):
    __slots__ = ("events", "missed")
    EVENTS_FIELD_NUMBER: _ClassVar[int]
    MISSED_FIELD_NUMBER: _ClassVar[int]
    events: _containers.RepeatedCompositeFieldContainer[CommandEvent]
    missed: int
    def __init__(self, events: _Optional[_Iterable[_Union[CommandEvent, _Mapping]]] = ..., missed: _Optional[int] = ...) -> None: ...
