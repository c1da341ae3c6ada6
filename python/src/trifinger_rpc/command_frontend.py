"""The robot driven by per-joint commands, which it interpolates itself."""

from __future__ import annotations

import numbers
import reprlib
from collections.abc import Generator
from contextlib import closing
from typing import SupportsIndex

from ._arguments import MAX_UINT32, FloatArray, as_integer, as_time_index, decode_vector
from ._gen import motion_pb2
from ._gen.motion_pb2 import PulseRequest
from ._transport.credentials import Tls
from .command import CommandEvent, CommandStage, Duration, Iteration, Mode, Speed, Timing
from .errors import InvalidArgumentError
from .frontend import TriFingerPlatformFrontend
from .step import Step, decode_step

_STAGES: dict[int, CommandStage] = {
    motion_pb2.COMMAND_STAGE_RECEIVED: "received",
    motion_pb2.COMMAND_STAGE_STARTED: "started",
    motion_pb2.COMMAND_STAGE_COMPLETED: "completed",
}


class CommandFrontend(TriFingerPlatformFrontend):
    """Moves joints by commands instead of by one action per step. The first pulse starts a run.

    In lockstep mode, time passes only while a call of the controller's waits.
    """

    def __init__(
        self, address: str | None = None, *, token: str | None = None, tls: Tls = None, timeout: float | None = 5.0
    ) -> None:
        super().__init__(address, token=token, tls=tls, timeout=timeout)
        self._buffer: list[motion_pb2.MotionCommand] = []
        self._last_id = 0
        self._prepared: motion_pb2.CommandMarks | None = None
        self._next: tuple[tuple[str, int], int] | None = None
        """The run, and its step that `wait_for_next` gives next."""

    def add_command(
        self, joint: SupportsIndex | str, position: float, timing: Timing | None = None, mode: Mode = Mode.QUEUE
    ) -> int:
        """Buffers a command for a joint's index or name, and returns its id. With no timing it takes one step."""
        names = self.info.joint_names
        if isinstance(joint, str) and joint not in names:
            raise InvalidArgumentError(f"there is no joint {joint!r}; use an index, or one of {', '.join(names)}")
        index = names.index(joint) if isinstance(joint, str) else as_integer("joint", joint, -(2**31), 2**31 - 1)
        return self._add(motion_pb2.MotionCommand(joint=index, position=_as_real("position", position)), timing, mode)

    def add_reinit_command(self, timing: Timing | None = None) -> None:
        """Buffers commands that overwrite every joint's with `initial_states`."""
        for joint in range(self.get_nb_actuators()):
            self._add(motion_pb2.MotionCommand(joint=joint), timing, Mode.OVERWRITE)

    def purge(self, *, timeout: float | None = None) -> None:
        """Drops all commands, buffered or sent. Each joint keeps its last desired position."""
        self._buffer.clear()
        if self._run.number:
            self._send(PulseRequest(purge=True), timeout)

    def pulse(self, until: Iteration | None = None, *, timeout: float | None = None) -> Step:
        """Sends the buffer. Returns the newest step once it has taken effect, or the step asked for."""
        if until is not None and not isinstance(until, Iteration):
            raise InvalidArgumentError(f"pulse was given {reprlib.repr(until)}; it takes an Iteration, or nothing")
        request = PulseRequest(applied=True) if until is None else PulseRequest(step=as_time_index(until.t))
        return decode_step(self._flush(request, timeout).step, self._cameras)

    def pulse_and_wait(self, *, timeout: float | None = None) -> Step:
        """Sends the buffer, and returns the newest step once all its commands are complete."""
        return decode_step(self._flush(PulseRequest(completed=True), timeout).step, self._cameras)

    def pulse_prepare_wait(self, *, timeout: float | None = None) -> None:
        """The first half of `pulse_and_wait`."""
        self._prepared = self._flush(PulseRequest(), timeout).marks

    def wait(self, *, timeout: float | None = None) -> Step:
        """The second half."""
        if self._prepared is None or not self._run.number:
            raise InvalidArgumentError("there is nothing to wait for; call pulse_prepare_wait first")
        reply = self._send(PulseRequest(earlier=self._prepared), timeout)
        self._prepared = None
        return decode_step(reply.step, self._cameras)

    def burst(self, steps: SupportsIndex = 1, *, timeout: float | None = None) -> Step:
        """Sends the buffer and runs this many steps. Lockstep mode only."""
        return decode_step(
            self._flush(PulseRequest(burst=as_integer("steps", steps, 1, MAX_UINT32)), timeout).step, self._cameras
        )

    def final_burst(self, *, timeout: float | None = None) -> Step:
        """Runs one more step, and ends the run."""
        step = self.burst(1, timeout=timeout)
        self.end_run(drop_queued=True, timeout=timeout)
        return step

    def read(self, t: SupportsIndex | None = None, *, timeout: float | None = None) -> Step:
        """Step ``t``, or the newest."""
        if t is None:
            return self.get_step(self.get_current_timeindex(timeout=timeout), timeout=timeout)
        t = as_time_index(t)
        if self.info.mode == "lockstep" and self._run.number and t >= self._steps_run(timeout):
            return decode_step(self._send(PulseRequest(step=t), timeout).step, self._cameras)
        return self.get_step(t, timeout=timeout)

    def get_observations_since(self, t: SupportsIndex, *, timeout: float | None = None) -> list[Step]:
        """The steps from ``t`` to the newest."""
        count = min(self._steps_run(timeout) - as_time_index(t), self.info.history_length)
        return self.get_steps(t, count, timeout=timeout) if count > 0 else []

    def get_latest_observations(self, count: SupportsIndex, *, timeout: float | None = None) -> list[Step]:
        """The newest ``count`` steps, or as many as there are."""
        ran = self._steps_run(timeout)
        available = min(as_integer("count", count, 0, MAX_UINT32), ran)
        return self.get_steps(ran - available, available, timeout=timeout) if available > 0 else []

    def wait_for_next(self, *, timeout: float | None = None) -> Step:
        """Each step in turn, none skipped, beginning with the next to come."""
        t = self._next[1] if self._next and self._next[0] == self._run.key else self._steps_run(timeout)
        step = self.read(t, timeout=timeout)
        self._next = (self._run.key, t + 1)
        return step

    def reset_next_index(self, *, timeout: float | None = None) -> None:
        """Makes `wait_for_next` go on with the next step to come."""
        self._next = (self._run.key, self._steps_run(timeout))

    def backend_is_active(self, *, timeout: float | None = None) -> bool:
        """Whether a command was running in the last step."""
        return self._motion_state(timeout).active

    def initial_states(self, *, timeout: float | None = None) -> FloatArray:
        """The joint positions at the first step of this frontend's run, which it starts if need be."""
        self._send(PulseRequest(completed=True), timeout)
        return decode_vector(self._motion_state(timeout).initial_positions)

    def get_nb_actuators(self) -> int:
        return len(self.info.joint_names)

    def watch_commands(self, *, timeout: float | None = None) -> Generator[CommandEvent, None, None]:
        """Yields each command as it is received, started and completed, from now on."""
        request = motion_pb2.WatchCommandsRequest()
        method = "MotionService/WatchCommands"
        return self._ungroup_events(self._connection.stream(method, request, motion_pb2.WatchCommandsResponse, timeout))

    def _ungroup_events(
        self, groups: Generator[motion_pb2.WatchCommandsResponse, None, None]
    ) -> Generator[CommandEvent, None, None]:
        with closing(groups), self._run.waiting():
            for group in groups:
                for i, event in enumerate(group.events):
                    missed = 0 if i else group.missed
                    yield CommandEvent(event.id, event.joint, _STAGES[event.stage], event.t, event.run, missed)

    def _add(self, command: motion_pb2.MotionCommand, timing: Timing | None, mode: Mode) -> int:
        if isinstance(timing, Duration):
            command.duration_s = _as_real("the duration", timing.seconds)
        elif isinstance(timing, Speed):
            command.speed_rad_s = _as_real("the speed", timing.rad_per_s)
        elif isinstance(timing, Iteration):
            command.iteration = as_time_index(timing.t)
        elif timing is not None:
            raise InvalidArgumentError(f"timing is {reprlib.repr(timing)}; use a Duration, a Speed or an Iteration")
        if not isinstance(mode, Mode):
            raise InvalidArgumentError(f"mode is {reprlib.repr(mode)}; use Mode.QUEUE or Mode.OVERWRITE")
        command.overwrite = mode is Mode.OVERWRITE
        command.id = self._last_id = (self._last_id + 1) & MAX_UINT32
        self._buffer.append(command)
        return command.id

    def _flush(self, request: PulseRequest, timeout: float | None) -> motion_pb2.PulseResponse:
        # A refused pulse is dropped whole, or its bad command would spoil the next one too.
        request.commands.extend(self._buffer)
        self._buffer.clear()
        return self._send(request, timeout)

    def _send(self, request: PulseRequest, timeout: float | None) -> motion_pb2.PulseResponse:
        request.run, request.controller_name = self._run.claim()
        with self._run.waiting():
            reply = self._connection.call("MotionService/Pulse", request, motion_pb2.PulseResponse, timeout)
        self._run.confirm(reply.run, reply.server_id)
        return reply

    def _steps_run(self, timeout: float | None) -> int:
        return self._run.get_state(timeout).t + 1

    def _motion_state(self, timeout: float | None) -> motion_pb2.GetMotionStateResponse:
        request = motion_pb2.GetMotionStateRequest()
        method = "MotionService/GetMotionState"
        return self._connection.call(method, request, motion_pb2.GetMotionStateResponse, timeout)


def _as_real(name: str, value: object) -> float:
    if not isinstance(value, numbers.Real):
        raise InvalidArgumentError(f"{name} is {reprlib.repr(value)}; it must be a number")
    return float(value)
