"""Every way in which a call can be refused. The classes mirror ``ErrorReason`` in the proto."""

import gymnasium


class TriFingerError(Exception):
    """Base of every refusal. The message names the cause and the way out."""


class InvalidArgumentError(TriFingerError, ValueError):
    """A value is malformed or out of range. Nothing was changed."""


class TimeIndexExpiredError(TriFingerError, IndexError, ValueError):
    """The step has left the time series."""


class NoRunError(TriFingerError, RuntimeError):
    """No action has been sent yet, so there is no step."""


class ResetNeededError(NoRunError, gymnasium.error.ResetNeeded):
    """An environment was stepped before a reset, or after its episode's end."""


class RunEndedError(TriFingerError, RuntimeError):
    """The run is over, so the step or action can no longer happen."""


class RobotError(RunEndedError):
    """The run is over because of a fault or an emergency stop."""


class ServerRestartedError(RunEndedError):
    """The server process that had the run or the environment has been replaced by another."""


class RobotBusyError(TriFingerError, RuntimeError):
    """Another client controls the robot."""


class UnsupportedError(TriFingerError, RuntimeError):
    """This robot or mode cannot do what was asked."""


class CameraError(TriFingerError, RuntimeError):
    """There is no camera frame, or it is too old, or it has no images."""


class LimitExceededError(TriFingerError, ValueError):
    """The request is larger than a documented limit."""


class ServerUnavailableError(TriFingerError, ConnectionError):
    """No server answers at the address, or it is starting or shutting down."""


class DeadlineExceededError(TriFingerError, TimeoutError):
    """The call's time limit passed."""


class UnauthenticatedError(TriFingerError, PermissionError):
    """The server needs a token, and got none or an unknown one."""


class PermissionDeniedError(TriFingerError, PermissionError):
    """The read-only token cannot do this."""


class RecordingError(TriFingerError):
    """A file cannot be read as a recording, or not all of it."""


class ForeignRecordingError(RecordingError):
    """It is not a recording: not MCAP, or another program's."""


class NewerRecordingError(RecordingError):
    """A later release wrote it, in a format that this one would misread."""


class TruncatedRecordingError(RecordingError):
    """It stops before its end: its server was killed or is still writing, or a copy was cut short."""


class DamagedRecordingError(RecordingError):
    """Some of its bytes are not those that were written."""


class TaskError(InvalidArgumentError):
    """A method of a task in Python raised, or returned something that cannot be used."""
