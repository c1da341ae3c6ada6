from . import robot_pb2 as _robot_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class RecordingHeader(_message.Message):
    __slots__ = ("robot", "config_yaml", "scene", "timestamp_ms")
    ROBOT_FIELD_NUMBER: _ClassVar[int]
    CONFIG_YAML_FIELD_NUMBER: _ClassVar[int]
    SCENE_FIELD_NUMBER: _ClassVar[int]
    TIMESTAMP_MS_FIELD_NUMBER: _ClassVar[int]
    robot: _robot_pb2.DescribeRobotResponse
    config_yaml: str
    scene: str
    timestamp_ms: float
    def __init__(self, robot: _Optional[_Union[_robot_pb2.DescribeRobotResponse, _Mapping]] = ..., config_yaml: _Optional[str] = ..., scene: _Optional[str] = ..., timestamp_ms: _Optional[float] = ...) -> None: ...

class RunStart(_message.Message):
    __slots__ = ("run", "controller", "world_start_json", "commands")
    RUN_FIELD_NUMBER: _ClassVar[int]
    CONTROLLER_FIELD_NUMBER: _ClassVar[int]
    WORLD_START_JSON_FIELD_NUMBER: _ClassVar[int]
    COMMANDS_FIELD_NUMBER: _ClassVar[int]
    run: int
    controller: str
    world_start_json: str
    commands: bool
    def __init__(self, run: _Optional[int] = ..., controller: _Optional[str] = ..., world_start_json: _Optional[str] = ..., commands: bool = ...) -> None: ...

class RunEnd(_message.Message):
    __slots__ = ("run", "steps", "reason", "failed")
    RUN_FIELD_NUMBER: _ClassVar[int]
    STEPS_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    FAILED_FIELD_NUMBER: _ClassVar[int]
    run: int
    steps: int
    reason: str
    failed: bool
    def __init__(self, run: _Optional[int] = ..., steps: _Optional[int] = ..., reason: _Optional[str] = ..., failed: bool = ...) -> None: ...

class ObjectPoses(_message.Message):
    __slots__ = ("values",)
    VALUES_FIELD_NUMBER: _ClassVar[int]
    values: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, values: _Optional[_Iterable[float]] = ...) -> None: ...

class Gap(_message.Message):
    __slots__ = ("run", "t", "steps", "runs", "diagnostics")
    RUN_FIELD_NUMBER: _ClassVar[int]
    T_FIELD_NUMBER: _ClassVar[int]
    STEPS_FIELD_NUMBER: _ClassVar[int]
    RUNS_FIELD_NUMBER: _ClassVar[int]
    DIAGNOSTICS_FIELD_NUMBER: _ClassVar[int]
    run: int
    t: int
    steps: int
    runs: int
    diagnostics: int
    def __init__(self, run: _Optional[int] = ..., t: _Optional[int] = ..., steps: _Optional[int] = ..., runs: _Optional[int] = ..., diagnostics: _Optional[int] = ...) -> None: ...
