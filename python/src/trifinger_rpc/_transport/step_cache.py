"""Lets one reply answer several getters, since a 1 kHz loop can afford only about two calls a step."""

import math
import time
from collections.abc import Callable

from .._gen import step_pb2

_CAPACITY = 4  # A lockstep append brings up to two steps, and must not push out those of the one before.
_LIFETIME_S = 0.03  # Short, so that a getter soon notices a lost server or a reset.
_MARGIN_STEPS = 10  # Covers the step in progress, and drift between our clock and the server's.


class StepCache:
    """The last few steps that a controller received, for as long as the server would give the same answer."""

    def __init__(
        self, history_length: int, period_s: float | None, now_s: Callable[[], float] = time.monotonic
    ) -> None:
        """``period_s`` is None in lockstep mode, where time alone makes no step."""
        self._history_length = history_length
        self._steps_per_s = 0.0 if period_s is None else 1 / period_s
        self._now_s = now_s
        # Both are replaced whole, so that threads need no lock.
        self._entries: tuple[tuple[step_pb2.Step, float], ...] = ()
        self._progress = (math.inf, 0.0)

    def bound_progress(self, t: float, at_s: float) -> None:
        """Notes that the robot was no further than step ``t`` at the time ``at_s``."""
        self._progress = (t, at_s)

    def put(self, step: step_pb2.Step) -> None:
        self._entries = ((step, self._now_s()), *self._entries[: _CAPACITY - 1])

    def get(self, run: int, t: int, observation_only: bool) -> step_pb2.Step | None:
        now_s = self._now_s()
        known_t, known_s = self._progress
        newest_possible = known_t + (now_s - known_s) * self._steps_per_s
        if newest_possible - t + _MARGIN_STEPS >= self._history_length:
            return None
        for step, received_s in self._entries:
            usable = step.t == t and step.run == run and now_s - received_s < _LIFETIME_S
            if usable and (observation_only or step.HasField("applied_action")):
                return step
        return None
