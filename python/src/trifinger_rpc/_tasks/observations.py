"""From the Sandbox's observations to a task's."""

import math

import numpy as np
from numpy.typing import NDArray

from .._arguments import FloatArray
from .._environments.layout import Arrays, Layout
from .._gen import environment_pb2 as pb
from ..errors import InvalidArgumentError
from .checked import CheckedTask, boxes_of

_GOAL = "desired_goal"


class Observations:
    """``goals`` are those of a dry run, which finds the shapes of a task's own observation."""

    def __init__(self, task: CheckedTask, sensed: Layout, goals: FloatArray, *, flat: bool) -> None:
        self._task = task
        before = [box for box in sensed.boxes if box.path[0] < _GOAL]
        goal = [
            pb.Box(path=[_GOAL, *box.path], shape=box.shape, low=box.low, high=box.high) for box in task.goals.boxes
        ]
        self._goal_at = Layout(pb.Space(boxes=before)).float_size
        self._default = self.layout = Layout(pb.Space(boxes=[*before, *goal, *sensed.boxes[len(before) :]]))
        self._own: Layout | None = None
        if task.has("observe"):
            count, rng = len(goals), np.random.default_rng(0)
            boxes = [box for box in sensed.boxes if not box.dtype]
            floats = [rng.uniform(box.low, box.high, (count, math.prod(box.shape))) for box in boxes]
            for box, values in zip(boxes, floats, strict=True):
                if box.path[-1] == "orientations":
                    turns = values.reshape(count, -1, 4)
                    turns /= np.linalg.norm(turns, axis=-1, keepdims=True)
            arrays = np.hstack(floats).astype(np.float32), np.zeros((count, sensed.byte_size), np.uint8)
            with task.blame("observe"):
                example = task.task.observe(self._default.decode(pb.Outcomes(), (count,), self.rows(arrays, goals)))
                self._own = self.layout = Layout(pb.Space(boxes=boxes_of("its result", example, 1)))
            self.rows(arrays, goals)
        if flat and any(box.dtype or len(box.low) < math.prod(box.shape) for box in self.layout.boxes):
            raise InvalidArgumentError(
                "flatten_obs cannot be given with image_obs, depth_obs or mask_obs; leave out one"
            )
        if flat:
            low, high = ([bound for box in self.layout.boxes for bound in getattr(box, end)] for end in ("low", "high"))
            self.layout = Layout(pb.Space(boxes=[pb.Box(shape=[len(low)], low=low, high=high)]))

    def rows(self, arrays: Arrays, goals: FloatArray) -> Arrays:
        count, at = len(goals), self._goal_at
        sensed = arrays[0].reshape(count, -1)
        floats: NDArray[np.float32] = np.concatenate([sensed[:, :at], goals, sensed[:, at:]], 1, dtype=np.float32)
        if self._own is None:
            return floats, arrays[1].reshape(count, self._default.byte_size)
        default = self._default.decode(pb.Outcomes(), (count,), (floats, arrays[1]))
        return self._task.observe(default, self._own, count), np.zeros((count, 0), np.uint8)
