"""One run of a recording, as arrays."""

from __future__ import annotations

import math
from array import array
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ._arguments import FloatArray
from ._gen import recording_pb2, step_pb2
from ._json import parse_json
from .images import CAMERA_COUNT, IMAGE_SHAPE, Image

_ACTION_FIELDS = ("torque", "position", "position_kp", "position_kd")
_NO_POSE = step_pb2.ObjectPose(position=[math.nan] * 3, orientation=[math.nan] * 4, confidence=math.nan)


@dataclass(frozen=True, eq=False)
class RecordedActions:
    """The fields of `Action`, each of shape (steps, joints)."""

    torque: FloatArray
    position: FloatArray
    position_kp: FloatArray
    position_kd: FloatArray


@dataclass(frozen=True, eq=False)
class RecordedPoses:
    """The fields of `ObjectPose`, with a row per step. NaN where the step has no pose."""

    position: FloatArray
    orientation: FloatArray
    confidence: FloatArray


@dataclass(frozen=True, eq=False)
class RecordedImages:
    """A row per camera frame."""

    t: NDArray[np.int64]
    """The first recorded step that has the frame."""
    timestamp_ms: FloatArray
    raw: Image
    """Of shape (frames, 3, 270, 270): each camera's Bayer image, for `convert_image`."""


@dataclass(frozen=True, eq=False)
class RecordedRun:
    """Every array has one row per recorded step. Units are those of `Step`."""

    run: int
    controller: str
    world_start: dict[str, object]
    """How a simulated world was to begin."""
    commands: bool
    """Whether the desired actions were interpolated from motion commands."""
    end_reason: str | None
    """None if the file stops first."""
    failed: bool
    """Whether it ended with an error or an emergency stop."""

    t: NDArray[np.int64]
    """0, 1, 2 and so on, unless the recording has a gap."""
    timestamp_ms: FloatArray
    position: FloatArray
    velocity: FloatArray
    torque: FloatArray
    tip_force: FloatArray
    motor_temperature: FloatArray
    wrench: FloatArray
    """Of shape (steps, sensors, 6)."""
    wrench_saturation: NDArray[np.int64]
    desired_action: RecordedActions
    applied_action: RecordedActions
    action_repetitions: NDArray[np.int64]
    error_status: NDArray[np.int64]
    camera_timestamp_ms: FloatArray
    """NaN where the step has no frame."""
    object_pose: RecordedPoses
    filtered_object_pose: RecordedPoses
    true_object_poses: FloatArray
    """Of shape (steps, objects, 7): position, then orientation. Only a simulator knows any."""
    images: RecordedImages
    """Empty unless they were both recorded and asked for."""
    object_poses: tuple[RecordedPoses, ...] = ()
    """What the cameras saw of each object. The first is ``object_pose``."""


class RunBuilder:
    """Gathers steps as packed doubles, which take no more room than the arrays that they become."""

    def __init__(self, start: recording_pb2.RunStart, joint_count: int) -> None:
        self.start = start
        self.end: recording_pb2.RunEnd | None = None
        self._joint_count = joint_count
        self._columns: defaultdict[str, array[float]] = defaultdict(lambda: array("d"))
        self._pixels = bytearray()
        self._object_count = 1

    def add_images(self, frame: recording_pb2.CameraImages) -> None:
        self._add("frames", (frame.t, frame.timestamp_ms))
        self._pixels += frame.images

    def add_object_poses(self, poses: recording_pb2.ObjectPoses) -> None:
        self._add("true_object_poses", poses.values)

    def add_step(self, step: step_pb2.Step) -> None:
        observation, camera, status = step.observation, step.camera, step.status
        seen = camera.object_pose if camera.HasField("object_pose") else _NO_POSE
        filtered = camera.filtered_object_pose if camera.HasField("filtered_object_pose") else seen
        self._add("counts", (step.t, status.action_repetitions, status.error_status))
        self._add("times", (step.timestamp_ms, camera.timestamp_ms if step.HasField("camera") else math.nan))
        for name in ("position", "velocity", "torque", "tip_force", "motor_temperature"):
            self._add(name, getattr(observation, name))
        for sensor in observation.force_torque:
            self._add("wrench", sensor.wrench)
            self._add("wrench_saturation", sensor.saturation)
        for name, action in (("desired", step.desired_action), ("applied", step.applied_action)):
            for field in _ACTION_FIELDS:
                self._add(name, getattr(action, field))
        poses = camera.object_poses
        for i in range(self._object_count, len(poses)):  # A run's first steps may come before any published pose.
            self._add(f"seen{i}", [math.nan] * 8 * (len(self._columns["times"]) // 2 - 1))
        self._object_count = max(self._object_count, len(poses))
        others = [(f"seen{i}", poses[i] if i < len(poses) else _NO_POSE) for i in range(1, self._object_count)]
        for name, pose in (("seen", seen), ("filtered", filtered), *others):
            self._add(name, pose.position[:] + pose.orientation[:] + [pose.confidence])

    def build(self) -> RecordedRun:
        joints = self._joint_count
        counts = self._table("counts", 3).astype(np.int64)
        times = self._table("times", 2)
        frames = np.array(self._columns["frames"]).reshape(-1, 2)
        raw = np.frombuffer(self._pixels, dtype=np.uint8).reshape(len(frames), CAMERA_COUNT, *IMAGE_SHAPE)
        return RecordedRun(
            run=self.start.run,
            controller=self.start.controller,
            world_start=parse_json("the recording's start", self.start.world_start_json),
            commands=self.start.commands,
            end_reason=None if self.end is None else self.end.reason,
            failed=self.end is not None and self.end.failed,
            t=counts[:, 0],
            timestamp_ms=times[:, 0],
            position=self._table("position", joints),
            velocity=self._table("velocity", joints),
            torque=self._table("torque", joints),
            tip_force=self._table("tip_force", joints // 3),
            motor_temperature=self._table("motor_temperature", -1),
            wrench=self._table("wrench", -1, 6),
            wrench_saturation=self._table("wrench_saturation", -1, 6).astype(np.int64),
            desired_action=self._actions("desired"),
            applied_action=self._actions("applied"),
            action_repetitions=counts[:, 1],
            error_status=counts[:, 2],
            camera_timestamp_ms=times[:, 1],
            object_pose=self._poses("seen"),
            filtered_object_pose=self._poses("filtered"),
            true_object_poses=self._table("true_object_poses", -1, 7),
            images=RecordedImages(frames[:, 0].astype(np.int64), frames[:, 1], raw),
            object_poses=tuple(self._poses(f"seen{i or ''}") for i in range(self._object_count)),
        )

    def _add(self, name: str, values: Sequence[float]) -> None:
        self._columns[name].extend(values[:])  # A list, which slicing gives, is read faster than a container.

    def _table(self, name: str, *shape: int) -> FloatArray:
        """A size of -1 follows from the data, and is 0 if there is none."""
        values = np.frombuffer(self._columns[name], dtype=np.float64)
        steps = len(self._columns["times"]) // 2
        return values.reshape(steps, *(size if values.size else max(size, 0) for size in shape))

    def _actions(self, name: str) -> RecordedActions:
        return RecordedActions(*self._table(name, len(_ACTION_FIELDS), self._joint_count).swapaxes(0, 1))

    def _poses(self, name: str) -> RecordedPoses:
        table = self._table(name, 8)
        return RecordedPoses(table[:, :3], table[:, 3:7], table[:, 7])
