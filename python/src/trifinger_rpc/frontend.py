"""The robot as time series of actions and observations."""

from __future__ import annotations

import reprlib
import sys
import threading
import weakref
from collections.abc import Generator, Iterable
from contextlib import closing
from typing import ClassVar, SupportsIndex, TypeAlias, TypeVar

from numpy.typing import ArrayLike

from ._arguments import MAX_UINT32, FloatArray, as_integer, as_time_index, as_timeout
from ._gen import camera_pb2, robot_pb2
from ._transport.connection import Connection
from ._transport.credentials import Tls
from ._transport.greeting import greet
from ._transport.run import Run
from ._transport.stopping import emergency_stop, take_over
from .action import Action
from .camera import CameraCalibration, CameraDecoder, CameraObservation, ObjectCameraObservation, decode_calibration
from .diagnostics import WatchedDiagnostic, decode_diagnostic
from .errors import CameraError, InvalidArgumentError, UnsupportedError
from .kinematics import InverseKinematicsResult, solve_forward, solve_inverse
from .robot import RobotInfo, RobotState, decode_state
from .step import (
    Observation,
    Status,
    Step,
    WatchedStep,
    decode_action,
    decode_observation,
    decode_status,
    decode_step,
)

_Self = TypeVar("_Self", bound="TriFingerPlatformFrontend")
_Action: TypeAlias = Action  # Inside the frontend, the plain name means the attribute.


class TriFingerPlatformFrontend:
    """A connection to a real or simulated robot. Its first action starts a run, and makes it the controller.

    A getter answers at once for a past step, waits for a future one, and raises for one that has left the time series.
    Every ``timeout`` is in seconds, and None means no limit. Ctrl-C in a call that waits drops what is queued.
    """

    Action: ClassVar[type[_Action]] = _Action

    def __init__(
        self, address: str | None = None, *, token: str | None = None, tls: Tls = None, timeout: float | None = 5.0
    ) -> None:
        """Connects to ``address``, as HOST:PORT. The default is ``TRIFINGER_ADDRESS``, else 127.0.0.1:50051."""
        self._connection = Connection(address, token, tls)
        try:
            self._info = greet(self._connection, timeout)
        except BaseException:
            self._connection.close()
            raise
        self._run = Run(self._connection, self._info)
        self._cameras = CameraDecoder(self._connection)
        self._finalizer = weakref.finalize(self, _close_abandoned, self._run)

    @property
    def address(self) -> str:
        return self._connection.address

    @property
    def info(self) -> RobotInfo:
        """Joints, limits, driver and mode."""
        return self._info

    def append_desired_action(self, action: _Action, *, timeout: float | None = None) -> int:
        """Queues an action, and returns the step at which it is applied. Waits while the queue is full."""
        return self._run.append((action,), timeout)

    def append_desired_actions(self, actions: Iterable[_Action], *, timeout: float | None = None) -> range:
        """Queues 1 to 10,000 actions for consecutive steps, all or nothing, and returns those steps."""
        if not isinstance(actions, Iterable):
            raise InvalidArgumentError(f"actions is {reprlib.repr(actions)}; it must be a list of Action")
        batch = list(actions)
        t = self._run.append(batch, timeout)
        return range(t, t + len(batch))

    def get_robot_observation(self, t: SupportsIndex, *, timeout: float | None = None) -> Observation:
        """The state at the moment action ``t`` starts, so not yet affected by it."""
        return decode_observation(self._run.get_observed_step(t, timeout).observation)

    get_observation = get_robot_observation

    def get_camera_observation(self, t: SupportsIndex, *, timeout: float | None = None) -> CameraObservation:
        """The newest camera frame available at step ``t``. Its images cost nothing until they are used."""
        return self._cameras.decode(self._run.get_observed_step(t, timeout))

    def get_camera_calibration(self, *, timeout: float | None = None) -> list[CameraCalibration]:
        """What the server draws images and goal masks with, camera by camera."""
        request = camera_pb2.GetCalibrationRequest()
        reply = self._connection.call(
            "CameraService/GetCalibration", request, camera_pb2.GetCalibrationResponse, timeout
        )
        return [decode_calibration(camera) for camera in reply.cameras]

    def get_desired_action(self, t: SupportsIndex, *, timeout: float | None = None) -> _Action:
        """What the controller sent for step ``t``."""
        return decode_action(self._run.get_whole_step(t, timeout).desired_action)

    def get_applied_action(self, t: SupportsIndex, *, timeout: float | None = None) -> _Action:
        """What the safety checks made of the desired action."""
        return decode_action(self._run.get_whole_step(t, timeout).applied_action)

    def get_robot_status(self, t: SupportsIndex, *, timeout: float | None = None) -> Status:
        """Repetitions and errors of step ``t``."""
        return decode_status(self._run.get_whole_step(t, timeout).status)

    get_status = get_robot_status

    def get_timestamp_ms(self, t: SupportsIndex, *, timeout: float | None = None) -> float:
        """Unix time in realtime mode, simulated time since step 0 in lockstep mode."""
        return self._run.get_observed_step(t, timeout).timestamp_ms

    def get_current_timeindex(self, *, timeout: float | None = None) -> int:
        """The newest step. Raises `NoRunError` before the first action."""
        return self._run.get_newest_t(timeout)

    def wait_until_timeindex(self, t: SupportsIndex, *, timeout: float | None = None) -> None:
        """Returns once step ``t`` has its observation."""
        self._run.get_observed_step(t, timeout)

    def get_step(self, t: SupportsIndex, *, timeout: float | None = None) -> Step:
        """Observation, camera frame, actions and status of step ``t``."""
        return decode_step(self._run.get_whole_step(t, timeout), self._cameras)

    def get_steps(self, t: SupportsIndex, count: SupportsIndex, *, timeout: float | None = None) -> list[Step]:
        """``count`` consecutive steps from ``t`` on, in one call. Waits for the last."""
        request = robot_pb2.GetStepsRequest(
            t=as_time_index(t), count=as_integer("count", count, 1, MAX_UINT32), run=self._run.number
        )
        with self._run.waiting():
            reply = self._connection.call("RobotService/GetSteps", request, robot_pb2.GetStepsResponse, timeout)
        return [decode_step(step, self._cameras) for step in reply.steps]

    def watch_steps(
        self, *, every: SupportsIndex | None = None, timeout: float | None = None
    ) -> Generator[WatchedStep, None, None]:
        """Yields every N-th step from now on, and each run's last. A step's ``missed`` tells of a gap before it.

        ``every`` defaults to the server's streaming divider. ``timeout`` limits the whole iteration.
        """
        request = robot_pb2.WatchStepsRequest(every=0 if every is None else as_integer("every", every, 1, MAX_UINT32))
        groups = self._connection.stream("RobotService/WatchSteps", request, robot_pb2.WatchStepsResponse, timeout)
        return self._ungroup(groups)

    def _ungroup(
        self, groups: Generator[robot_pb2.WatchStepsResponse, None, None]
    ) -> Generator[WatchedStep, None, None]:
        # A method, so that the iterator keeps the frontend from being collected and closed.
        missed = 0
        with closing(groups), self._run.waiting():
            for group in groups:
                missed += group.missed
                for step in group.steps:
                    yield WatchedStep(**vars(decode_step(step, self._cameras)), missed=missed)
                    missed = 0

    def watch_diagnostics(self, *, timeout: float | None = None) -> Generator[WatchedDiagnostic, None, None]:
        """Yields the server's recent diagnostics, then each new one. ``timeout`` limits the whole iteration."""
        request = robot_pb2.WatchDiagnosticsRequest()
        method = "RobotService/WatchDiagnostics"
        with closing(self._connection.stream(method, request, robot_pb2.WatchDiagnosticsResponse, timeout)) as replies:
            for reply in replies:
                yield WatchedDiagnostic(**vars(decode_diagnostic(reply.diagnostic)), missed=reply.missed)

    def get_state(self, *, timeout: float | None = None) -> RobotState:
        """What the robot is doing now, in a run or not."""
        return decode_state(self._run.get_state(timeout))

    def forward_kinematics(self, joint_positions: ArrayLike, *, timeout: float | None = None) -> FloatArray:
        """Fingertip positions in m from the table's centre, with shape (fingers, 3)."""
        return solve_forward(self._connection, joint_positions, timeout)[0]

    def tip_jacobians(self, joint_positions: ArrayLike, *, timeout: float | None = None) -> FloatArray:
        """m/rad, with shape (fingers, 3, 3): per finger, a row per coordinate and a column per joint."""
        return solve_forward(self._connection, joint_positions, timeout)[1]

    def inverse_kinematics(
        self, tip_positions: ArrayLike, initial_guess: ArrayLike | None = None, *, timeout: float | None = None
    ) -> InverseKinematicsResult:
        """Joint positions that bring the tips nearest to ``tip_positions``, and the distances left.

        The search starts at ``initial_guess``, by default the initial position.
        """
        return solve_inverse(self._connection, tip_positions, initial_guess, timeout)

    def drop_queued(self, *, timeout: float | None = None) -> None:
        """Drops this frontend's queued actions or commands. Its run goes on."""
        self._run.drop_queued(timeout)

    def take_over(self, *, timeout: float | None = None) -> None:
        """Ends the run that another frontend or environment of this process holds, if there is one."""
        take_over(self._connection, timeout)

    def end_run(self, *, drop_queued: bool = False, timeout: float | None = None) -> None:
        """Ends this frontend's run, if any, once its queued actions are done. The next action starts a new one."""
        self._run.end(bool(drop_queued), timeout)

    def reset(self, *, timeout: float | None = None) -> None:
        """Ends this frontend's run, clears any error, and waits until the robot is at its initial position."""
        self._run.reset(timeout)

    def test_end_stops(self, *, timeout: float | None = None) -> tuple[list[float], list[float]]:
        """Ends this frontend's run, visits the end stops, and returns each joint's shift and slip in rad.

        Both lists are empty if the robot did not home on end stops.
        """
        result = self._run.test_end_stops(timeout)
        return list(result.shift_rad), list(result.slip_rad)

    def emergency_stop(self, reason: str = "", *, timeout: float | None = None) -> None:
        """Ends any client's run with zero torque, which holds until `reset`. It works on a closed frontend too."""
        emergency_stop(self._connection, reason, timeout)

    def close(self, *, drop_queued: bool = False, timeout: float | None = None) -> None:
        """As `end_run`, then disconnects. It never fails, and closing again does nothing."""
        timeout = as_timeout(timeout)
        if self._finalizer.detach():
            self._run.close(bool(drop_queued), timeout)

    def __enter__(self: _Self) -> _Self:
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        self.close(drop_queued=isinstance(error, KeyboardInterrupt))


class TriFingerPlatformWithObjectFrontend(TriFingerPlatformFrontend):
    """A frontend whose camera observations carry the object's pose. Refuses a robot that tracks none."""

    def __init__(
        self, address: str | None = None, *, token: str | None = None, tls: Tls = None, timeout: float | None = 5.0
    ) -> None:
        super().__init__(address, token=token, tls=tls, timeout=timeout)
        if not self.info.tracks_object:
            self.close()
            raise UnsupportedError(
                f"the robot at {self.address} tracks no object; "
                "serve it with --track cube, or a simulator with --object cube, publish poses, "
                "or use TriFingerPlatformFrontend"
            )

    def get_camera_observation(self, t: SupportsIndex, *, timeout: float | None = None) -> ObjectCameraObservation:
        """The newest camera frame available at step ``t``, with the object's pose."""
        observation = super().get_camera_observation(t, timeout=timeout)
        if isinstance(observation, ObjectCameraObservation):
            return observation
        raise CameraError(f"the frame of step {t} came before the first published pose; use a later step")


def _close_abandoned(run: Run) -> None:
    """Runs at garbage collection or interpreter exit."""
    # Python keeps the exception that ended the program. At a prompt it would be that of some earlier statement.
    interrupted = isinstance(getattr(sys, "last_value", None), KeyboardInterrupt) and not hasattr(sys, "ps1")
    if threading.current_thread().daemon:  # The collector may run on a thread of gRPC's, which closing waits for.
        threading.Thread(target=run.close, args=(interrupted, None), daemon=False).start()
    else:
        run.close(drop_queued=interrupted, timeout=None)
