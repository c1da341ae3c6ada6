"""Control a real or simulated TriFinger robot over gRPC."""

from .action import Action
from .camera import CameraCalibration, CameraFrame, CameraObservation, ObjectCameraObservation, ObjectPose
from .diagnostics import Diagnostic, DurationStats, LoopTiming, WatchedDiagnostic
from .env import TriFingerEnv
from .errors import (
    CameraError,
    DeadlineExceededError,
    InvalidArgumentError,
    LimitExceededError,
    NoRunError,
    ResetNeededError,
    RobotBusyError,
    RobotError,
    RunEndedError,
    ServerUnavailableError,
    TimeIndexExpiredError,
    TriFingerError,
    UnsupportedError,
)
from .frontend import TriFingerPlatformFrontend, TriFingerPlatformWithObjectFrontend
from .images import convert_image
from .kinematics import InverseKinematicsResult
from .publisher import CameraPublisher
from .registry import EnvironmentInfo, list_environments, register_environment
from .robot import RobotInfo, RobotState
from .step import (
    ErrorStatus,
    ForceTorque,
    Observation,
    Saturation,
    Status,
    Step,
    WatchedStep,
)
from .vector_env import TriFingerVectorEnv

__version__ = "0.1.0"

__all__ = [
    "Action",
    "CameraCalibration",
    "CameraError",
    "CameraFrame",
    "CameraObservation",
    "CameraPublisher",
    "DeadlineExceededError",
    "Diagnostic",
    "DurationStats",
    "EnvironmentInfo",
    "ErrorStatus",
    "ForceTorque",
    "InvalidArgumentError",
    "InverseKinematicsResult",
    "LimitExceededError",
    "LoopTiming",
    "NoRunError",
    "ObjectCameraObservation",
    "ObjectPose",
    "Observation",
    "ResetNeededError",
    "RobotBusyError",
    "RobotError",
    "RobotInfo",
    "RobotState",
    "RunEndedError",
    "Saturation",
    "ServerUnavailableError",
    "Status",
    "Step",
    "TimeIndexExpiredError",
    "TriFingerEnv",
    "TriFingerError",
    "TriFingerPlatformFrontend",
    "TriFingerPlatformWithObjectFrontend",
    "TriFingerVectorEnv",
    "UnsupportedError",
    "WatchedDiagnostic",
    "WatchedStep",
    "convert_image",
    "list_environments",
    "register_environment",
]
