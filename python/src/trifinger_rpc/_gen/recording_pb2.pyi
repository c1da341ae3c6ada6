from . import camera_pb2 as _camera_pb2
from . import environment_pb2 as _environment_pb2
from . import robot_pb2 as _robot_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class RecordingHeader(_message.Message):
    __slots__ = ("robot", "config_yaml", "scene", "timestamp_ms", "cameras", "physics_json")
    ROBOT_FIELD_NUMBER: _ClassVar[int]
    CONFIG_YAML_FIELD_NUMBER: _ClassVar[int]
    SCENE_FIELD_NUMBER: _ClassVar[int]
    TIMESTAMP_MS_FIELD_NUMBER: _ClassVar[int]
    CAMERAS_FIELD_NUMBER: _ClassVar[int]
    PHYSICS_JSON_FIELD_NUMBER: _ClassVar[int]
    robot: _robot_pb2.DescribeRobotResponse
    config_yaml: str
    scene: str
    timestamp_ms: float
    cameras: _containers.RepeatedCompositeFieldContainer[_camera_pb2.CameraCalibration]
    physics_json: str
    def __init__(self, robot: _Optional[_Union[_robot_pb2.DescribeRobotResponse, _Mapping]] = ..., config_yaml: _Optional[str] = ..., scene: _Optional[str] = ..., timestamp_ms: _Optional[float] = ..., cameras: _Optional[_Iterable[_Union[_camera_pb2.CameraCalibration, _Mapping]]] = ..., physics_json: _Optional[str] = ...) -> None: ...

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

class CameraImages(_message.Message):
    __slots__ = ("run", "t", "timestamp_ms", "images")
    RUN_FIELD_NUMBER: _ClassVar[int]
    T_FIELD_NUMBER: _ClassVar[int]
    TIMESTAMP_MS_FIELD_NUMBER: _ClassVar[int]
    IMAGES_FIELD_NUMBER: _ClassVar[int]
    run: int
    t: int
    timestamp_ms: float
    images: bytes
    def __init__(self, run: _Optional[int] = ..., t: _Optional[int] = ..., timestamp_ms: _Optional[float] = ..., images: _Optional[bytes] = ...) -> None: ...

class EpisodeStart(_message.Message):
    __slots__ = ("run", "env_id", "options_json", "seed", "observation_space", "action_space", "source")
    RUN_FIELD_NUMBER: _ClassVar[int]
    ENV_ID_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_JSON_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    OBSERVATION_SPACE_FIELD_NUMBER: _ClassVar[int]
    ACTION_SPACE_FIELD_NUMBER: _ClassVar[int]
    SOURCE_FIELD_NUMBER: _ClassVar[int]
    run: int
    env_id: str
    options_json: str
    seed: str
    observation_space: _environment_pb2.Space
    action_space: _environment_pb2.Space
    source: str
    def __init__(self, run: _Optional[int] = ..., env_id: _Optional[str] = ..., options_json: _Optional[str] = ..., seed: _Optional[str] = ..., observation_space: _Optional[_Union[_environment_pb2.Space, _Mapping]] = ..., action_space: _Optional[_Union[_environment_pb2.Space, _Mapping]] = ..., source: _Optional[str] = ...) -> None: ...

class EpisodeStep(_message.Message):
    __slots__ = ("run", "index", "action", "observation", "byte_observation", "reward", "terminated", "truncated", "success", "time_index", "action_repetitions", "error", "goal_marks_json")
    RUN_FIELD_NUMBER: _ClassVar[int]
    INDEX_FIELD_NUMBER: _ClassVar[int]
    ACTION_FIELD_NUMBER: _ClassVar[int]
    OBSERVATION_FIELD_NUMBER: _ClassVar[int]
    BYTE_OBSERVATION_FIELD_NUMBER: _ClassVar[int]
    REWARD_FIELD_NUMBER: _ClassVar[int]
    TERMINATED_FIELD_NUMBER: _ClassVar[int]
    TRUNCATED_FIELD_NUMBER: _ClassVar[int]
    SUCCESS_FIELD_NUMBER: _ClassVar[int]
    TIME_INDEX_FIELD_NUMBER: _ClassVar[int]
    ACTION_REPETITIONS_FIELD_NUMBER: _ClassVar[int]
    ERROR_FIELD_NUMBER: _ClassVar[int]
    GOAL_MARKS_JSON_FIELD_NUMBER: _ClassVar[int]
    run: int
    index: int
    action: bytes
    observation: bytes
    byte_observation: bytes
    reward: float
    terminated: bool
    truncated: bool
    success: bool
    time_index: int
    action_repetitions: int
    error: str
    goal_marks_json: str
    def __init__(self, run: _Optional[int] = ..., index: _Optional[int] = ..., action: _Optional[bytes] = ..., observation: _Optional[bytes] = ..., byte_observation: _Optional[bytes] = ..., reward: _Optional[float] = ..., terminated: bool = ..., truncated: bool = ..., success: bool = ..., time_index: _Optional[int] = ..., action_repetitions: _Optional[int] = ..., error: _Optional[str] = ..., goal_marks_json: _Optional[str] = ...) -> None: ...

class Gap(_message.Message):
    __slots__ = ("run", "t", "steps", "runs", "diagnostics", "frames")
    RUN_FIELD_NUMBER: _ClassVar[int]
    T_FIELD_NUMBER: _ClassVar[int]
    STEPS_FIELD_NUMBER: _ClassVar[int]
    RUNS_FIELD_NUMBER: _ClassVar[int]
    DIAGNOSTICS_FIELD_NUMBER: _ClassVar[int]
    FRAMES_FIELD_NUMBER: _ClassVar[int]
    run: int
    t: int
    steps: int
    runs: int
    diagnostics: int
    frames: int
    def __init__(self, run: _Optional[int] = ..., t: _Optional[int] = ..., steps: _Optional[int] = ..., runs: _Optional[int] = ..., diagnostics: _Optional[int] = ..., frames: _Optional[int] = ...) -> None: ...
