"""What a robot is, and what it is doing now."""

from dataclasses import dataclass
from typing import Any, Literal

from ._arguments import FloatArray, decode_vector
from ._gen import robot_pb2
from ._json import parse_json
from .diagnostics import Diagnostic, LoopTiming, decode_diagnostic, decode_timing
from .step import Observation, Status, decode_observation, decode_status

LoopMode = Literal["realtime", "lockstep"]
RobotPhase = Literal["starting", "idle", "resetting", "running", "fault", "stopping"]

_PHASES: dict[int, RobotPhase] = {
    robot_pb2.ROBOT_PHASE_STARTING: "starting",
    robot_pb2.ROBOT_PHASE_IDLE: "idle",
    robot_pb2.ROBOT_PHASE_RESETTING: "resetting",
    robot_pb2.ROBOT_PHASE_RUNNING: "running",
    robot_pb2.ROBOT_PHASE_FAULT: "fault",
    robot_pb2.ROBOT_PHASE_STOPPING: "stopping",
}


@dataclass(frozen=True, eq=False)
class RobotInfo:
    """What never changes while a server runs. Each array has one value per joint."""

    server_version: str
    driver: str
    mode: LoopMode
    hardware: bool
    """Whether errors stay latched until a reset."""
    tracks_object: bool
    """As it was on connecting. It becomes true once a pose has been published."""
    joint_names: tuple[str, ...]
    period_s: float
    history_length: int
    """How many of the newest steps can be read."""
    max_torque_nm: float
    initial_position_rad: FloatArray
    soft_lower_rad: FloatArray
    """Beyond the soft limits a joint is pulled back."""
    soft_upper_rad: FloatArray
    hard_lower_rad: FloatArray
    """Beyond the hard limits the robot stops with an error."""
    hard_upper_rad: FloatArray
    default_kp: FloatArray
    """N·m/rad."""
    default_kd: FloatArray
    """N·m·s/rad."""
    safety_kd: FloatArray
    """Velocity damping in N·m·s/rad, always applied."""
    server_id: str = ""
    """Differs each time a server starts."""
    robot_model: str = "pro"
    """One of "pro", "edu", or "other" for a robot whose geometry is not known."""
    base_height_m: float = 0.29
    """How far the upper joints' axes are above the table. 0 if that is not known."""
    objects: tuple[dict[str, Any], ...] = ()
    """What lies in the arena, in the form of the option ``objects``. On a real robot, what ``--object`` says."""


@dataclass(frozen=True)
class RecordingStatus:
    """How ``serve --record`` is doing."""

    path: str
    error: str
    """Why the file cannot be written now. Empty if it can."""
    lost_steps: int


@dataclass(frozen=True, eq=False)
class RobotState:
    """What the robot is doing now, in a run or not."""

    phase: RobotPhase
    run: int
    """The latest run's number. 0 before the first, and after a reset."""
    t: int
    """That run's newest step, or -1 if it has none."""
    controller: str
    """Who holds the robot. Empty if nobody does."""
    queued_actions: int
    status: Status
    end_reason: str
    """Why the latest run ended. Empty while it lasts."""
    observation: Observation
    applied_torque: FloatArray
    """N·m sent to the motors in the latest cycle."""
    timing: LoopTiming | None
    """None in lockstep mode."""
    devices: tuple[Diagnostic, ...]
    """The latest report of each board and sensor."""
    recording: RecordingStatus | None = None
    """None unless the server records."""


def decode_info(message: robot_pb2.DescribeRobotResponse) -> RobotInfo:
    return RobotInfo(
        server_version=message.server_version,
        driver=message.driver,
        mode="lockstep" if message.mode == robot_pb2.LOOP_MODE_LOCKSTEP else "realtime",
        hardware=message.hardware,
        tracks_object=message.tracks_object,
        joint_names=tuple(message.joint_names),
        period_s=message.period_s,
        history_length=message.history_length,
        max_torque_nm=message.max_torque_nm,
        initial_position_rad=decode_vector(message.initial_position_rad),
        soft_lower_rad=decode_vector(message.soft_lower_rad),
        soft_upper_rad=decode_vector(message.soft_upper_rad),
        hard_lower_rad=decode_vector(message.hard_lower_rad),
        hard_upper_rad=decode_vector(message.hard_upper_rad),
        default_kp=decode_vector(message.default_kp),
        default_kd=decode_vector(message.default_kd),
        safety_kd=decode_vector(message.safety_kd),
        server_id=message.server_id,
        # Release 0.1 sends neither.
        robot_model=message.robot_model or RobotInfo.robot_model,
        base_height_m=message.base_height_m if message.robot_model else RobotInfo.base_height_m,
        objects=tuple(parse_json("the robot's objects", message.objects_json or "[]")),
    )


def decode_state(message: robot_pb2.GetRobotStateResponse) -> RobotState:
    return RobotState(
        phase=_PHASES[message.phase],
        run=message.run,
        t=message.t,
        controller=message.controller,
        queued_actions=message.queued_actions,
        status=decode_status(message.status),
        end_reason=message.end_reason,
        observation=decode_observation(message.observation),
        applied_torque=decode_vector(message.applied_torque),
        timing=decode_timing(message.timing) if message.HasField("timing") else None,
        devices=tuple(map(decode_diagnostic, message.devices)),
        recording=_decode_recording(message.recording) if message.HasField("recording") else None,
    )


def _decode_recording(message: robot_pb2.RecordingStatus) -> RecordingStatus:
    return RecordingStatus(message.path, message.error, message.lost_steps)
