from . import error_pb2 as _error_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Dtype(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    DTYPE_UNSPECIFIED: _ClassVar[Dtype]
    DTYPE_UINT8: _ClassVar[Dtype]

class Autoreset(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    AUTORESET_UNSPECIFIED: _ClassVar[Autoreset]
    AUTORESET_NEXT_STEP: _ClassVar[Autoreset]
    AUTORESET_SAME_STEP: _ClassVar[Autoreset]
DTYPE_UNSPECIFIED: Dtype
DTYPE_UINT8: Dtype
AUTORESET_UNSPECIFIED: Autoreset
AUTORESET_NEXT_STEP: Autoreset
AUTORESET_SAME_STEP: Autoreset

class Box(_message.Message):
    __slots__ = ("path", "shape", "low", "high", "dtype")
    PATH_FIELD_NUMBER: _ClassVar[int]
    SHAPE_FIELD_NUMBER: _ClassVar[int]
    LOW_FIELD_NUMBER: _ClassVar[int]
    HIGH_FIELD_NUMBER: _ClassVar[int]
    DTYPE_FIELD_NUMBER: _ClassVar[int]
    path: _containers.RepeatedScalarFieldContainer[str]
    shape: _containers.RepeatedScalarFieldContainer[int]
    low: _containers.RepeatedScalarFieldContainer[float]
    high: _containers.RepeatedScalarFieldContainer[float]
    dtype: Dtype
    def __init__(self, path: _Optional[_Iterable[str]] = ..., shape: _Optional[_Iterable[int]] = ..., low: _Optional[_Iterable[float]] = ..., high: _Optional[_Iterable[float]] = ..., dtype: _Optional[_Union[Dtype, str]] = ...) -> None: ...

class Space(_message.Message):
    __slots__ = ("boxes",)
    BOXES_FIELD_NUMBER: _ClassVar[int]
    boxes: _containers.RepeatedCompositeFieldContainer[Box]
    def __init__(self, boxes: _Optional[_Iterable[_Union[Box, _Mapping]]] = ...) -> None: ...

class EnvironmentInfo(_message.Message):
    __slots__ = ("id", "description", "options_json", "observation_space", "action_space", "goal_space", "step_period_s", "max_episode_steps", "success_keys", "last_time_index", "kernel", "state_space", "objects_json", "parameter_space")
    ID_FIELD_NUMBER: _ClassVar[int]
    DESCRIPTION_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_JSON_FIELD_NUMBER: _ClassVar[int]
    OBSERVATION_SPACE_FIELD_NUMBER: _ClassVar[int]
    ACTION_SPACE_FIELD_NUMBER: _ClassVar[int]
    GOAL_SPACE_FIELD_NUMBER: _ClassVar[int]
    STEP_PERIOD_S_FIELD_NUMBER: _ClassVar[int]
    MAX_EPISODE_STEPS_FIELD_NUMBER: _ClassVar[int]
    SUCCESS_KEYS_FIELD_NUMBER: _ClassVar[int]
    LAST_TIME_INDEX_FIELD_NUMBER: _ClassVar[int]
    KERNEL_FIELD_NUMBER: _ClassVar[int]
    STATE_SPACE_FIELD_NUMBER: _ClassVar[int]
    OBJECTS_JSON_FIELD_NUMBER: _ClassVar[int]
    PARAMETER_SPACE_FIELD_NUMBER: _ClassVar[int]
    id: str
    description: str
    options_json: str
    observation_space: Space
    action_space: Space
    goal_space: Space
    step_period_s: float
    max_episode_steps: int
    success_keys: _containers.RepeatedScalarFieldContainer[str]
    last_time_index: int
    kernel: Kernel
    state_space: Space
    objects_json: str
    parameter_space: Space
    def __init__(self, id: _Optional[str] = ..., description: _Optional[str] = ..., options_json: _Optional[str] = ..., observation_space: _Optional[_Union[Space, _Mapping]] = ..., action_space: _Optional[_Union[Space, _Mapping]] = ..., goal_space: _Optional[_Union[Space, _Mapping]] = ..., step_period_s: _Optional[float] = ..., max_episode_steps: _Optional[int] = ..., success_keys: _Optional[_Iterable[str]] = ..., last_time_index: _Optional[int] = ..., kernel: _Optional[_Union[Kernel, _Mapping]] = ..., state_space: _Optional[_Union[Space, _Mapping]] = ..., objects_json: _Optional[str] = ..., parameter_space: _Optional[_Union[Space, _Mapping]] = ...) -> None: ...

class Kernel(_message.Message):
    __slots__ = ("name", "compiling", "reason")
    NAME_FIELD_NUMBER: _ClassVar[int]
    COMPILING_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    name: str
    compiling: bool
    reason: str
    def __init__(self, name: _Optional[str] = ..., compiling: bool = ..., reason: _Optional[str] = ...) -> None: ...

class GetKernelRequest(_message.Message):
    __slots__ = ("handle",)
    HANDLE_FIELD_NUMBER: _ClassVar[int]
    handle: int
    def __init__(self, handle: _Optional[int] = ...) -> None: ...

class GetKernelResponse(_message.Message):
    __slots__ = ("kernel",)
    KERNEL_FIELD_NUMBER: _ClassVar[int]
    kernel: Kernel
    def __init__(self, kernel: _Optional[_Union[Kernel, _Mapping]] = ...) -> None: ...

class ListEnvironmentsRequest(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class ListEnvironmentsResponse(_message.Message):
    __slots__ = ("environments",)
    ENVIRONMENTS_FIELD_NUMBER: _ClassVar[int]
    environments: _containers.RepeatedCompositeFieldContainer[EnvironmentInfo]
    def __init__(self, environments: _Optional[_Iterable[_Union[EnvironmentInfo, _Mapping]]] = ...) -> None: ...

class DescribeEnvironmentRequest(_message.Message):
    __slots__ = ("id", "options_json")
    ID_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_JSON_FIELD_NUMBER: _ClassVar[int]
    id: str
    options_json: str
    def __init__(self, id: _Optional[str] = ..., options_json: _Optional[str] = ...) -> None: ...

class DescribeEnvironmentResponse(_message.Message):
    __slots__ = ("info",)
    INFO_FIELD_NUMBER: _ClassVar[int]
    info: EnvironmentInfo
    def __init__(self, info: _Optional[_Union[EnvironmentInfo, _Mapping]] = ...) -> None: ...

class CreateEnvironmentRequest(_message.Message):
    __slots__ = ("id", "options_json", "count", "autoreset", "packed", "reports_episodes")
    ID_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_JSON_FIELD_NUMBER: _ClassVar[int]
    COUNT_FIELD_NUMBER: _ClassVar[int]
    AUTORESET_FIELD_NUMBER: _ClassVar[int]
    PACKED_FIELD_NUMBER: _ClassVar[int]
    REPORTS_EPISODES_FIELD_NUMBER: _ClassVar[int]
    id: str
    options_json: str
    count: int
    autoreset: Autoreset
    packed: bool
    reports_episodes: bool
    def __init__(self, id: _Optional[str] = ..., options_json: _Optional[str] = ..., count: _Optional[int] = ..., autoreset: _Optional[_Union[Autoreset, str]] = ..., packed: bool = ..., reports_episodes: bool = ...) -> None: ...

class CreateEnvironmentResponse(_message.Message):
    __slots__ = ("handle", "info", "realtime", "recorded")
    HANDLE_FIELD_NUMBER: _ClassVar[int]
    INFO_FIELD_NUMBER: _ClassVar[int]
    REALTIME_FIELD_NUMBER: _ClassVar[int]
    RECORDED_FIELD_NUMBER: _ClassVar[int]
    handle: int
    info: EnvironmentInfo
    realtime: bool
    recorded: bool
    def __init__(self, handle: _Optional[int] = ..., info: _Optional[_Union[EnvironmentInfo, _Mapping]] = ..., realtime: bool = ..., recorded: bool = ...) -> None: ...

class Outcomes(_message.Message):
    __slots__ = ("observations", "rewards", "terminated", "truncated", "success", "time_index", "action_repetitions", "errors", "byte_observations", "packed", "true_states", "states", "shared_bytes")
    OBSERVATIONS_FIELD_NUMBER: _ClassVar[int]
    REWARDS_FIELD_NUMBER: _ClassVar[int]
    TERMINATED_FIELD_NUMBER: _ClassVar[int]
    TRUNCATED_FIELD_NUMBER: _ClassVar[int]
    SUCCESS_FIELD_NUMBER: _ClassVar[int]
    TIME_INDEX_FIELD_NUMBER: _ClassVar[int]
    ACTION_REPETITIONS_FIELD_NUMBER: _ClassVar[int]
    ERRORS_FIELD_NUMBER: _ClassVar[int]
    BYTE_OBSERVATIONS_FIELD_NUMBER: _ClassVar[int]
    PACKED_FIELD_NUMBER: _ClassVar[int]
    TRUE_STATES_FIELD_NUMBER: _ClassVar[int]
    STATES_FIELD_NUMBER: _ClassVar[int]
    SHARED_BYTES_FIELD_NUMBER: _ClassVar[int]
    observations: bytes
    rewards: _containers.RepeatedScalarFieldContainer[float]
    terminated: _containers.RepeatedScalarFieldContainer[bool]
    truncated: _containers.RepeatedScalarFieldContainer[bool]
    success: _containers.RepeatedScalarFieldContainer[bool]
    time_index: _containers.RepeatedScalarFieldContainer[int]
    action_repetitions: _containers.RepeatedScalarFieldContainer[int]
    errors: _containers.RepeatedScalarFieldContainer[str]
    byte_observations: bytes
    packed: PackedOutcomes
    true_states: bytes
    states: bytes
    shared_bytes: _containers.RepeatedScalarFieldContainer[int]
    def __init__(self, observations: _Optional[bytes] = ..., rewards: _Optional[_Iterable[float]] = ..., terminated: _Optional[_Iterable[bool]] = ..., truncated: _Optional[_Iterable[bool]] = ..., success: _Optional[_Iterable[bool]] = ..., time_index: _Optional[_Iterable[int]] = ..., action_repetitions: _Optional[_Iterable[int]] = ..., errors: _Optional[_Iterable[str]] = ..., byte_observations: _Optional[bytes] = ..., packed: _Optional[_Union[PackedOutcomes, _Mapping]] = ..., true_states: _Optional[bytes] = ..., states: _Optional[bytes] = ..., shared_bytes: _Optional[_Iterable[int]] = ...) -> None: ...

class PackedOutcomes(_message.Message):
    __slots__ = ("rewards", "terminated", "truncated", "success", "time_index", "action_repetitions", "errors")
    REWARDS_FIELD_NUMBER: _ClassVar[int]
    TERMINATED_FIELD_NUMBER: _ClassVar[int]
    TRUNCATED_FIELD_NUMBER: _ClassVar[int]
    SUCCESS_FIELD_NUMBER: _ClassVar[int]
    TIME_INDEX_FIELD_NUMBER: _ClassVar[int]
    ACTION_REPETITIONS_FIELD_NUMBER: _ClassVar[int]
    ERRORS_FIELD_NUMBER: _ClassVar[int]
    rewards: bytes
    terminated: bytes
    truncated: bytes
    success: bytes
    time_index: bytes
    action_repetitions: bytes
    errors: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, rewards: _Optional[bytes] = ..., terminated: _Optional[bytes] = ..., truncated: _Optional[bytes] = ..., success: _Optional[bytes] = ..., time_index: _Optional[bytes] = ..., action_repetitions: _Optional[bytes] = ..., errors: _Optional[_Iterable[str]] = ...) -> None: ...

class WorldReset(_message.Message):
    __slots__ = ("index", "seed", "options_json", "large_seed")
    INDEX_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_JSON_FIELD_NUMBER: _ClassVar[int]
    LARGE_SEED_FIELD_NUMBER: _ClassVar[int]
    index: int
    seed: int
    options_json: str
    large_seed: str
    def __init__(self, index: _Optional[int] = ..., seed: _Optional[int] = ..., options_json: _Optional[str] = ..., large_seed: _Optional[str] = ...) -> None: ...

class ResetEnvironmentRequest(_message.Message):
    __slots__ = ("handle", "worlds", "shared")
    HANDLE_FIELD_NUMBER: _ClassVar[int]
    WORLDS_FIELD_NUMBER: _ClassVar[int]
    SHARED_FIELD_NUMBER: _ClassVar[int]
    handle: int
    worlds: _containers.RepeatedCompositeFieldContainer[WorldReset]
    shared: SharedStep
    def __init__(self, handle: _Optional[int] = ..., worlds: _Optional[_Iterable[_Union[WorldReset, _Mapping]]] = ..., shared: _Optional[_Union[SharedStep, _Mapping]] = ...) -> None: ...

class ResetEnvironmentResponse(_message.Message):
    __slots__ = ("outcomes",)
    OUTCOMES_FIELD_NUMBER: _ClassVar[int]
    outcomes: Outcomes
    def __init__(self, outcomes: _Optional[_Union[Outcomes, _Mapping]] = ...) -> None: ...

class StepEnvironmentRequest(_message.Message):
    __slots__ = ("handle", "actions")
    HANDLE_FIELD_NUMBER: _ClassVar[int]
    ACTIONS_FIELD_NUMBER: _ClassVar[int]
    handle: int
    actions: bytes
    def __init__(self, handle: _Optional[int] = ..., actions: _Optional[bytes] = ...) -> None: ...

class StepEnvironmentResponse(_message.Message):
    __slots__ = ("outcomes", "final_worlds", "final_outcomes")
    OUTCOMES_FIELD_NUMBER: _ClassVar[int]
    FINAL_WORLDS_FIELD_NUMBER: _ClassVar[int]
    FINAL_OUTCOMES_FIELD_NUMBER: _ClassVar[int]
    outcomes: Outcomes
    final_worlds: _containers.RepeatedScalarFieldContainer[int]
    final_outcomes: Outcomes
    def __init__(self, outcomes: _Optional[_Union[Outcomes, _Mapping]] = ..., final_worlds: _Optional[_Iterable[int]] = ..., final_outcomes: _Optional[_Union[Outcomes, _Mapping]] = ...) -> None: ...

class StreamStepsRequest(_message.Message):
    __slots__ = ("step", "shared", "rollout")
    STEP_FIELD_NUMBER: _ClassVar[int]
    SHARED_FIELD_NUMBER: _ClassVar[int]
    ROLLOUT_FIELD_NUMBER: _ClassVar[int]
    step: StepEnvironmentRequest
    shared: SharedStep
    rollout: RolloutRequest
    def __init__(self, step: _Optional[_Union[StepEnvironmentRequest, _Mapping]] = ..., shared: _Optional[_Union[SharedStep, _Mapping]] = ..., rollout: _Optional[_Union[RolloutRequest, _Mapping]] = ...) -> None: ...

class SharedStep(_message.Message):
    __slots__ = ("offset", "action_bytes")
    OFFSET_FIELD_NUMBER: _ClassVar[int]
    ACTION_BYTES_FIELD_NUMBER: _ClassVar[int]
    offset: int
    action_bytes: int
    def __init__(self, offset: _Optional[int] = ..., action_bytes: _Optional[int] = ...) -> None: ...

class StreamStepsResponse(_message.Message):
    __slots__ = ("step", "refusal", "rollout", "shared")
    STEP_FIELD_NUMBER: _ClassVar[int]
    REFUSAL_FIELD_NUMBER: _ClassVar[int]
    ROLLOUT_FIELD_NUMBER: _ClassVar[int]
    SHARED_FIELD_NUMBER: _ClassVar[int]
    step: StepEnvironmentResponse
    refusal: _error_pb2.Refusal
    rollout: RolloutResponse
    shared: bool
    def __init__(self, step: _Optional[_Union[StepEnvironmentResponse, _Mapping]] = ..., refusal: _Optional[_Union[_error_pb2.Refusal, _Mapping]] = ..., rollout: _Optional[_Union[RolloutResponse, _Mapping]] = ..., shared: bool = ...) -> None: ...

class ComputeRewardRequest(_message.Message):
    __slots__ = ("handle", "achieved_goals", "desired_goals", "states")
    HANDLE_FIELD_NUMBER: _ClassVar[int]
    ACHIEVED_GOALS_FIELD_NUMBER: _ClassVar[int]
    DESIRED_GOALS_FIELD_NUMBER: _ClassVar[int]
    STATES_FIELD_NUMBER: _ClassVar[int]
    handle: int
    achieved_goals: bytes
    desired_goals: bytes
    states: bytes
    def __init__(self, handle: _Optional[int] = ..., achieved_goals: _Optional[bytes] = ..., desired_goals: _Optional[bytes] = ..., states: _Optional[bytes] = ...) -> None: ...

class ComputeRewardResponse(_message.Message):
    __slots__ = ("rewards",)
    REWARDS_FIELD_NUMBER: _ClassVar[int]
    rewards: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, rewards: _Optional[_Iterable[float]] = ...) -> None: ...

class RenderEnvironmentRequest(_message.Message):
    __slots__ = ("handle", "index", "camera_json")
    HANDLE_FIELD_NUMBER: _ClassVar[int]
    INDEX_FIELD_NUMBER: _ClassVar[int]
    CAMERA_JSON_FIELD_NUMBER: _ClassVar[int]
    handle: int
    index: int
    camera_json: str
    def __init__(self, handle: _Optional[int] = ..., index: _Optional[int] = ..., camera_json: _Optional[str] = ...) -> None: ...

class RenderEnvironmentResponse(_message.Message):
    __slots__ = ("images", "rgb", "width_px")
    IMAGES_FIELD_NUMBER: _ClassVar[int]
    RGB_FIELD_NUMBER: _ClassVar[int]
    WIDTH_PX_FIELD_NUMBER: _ClassVar[int]
    images: bytes
    rgb: bytes
    width_px: int
    def __init__(self, images: _Optional[bytes] = ..., rgb: _Optional[bytes] = ..., width_px: _Optional[int] = ...) -> None: ...

class SaveStateRequest(_message.Message):
    __slots__ = ("handle",)
    HANDLE_FIELD_NUMBER: _ClassVar[int]
    handle: int
    def __init__(self, handle: _Optional[int] = ...) -> None: ...

class SaveStateResponse(_message.Message):
    __slots__ = ("states",)
    STATES_FIELD_NUMBER: _ClassVar[int]
    states: _containers.RepeatedScalarFieldContainer[bytes]
    def __init__(self, states: _Optional[_Iterable[bytes]] = ...) -> None: ...

class RestoreStateRequest(_message.Message):
    __slots__ = ("handle", "states", "worlds")
    HANDLE_FIELD_NUMBER: _ClassVar[int]
    STATES_FIELD_NUMBER: _ClassVar[int]
    WORLDS_FIELD_NUMBER: _ClassVar[int]
    handle: int
    states: _containers.RepeatedScalarFieldContainer[bytes]
    worlds: _containers.RepeatedScalarFieldContainer[int]
    def __init__(self, handle: _Optional[int] = ..., states: _Optional[_Iterable[bytes]] = ..., worlds: _Optional[_Iterable[int]] = ...) -> None: ...

class RestoreStateResponse(_message.Message):
    __slots__ = ("outcomes",)
    OUTCOMES_FIELD_NUMBER: _ClassVar[int]
    outcomes: Outcomes
    def __init__(self, outcomes: _Optional[_Union[Outcomes, _Mapping]] = ...) -> None: ...

class GetStateRequest(_message.Message):
    __slots__ = ("handle", "observed")
    HANDLE_FIELD_NUMBER: _ClassVar[int]
    OBSERVED_FIELD_NUMBER: _ClassVar[int]
    handle: int
    observed: bool
    def __init__(self, handle: _Optional[int] = ..., observed: bool = ...) -> None: ...

class GetStateResponse(_message.Message):
    __slots__ = ("states",)
    STATES_FIELD_NUMBER: _ClassVar[int]
    states: bytes
    def __init__(self, states: _Optional[bytes] = ...) -> None: ...

class NamedArray(_message.Message):
    __slots__ = ("name", "shape", "values")
    NAME_FIELD_NUMBER: _ClassVar[int]
    SHAPE_FIELD_NUMBER: _ClassVar[int]
    VALUES_FIELD_NUMBER: _ClassVar[int]
    name: str
    shape: _containers.RepeatedScalarFieldContainer[int]
    values: bytes
    def __init__(self, name: _Optional[str] = ..., shape: _Optional[_Iterable[int]] = ..., values: _Optional[bytes] = ...) -> None: ...

class GetParametersRequest(_message.Message):
    __slots__ = ("handle",)
    HANDLE_FIELD_NUMBER: _ClassVar[int]
    handle: int
    def __init__(self, handle: _Optional[int] = ...) -> None: ...

class GetParametersResponse(_message.Message):
    __slots__ = ("parameters",)
    PARAMETERS_FIELD_NUMBER: _ClassVar[int]
    parameters: _containers.RepeatedCompositeFieldContainer[NamedArray]
    def __init__(self, parameters: _Optional[_Iterable[_Union[NamedArray, _Mapping]]] = ...) -> None: ...

class ChangeWorldsRequest(_message.Message):
    __slots__ = ("handle", "worlds", "state", "parameters", "pushes", "randomization_json", "updates_randomization", "next_resets", "goals", "ends_episodes", "shown_rewards", "shown_success", "episode_start", "episode_steps")
    HANDLE_FIELD_NUMBER: _ClassVar[int]
    WORLDS_FIELD_NUMBER: _ClassVar[int]
    STATE_FIELD_NUMBER: _ClassVar[int]
    PARAMETERS_FIELD_NUMBER: _ClassVar[int]
    PUSHES_FIELD_NUMBER: _ClassVar[int]
    RANDOMIZATION_JSON_FIELD_NUMBER: _ClassVar[int]
    UPDATES_RANDOMIZATION_FIELD_NUMBER: _ClassVar[int]
    NEXT_RESETS_FIELD_NUMBER: _ClassVar[int]
    GOALS_FIELD_NUMBER: _ClassVar[int]
    ENDS_EPISODES_FIELD_NUMBER: _ClassVar[int]
    SHOWN_REWARDS_FIELD_NUMBER: _ClassVar[int]
    SHOWN_SUCCESS_FIELD_NUMBER: _ClassVar[int]
    EPISODE_START_FIELD_NUMBER: _ClassVar[int]
    EPISODE_STEPS_FIELD_NUMBER: _ClassVar[int]
    handle: int
    worlds: _containers.RepeatedScalarFieldContainer[int]
    state: _containers.RepeatedCompositeFieldContainer[NamedArray]
    parameters: _containers.RepeatedCompositeFieldContainer[NamedArray]
    pushes: _containers.RepeatedCompositeFieldContainer[NamedArray]
    randomization_json: str
    updates_randomization: bool
    next_resets: _containers.RepeatedCompositeFieldContainer[WorldReset]
    goals: _containers.RepeatedCompositeFieldContainer[WorldReset]
    ends_episodes: bool
    shown_rewards: _containers.RepeatedScalarFieldContainer[float]
    shown_success: _containers.RepeatedScalarFieldContainer[bool]
    episode_start: bytes
    episode_steps: _containers.RepeatedScalarFieldContainer[bytes]
    def __init__(self, handle: _Optional[int] = ..., worlds: _Optional[_Iterable[int]] = ..., state: _Optional[_Iterable[_Union[NamedArray, _Mapping]]] = ..., parameters: _Optional[_Iterable[_Union[NamedArray, _Mapping]]] = ..., pushes: _Optional[_Iterable[_Union[NamedArray, _Mapping]]] = ..., randomization_json: _Optional[str] = ..., updates_randomization: bool = ..., next_resets: _Optional[_Iterable[_Union[WorldReset, _Mapping]]] = ..., goals: _Optional[_Iterable[_Union[WorldReset, _Mapping]]] = ..., ends_episodes: bool = ..., shown_rewards: _Optional[_Iterable[float]] = ..., shown_success: _Optional[_Iterable[bool]] = ..., episode_start: _Optional[bytes] = ..., episode_steps: _Optional[_Iterable[bytes]] = ...) -> None: ...

class ChangeWorldsResponse(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class RolloutRequest(_message.Message):
    __slots__ = ("handle", "actions")
    HANDLE_FIELD_NUMBER: _ClassVar[int]
    ACTIONS_FIELD_NUMBER: _ClassVar[int]
    handle: int
    actions: bytes
    def __init__(self, handle: _Optional[int] = ..., actions: _Optional[bytes] = ...) -> None: ...

class RolloutResponse(_message.Message):
    __slots__ = ("states",)
    STATES_FIELD_NUMBER: _ClassVar[int]
    states: bytes
    def __init__(self, states: _Optional[bytes] = ...) -> None: ...

class CloseEnvironmentRequest(_message.Message):
    __slots__ = ("handle",)
    HANDLE_FIELD_NUMBER: _ClassVar[int]
    handle: int
    def __init__(self, handle: _Optional[int] = ...) -> None: ...

class CloseEnvironmentResponse(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...
