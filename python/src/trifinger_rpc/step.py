"""The data of one control step. Every array belongs to the caller, who may change it."""

from __future__ import annotations

import enum
from dataclasses import dataclass
from typing import ClassVar, TypeAlias

from ._arguments import FloatArray, decode_vector
from ._gen import step_pb2
from .action import Action
from .camera import CameraDecoder, CameraObservation


class Saturation(enum.IntEnum):
    """Whether a force-torque channel is at the end of its range."""

    NONE = 0
    LOW = 1
    HIGH = 2
    UNKNOWN = 3
    """Some channel is saturated, and the sensor's firmware does not say which."""


@dataclass(frozen=True, eq=False)
class ForceTorque:
    """The reading of a six-axis sensor."""

    wrench: FloatArray
    """Three forces in N, then three torques in N·m. NaN with no reading."""
    saturation: tuple[Saturation, ...]


@dataclass(frozen=True, eq=False)
class Observation:
    """The robot's state at the start of a step, so not yet affected by that step's action."""

    position: FloatArray
    """rad, per joint."""
    velocity: FloatArray
    """rad/s, per joint."""
    torque: FloatArray
    """Measured N·m, per joint."""
    tip_force: FloatArray
    """Unitless, in [0, 1], per finger. Not zero at no contact."""
    motor_temperature: FloatArray
    """°C, per joint, NaN with no reading. Empty unless a temperature sensor is configured."""
    force_torque: tuple[ForceTorque, ...]
    """One for each configured sensor."""


class ErrorStatus(enum.IntEnum):
    """Which part stopped the robot."""

    NO_ERROR = 0
    DRIVER_ERROR = 1
    """The robot or its driver failed, or a joint passed a hard limit."""
    BACKEND_ERROR = 2
    """A run limit was passed, or someone asked for an emergency stop."""


_ErrorStatus: TypeAlias = ErrorStatus  # Inside Status, the plain name means the attribute.


@dataclass(frozen=True)
class Status:
    """Repetitions and errors of one step. A step with an error is its run's last."""

    ErrorStatus: ClassVar[type[_ErrorStatus]] = _ErrorStatus

    action_repetitions: int
    """Steps in a row, this one included, that repeated the previous action because none was queued."""
    error_status: _ErrorStatus
    error_message: str

    def has_error(self) -> bool:
        return self.error_status != ErrorStatus.NO_ERROR

    def get_error_message(self) -> str:
        """Empty unless there is an error."""
        return self.error_message


@dataclass(frozen=True, eq=False)
class Step:
    """All that is known of one step."""

    run: int
    """The run's number, from 1."""
    t: int
    timestamp_ms: float
    """Unix time in realtime mode, simulated time since step 0 in lockstep mode."""
    observation: Observation
    camera_observation: CameraObservation | None
    """None if there is no frame, or the cameras have stalled."""
    desired_action: Action
    applied_action: Action
    status: Status


@dataclass(frozen=True, eq=False)
class WatchedStep(Step):
    """An item of ``watch_steps``."""

    missed: int
    """Steps due just before this one that were lost because the reader fell behind."""


def decode_observation(message: step_pb2.Observation) -> Observation:
    return Observation(
        decode_vector(message.position),
        decode_vector(message.velocity),
        decode_vector(message.torque),
        decode_vector(message.tip_force),
        decode_vector(message.motor_temperature),
        tuple(map(_decode_force_torque, message.force_torque[:])),
    )


def _decode_force_torque(message: step_pb2.ForceTorque) -> ForceTorque:
    return ForceTorque(decode_vector(message.wrench), tuple(map(Saturation, message.saturation)))


def decode_action(message: step_pb2.Action) -> Action:
    vectors = (message.torque, message.position, message.position_kp, message.position_kd)
    return Action(*(vector[:] or None for vector in vectors))


def decode_status(message: step_pb2.Status) -> Status:
    return Status(message.action_repetitions, ErrorStatus(message.error_status), message.error_message)


def decode_step(message: step_pb2.Step, cameras: CameraDecoder) -> Step:
    has_frame = message.HasField("camera") and not message.camera.error
    return Step(
        run=message.run,
        t=message.t,
        timestamp_ms=message.timestamp_ms,
        observation=decode_observation(message.observation),
        camera_observation=cameras.decode(message) if has_frame else None,
        desired_action=decode_action(message.desired_action),
        applied_action=decode_action(message.applied_action),
        status=decode_status(message.status),
    )
