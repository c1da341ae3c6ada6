"""Control a real or simulated TriFinger robot over gRPC."""

from ._tasks.registry import register_task
from .action import Action
from .camera import CameraCalibration, CameraFrame, CameraObservation, ObjectCameraObservation, ObjectPose
from .command import CommandEvent, Duration, Iteration, Mode, Speed
from .command_frontend import CommandFrontend
from .diagnostics import Diagnostic, DurationStats, LoopTiming, WatchedDiagnostic
from .env import TriFingerEnv
from .errors import (
    CameraError,
    DamagedRecordingError,
    DeadlineExceededError,
    ForeignRecordingError,
    InvalidArgumentError,
    LimitExceededError,
    NewerRecordingError,
    NoRunError,
    PermissionDeniedError,
    RecordingError,
    ResetNeededError,
    RobotBusyError,
    RobotError,
    RunEndedError,
    ServerRestartedError,
    ServerUnavailableError,
    TaskError,
    TimeIndexExpiredError,
    TriFingerError,
    TruncatedRecordingError,
    UnauthenticatedError,
    UnsupportedError,
)
from .frontend import TriFingerPlatformFrontend, TriFingerPlatformWithObjectFrontend
from .images import convert_image
from .kinematics import InverseKinematicsResult
from .publisher import CameraPublisher
from .recorded_episode import RecordedEpisode
from .recorded_run import RecordedActions, RecordedImages, RecordedPoses, RecordedRun
from .recording import Recording, RecordingGap, read_episodes, read_recording
from .registry import EnvironmentInfo, list_environments, register_environment
from .robot import RecordingStatus, RobotInfo, RobotState
from .state import State
from .step import (
    ErrorStatus,
    ForceTorque,
    Observation,
    Saturation,
    Status,
    Step,
    WatchedStep,
)
from .task import Box, Capsule, Sphere, Task
from .vector_env import TriFingerVectorEnv

__version__ = "0.2.0"

__all__ = [
    "Action",
    "Box",
    "CameraCalibration",
    "CameraError",
    "CameraFrame",
    "CameraObservation",
    "CameraPublisher",
    "Capsule",
    "CommandEvent",
    "CommandFrontend",
    "DamagedRecordingError",
    "DeadlineExceededError",
    "Diagnostic",
    "Duration",
    "DurationStats",
    "EnvironmentInfo",
    "ErrorStatus",
    "ForceTorque",
    "ForeignRecordingError",
    "InvalidArgumentError",
    "InverseKinematicsResult",
    "Iteration",
    "LimitExceededError",
    "LoopTiming",
    "Mode",
    "NewerRecordingError",
    "NoRunError",
    "ObjectCameraObservation",
    "ObjectPose",
    "Observation",
    "PermissionDeniedError",
    "RecordedActions",
    "RecordedEpisode",
    "RecordedImages",
    "RecordedPoses",
    "RecordedRun",
    "Recording",
    "RecordingError",
    "RecordingGap",
    "RecordingStatus",
    "ResetNeededError",
    "RobotBusyError",
    "RobotError",
    "RobotInfo",
    "RobotState",
    "RunEndedError",
    "Saturation",
    "ServerRestartedError",
    "ServerUnavailableError",
    "Speed",
    "Sphere",
    "State",
    "Status",
    "Step",
    "Task",
    "TaskError",
    "TimeIndexExpiredError",
    "TriFingerEnv",
    "TriFingerError",
    "TriFingerPlatformFrontend",
    "TriFingerPlatformWithObjectFrontend",
    "TriFingerVectorEnv",
    "TruncatedRecordingError",
    "UnauthenticatedError",
    "UnsupportedError",
    "WatchedDiagnostic",
    "WatchedStep",
    "convert_image",
    "list_environments",
    "read_episodes",
    "read_recording",
    "register_environment",
    "register_task",
]
