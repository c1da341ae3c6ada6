"""One connection's part in runs: as the controller from its first action on, and otherwise as a reader."""

import contextlib
import math
import os
import sys
import time
from collections.abc import Iterator, Sequence
from typing import SupportsIndex

from .._arguments import as_text, as_time_index, as_timeout
from .._gen import robot_pb2, step_pb2
from ..action import Action, ActionEncoder
from ..errors import NoRunError, TriFingerError
from ..robot import RobotInfo
from .connection import Connection
from .control import Control
from .step_cache import StepCache

_AT_ONCE_S = 0.0002  # A script that reads this soon after appending did no work in between.
_INTERRUPTS = (KeyboardInterrupt, SystemExit)  # The second comes from a handler of SIGTERM.
_DROP_TIMEOUT_S = 1.0  # A frozen server must not hold up an interrupt for long.


class Run:
    """Names its run in every request, so that a controller never reads or continues another one unawares."""

    def __init__(self, connection: Connection, info: RobotInfo) -> None:
        self.number = 0
        """The run that we started, or 0: the server then picks the latest."""
        self._connection = connection
        self._control = Control(connection)
        self._lockstep = info.mode == "lockstep"
        self._encoder = ActionEncoder(len(info.joint_names))
        self._cache = StepCache(info.history_length, None if self._lockstep else info.period_s)
        # Differs from `number != 0` after a first append whose reply never came.
        self._may_control = False
        self._last_appended_t = -1
        self._last_appended_s = 0.0
        self._prefetch_step = False

    def claim(self) -> tuple[int, str]:
        """For a call that may start a run: the run to continue, and the name to start one under."""
        self._may_control = True
        return self.number, "" if self.number else _controller_name()

    @property
    def key(self) -> tuple[str, int]:
        """Differs from run to run, even if a restarted server gives a number again."""
        return self._connection.server_id, self.number

    def confirm(self, number: int, server_id: str) -> None:
        """Takes the answer to a call that may have started a run. Only then does it name the server."""
        self.number = number
        if server_id:
            self._connection.tie_to(server_id)

    @contextlib.contextmanager
    def waiting(self) -> Iterator[None]:
        """For a call that may wait for queued work. An interrupt drops that work, and the run goes on."""
        try:
            yield
        except _INTERRUPTS:
            if self._may_control:
                with contextlib.suppress(TriFingerError):  # The caller needs the interrupt, whatever comes of this.
                    self.drop_queued(_DROP_TIMEOUT_S)
            raise

    def append(self, actions: Sequence[Action], timeout: float | None) -> int:
        """Returns the first action's step."""
        timeout = as_timeout(timeout)
        encoded_actions = self._encoder.encode(actions)
        run, controller_name = self.claim()
        options = robot_pb2.AppendActionsRequest(
            run=run,
            controller_name=controller_name,
            # In realtime mode this makes the append wait for its step, which for a batch could be long.
            return_step=self._prefetch_step and (self._lockstep or len(actions) == 1),
            # Serves `t + 1` now, and `t` after the next append.
            return_next_observation=self._lockstep,
        )
        sent_s = time.monotonic()
        if self._lockstep:  # Without a reply we cannot tell how far the actions took the robot.
            self._cache.bound_progress(math.inf, sent_s)
        # Concatenated protobuf messages parse as one.
        request = encoded_actions + options.SerializeToString()
        # A batch gains nothing from the stream.
        with self.waiting():
            reply = self._control.append_actions(request, timeout, streamed=run != 0 and len(actions) == 1)

        self.confirm(reply.run, reply.server_id)
        self._last_appended_t = reply.t + len(actions) - 1
        self._last_appended_s = time.monotonic()
        self._prefetch_step = False
        self._cache.bound_progress(reply.t + len(actions) if self._lockstep else reply.t, sent_s)
        if reply.HasField("step"):
            self._cache.put(reply.step)
        if reply.HasField("next_step"):
            self._cache.put(reply.next_step)
        return reply.t

    def get_observed_step(self, t: SupportsIndex, timeout: float | None) -> step_pb2.Step:
        """A step that, in lockstep mode, may still lack its actions and status."""
        return self._get_step(as_time_index(t), as_timeout(timeout), observation_only=True)

    def get_whole_step(self, t: SupportsIndex, timeout: float | None) -> step_pb2.Step:
        return self._get_step(as_time_index(t), as_timeout(timeout), observation_only=False)

    def _get_step(self, t: int, timeout: float | None, *, observation_only: bool) -> step_pb2.Step:
        worth_prefetching = t == self._last_appended_t and self._is_worth_prefetching(observation_only)
        # A reader's number, 0, matches no step: the latest run can change at any moment.
        step = self._cache.get(self.number, t, observation_only)
        if step is None:
            request = robot_pb2.GetStepRequest(t=t, run=self.number, observation_only=observation_only)
            with self.waiting():
                step = self._control.get_step(request, timeout)
            self._cache.put(step)
        self._prefetch_step |= worth_prefetching  # Only now is the queue known to be empty.
        return step

    def _is_worth_prefetching(self, observation_only: bool) -> bool:
        """The script is reading the step it just appended. Should the next append bring its step along?"""
        if self._lockstep:
            return not observation_only
        return time.monotonic() - self._last_appended_s < _AT_ONCE_S

    def get_state(self, timeout: float | None) -> robot_pb2.GetRobotStateResponse:
        request = robot_pb2.GetRobotStateRequest()
        return self._connection.call("RobotService/GetRobotState", request, robot_pb2.GetRobotStateResponse, timeout)

    def get_newest_t(self, timeout: float | None) -> int:
        state = self.get_state(timeout)
        if self.number and (state.server_id, state.run) == self.key and state.t >= 0:
            return state.t
        if self.number:  # Our step 0 is either about to come, or gone with its run, which the server explains.
            return self.get_observed_step(0, timeout).t
        if state.run == 0 or state.t < 0:
            raise NoRunError("there is no time index before the first action; append one first")
        return state.t

    def drop_queued(self, timeout: float | None) -> None:
        request = robot_pb2.DropQueuedRequest()
        self._connection.call("RobotService/DropQueued", request, robot_pb2.DropQueuedResponse, timeout)

    def end(self, drop_queued: bool, timeout: float | None) -> None:
        try:
            self._end(drop_queued, timeout)
        except _INTERRUPTS:
            with contextlib.suppress(TriFingerError):
                self._end(True, _DROP_TIMEOUT_S)
            raise

    def _end(self, drop_queued: bool, timeout: float | None) -> None:
        request = robot_pb2.EndRunRequest(drop_queued=drop_queued)
        self._connection.call("RobotService/EndRun", request, robot_pb2.EndRunResponse, timeout)
        self._become_reader()

    def reset(self, timeout: float | None) -> None:
        self._connection.call("RobotService/Reset", robot_pb2.ResetRequest(), robot_pb2.ResetResponse, timeout)
        self._become_reader()

    def test_end_stops(self, timeout: float | None) -> robot_pb2.TestEndStopsResponse:
        request = robot_pb2.TestEndStopsRequest()
        result = self._connection.call("RobotService/TestEndStops", request, robot_pb2.TestEndStopsResponse, timeout)
        self._become_reader()
        return result

    def close(self, drop_queued: bool, timeout: float | None) -> None:
        if self._connection.inherited:
            return
        try:
            if self._may_control:
                with contextlib.suppress(TriFingerError):  # Disconnecting ends a run that the call could not.
                    self.end(drop_queued, timeout)
        finally:
            self._become_reader()
            self._control.close()
            self._connection.close()

    def _become_reader(self) -> None:
        self.number = 0
        self._may_control = False
        self._connection.tie_to("")


def _controller_name() -> str:
    script = os.path.basename(sys.argv[0]) if sys.argv else ""
    return as_text(f"{'python' if script in ('', '-', '-c') else script} (pid {os.getpid()})")
