"""One episode of an environment, as arrays."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from gymnasium import Space
from numpy.typing import NDArray

from ._arguments import FloatArray
from ._environments.layout import Layout, Nested, copy_floats
from ._gen import environment_pb2, recording_pb2
from ._json import parse_json


@dataclass(frozen=True, eq=False, repr=False)
class RecordedEpisode:
    """What an agent saw and did. Action ``i`` followed observation ``i``, and led to reward ``i``."""

    run: int
    """The robot's run that it was, or 0 in a private world."""
    env_id: str
    options: dict[str, Any]
    """Every option, with the defaults filled in."""
    source: str | None
    """For a task in Python, the module or the file that registers it, unless that was the main program."""
    seed: int | None
    observation_space: Space[Any]
    action_space: Space[Any]

    observations: Nested
    """A row for the reset, and one for each step. So have ``success``, ``time_index`` and ``action_repetitions``."""
    actions: Nested
    """A row per step, in float64, as the agent gave it."""
    rewards: FloatArray
    success: NDArray[np.bool_]
    time_index: NDArray[np.int64]
    """The ``t`` of the run's step that was observed."""
    action_repetitions: NDArray[np.int64]
    terminated: bool
    truncated: bool
    error: str | None

    @property
    def whole(self) -> bool:
        """False if its agent left it before the end, or the file lacks the rest."""
        return self.terminated or self.truncated

    def __repr__(self) -> str:
        ending = "" if self.whole else ", unfinished"
        return f"<RecordedEpisode of {self.env_id}, run {self.run}: {len(self.rewards)} steps{ending}>"


class EpisodeBuilder:
    def __init__(self, start: recording_pb2.EpisodeStart) -> None:
        self.start = start
        self.steps: list[recording_pb2.EpisodeStep] = []

    def add(self, step: recording_pb2.EpisodeStep) -> None:
        """What follows a gap is left out."""
        if step.run == self.start.run and step.index == len(self.steps):
            self.steps.append(step)

    def build(self) -> RecordedEpisode:
        """Raises ValueError if the steps do not fit the spaces."""
        start, steps, last = self.start, self.steps, self.steps[-1]
        observations, actions = Layout(start.observation_space), Layout(start.action_space)
        floats = copy_floats(b"".join(step.observation for step in steps))
        uint8s = np.frombuffer(bytearray().join(step.byte_observation for step in steps), np.uint8)
        given = np.frombuffer(bytearray().join(step.action for step in steps), "<f8")
        return RecordedEpisode(
            run=start.run,
            env_id=start.env_id,
            options=parse_json("an episode's options", start.options_json),
            source=start.source or None,
            seed=int(start.seed) if start.seed else None,
            observation_space=observations.space,
            action_space=actions.space,
            observations=observations.decode(environment_pb2.Outcomes(), (len(steps),), (floats, uint8s)),
            actions=actions.unflatten(given.reshape(len(steps) - 1, actions.size)),
            rewards=np.array([step.reward for step in steps[1:]]),
            success=np.array([step.success for step in steps]),
            time_index=np.array([step.time_index for step in steps], np.int64),
            action_repetitions=np.array([step.action_repetitions for step in steps], np.int64),
            terminated=last.terminated,
            truncated=last.truncated,
            error=last.error or None,
        )
