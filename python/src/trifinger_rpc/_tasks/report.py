"""A Python task's episodes, on their way to a server that records. It sees only the Sandbox beneath them."""

import json
from typing import Any, SupportsIndex

from .._arguments import FloatArray, as_seed
from .._environments.layout import Layout
from .._environments.outcomes import column, errors
from .._gen import environment_pb2 as pb
from .._gen import recording_pb2
from ..registry import EnvironmentInfo
from .sources import SOURCES

# Well within what a server takes in one call.
_DUE_BYTES = 2**16
_DUE_STEPS = 100
_COLUMNS = ("terminated", "truncated", "success", "time_index", "action_repetitions")


class EpisodeReport:
    """Waits for a call that is made anyway, so that recording does not delay the agent.

    An observation is its boxes of float32. The server has the images itself.
    """

    def __init__(self, info: EnvironmentInfo, observations: Layout, actions: Layout) -> None:
        self._start = recording_pb2.EpisodeStart(
            env_id=info.id,
            options_json=json.dumps(info.options),
            observation_space=pb.Space(boxes=observations.boxes),
            action_space=pb.Space(boxes=actions.boxes),
            source=SOURCES.get(info.id),
        )
        self._index = 0
        self._waiting: dict[str, Any] = {}

    @property
    def due(self) -> bool:
        steps = self._waiting.get("episode_steps", ())
        return len(steps) >= _DUE_STEPS or sum(map(len, steps)) >= _DUE_BYTES

    def take(self) -> dict[str, Any]:
        """What has not been sent yet, as fields of a ChangeWorldsRequest."""
        waiting, self._waiting = self._waiting, {}
        return waiting

    def begin(self, seed: SupportsIndex | None, outcomes: pb.Outcomes, observation: bytes) -> None:
        self._start.seed = "" if seed is None else str(as_seed(seed))
        self._waiting, self._index = {"episode_start": self._start.SerializeToString()}, 0
        self.add(None, outcomes, observation)

    def add(self, action: FloatArray | None, outcomes: pb.Outcomes, observation: bytes) -> None:
        step = recording_pb2.EpisodeStep(
            index=self._index,
            action=b"" if action is None else action.tobytes(),
            observation=observation,
            reward=column(outcomes, "rewards").item(),
            error="".join(errors(outcomes)),
            **{name: column(outcomes, name).item() for name in _COLUMNS},
        )
        self._waiting.setdefault("episode_steps", []).append(step.SerializeToString())
        self._index += 1
