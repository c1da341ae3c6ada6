"""Control a real or simulated TriFinger robot over gRPC."""

from .action import Action
from .diagnostics import Diagnostic, DurationStats, LoopTiming, WatchedDiagnostic
from .errors import (
    DeadlineExceededError,
    InvalidArgumentError,
    LimitExceededError,
    NoRunError,
    RobotBusyError,
    RobotError,
    RunEndedError,
    ServerUnavailableError,
    TimeIndexExpiredError,
    TriFingerError,
    UnsupportedError,
)
from .frontend import TriFingerPlatformFrontend, TriFingerPlatformWithObjectFrontend
from .kinematics import InverseKinematicsResult
from .robot import RobotInfo, RobotState
from .step import (
    CameraFrame,
    CameraObservation,
    ErrorStatus,
    ForceTorque,
    ObjectCameraObservation,
    ObjectPose,
    Observation,
    Saturation,
    Status,
    Step,
    WatchedStep,
)

__version__ = "0.1.0"

__all__ = [
    "Action",
    "CameraFrame",
    "CameraObservation",
    "DeadlineExceededError",
    "Diagnostic",
    "DurationStats",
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
    "TriFingerError",
    "TriFingerPlatformFrontend",
    "TriFingerPlatformWithObjectFrontend",
    "UnsupportedError",
    "WatchedDiagnostic",
    "WatchedStep",
]
