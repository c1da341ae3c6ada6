"""Reads what ``trifinger serve --record`` wrote."""

from __future__ import annotations

import os
import warnings
from collections.abc import Collection, Iterator
from dataclasses import dataclass

from google.protobuf.message import DecodeError
from tqdm import tqdm

from ._gen import diagnostics_pb2, recording_pb2, step_pb2
from ._recording_file import read_messages
from .camera import CameraCalibration, decode_calibration
from .diagnostics import Diagnostic, decode_diagnostic
from .errors import DamagedRecordingError, InvalidArgumentError, RecordingError, TruncatedRecordingError
from .recorded_episode import EpisodeBuilder, RecordedEpisode
from .recorded_run import RecordedRun, RunBuilder
from .robot import RobotInfo, decode_info


@dataclass(frozen=True)
class RecordingGap:
    """What is missing at one place, because recording fell behind a realtime robot."""

    run: int
    """The run of the first missing step, or 0 if no step is missing."""
    t: int
    steps: int
    """Of that run and of later ones."""
    runs: int
    """How many are missing altogether."""
    diagnostics: int
    frames: int
    """Published frames that lack their images."""


@dataclass(frozen=True, eq=False)
class Recording:
    """A recording, in memory."""

    info: RobotInfo
    config_yaml: str
    """The whole configuration, as a file for ``--config``."""
    scene: str | None
    """What lay in the simulated arena: cube, cuboid, dice, none, or other for the list in ``info.objects``."""
    timestamp_ms: float
    """Unix time at which recording began."""
    cameras: tuple[CameraCalibration, ...]
    runs: tuple[RecordedRun, ...]
    gaps: tuple[RecordingGap, ...]
    diagnostics: tuple[Diagnostic, ...]
    problem: RecordingError | None
    """Why only the first part of the file could be read, if that is so."""
    episodes: tuple[RecordedEpisode, ...] = ()
    """Of the environments that had the robot. Each is one of the runs."""


def read_recording(
    path: str | os.PathLike[str], *, runs: Collection[int] | None = None, images: bool = False
) -> Recording:
    """Reads all runs, or those with the given numbers. Of a truncated or damaged file it warns, and reads what it can.

    Recorded images are left out unless `images` is set. Raises a `RecordingError` unless at least the header is sound.
    """
    name = os.fspath(path)
    contents = _Contents(runs, images)
    episodes = tuple(_read(name, contents))
    header = contents.header
    assert header is not None
    if missing := sorted(set(runs or ()) - contents.builders.keys()):
        raise InvalidArgumentError(f"{name} has no run {missing[0]}; `trifinger log info` lists its runs")
    try:
        built = tuple(builder.build() for builder in contents.builders.values())
        cameras = tuple(map(decode_calibration, header.cameras))
    except ValueError as error:
        raise _misshapen(name, error) from error
    return Recording(
        info=decode_info(header.robot),
        config_yaml=header.config_yaml,
        scene=header.scene or None,
        timestamp_ms=header.timestamp_ms,
        cameras=cameras,
        runs=built,
        gaps=tuple(contents.gaps),
        diagnostics=tuple(contents.diagnostics),
        problem=contents.problem,
        episodes=episodes,
    )


def read_episodes(path: str | os.PathLike[str]) -> Iterator[RecordedEpisode]:
    """A recording's episodes alone, one at a time, so that it may have any length. Otherwise as `read_recording`."""
    return _read(os.fspath(path), _Contents(None, images=False, robot_steps=False))


def _read(name: str, contents: _Contents) -> Iterator[RecordedEpisode]:
    """Fills ``contents``, and yields the episodes meanwhile."""
    if not os.path.isfile(name):
        raise RecordingError(f"{name} {'is not a file' if os.path.exists(name) else 'does not exist'}; check the path")
    # The bar appears only on a terminal, and only if reading takes a while.
    bar = tqdm(total=os.path.getsize(name), unit="B", unit_scale=True, delay=1, leave=False, disable=None)
    try:
        with bar, open(name, "rb") as file:
            for topic, data in read_messages(file, name, lambda offset: bar.update(offset - bar.n)):
                contents.add(topic, data)
                if contents.over:
                    yield from _built(name, contents.over)
    except (TruncatedRecordingError, DamagedRecordingError) as error:
        contents.problem = error
    except DecodeError as error:
        contents.problem = DamagedRecordingError(f"{name} is damaged: {error}")
    except OSError as error:
        raise RecordingError(f"{name} cannot be read: {error.strerror}") from error

    if contents.header is None:
        raise contents.problem or DamagedRecordingError(f"{name} is damaged: it has no header")
    if contents.problem:
        warnings.warn(f"{contents.problem}; reading what comes before", stacklevel=3)
    yield from _built(name, contents.episodes)


def _built(name: str, builders: list[EpisodeBuilder]) -> Iterator[RecordedEpisode]:
    """Empties the list."""
    while builders:
        if (builder := builders.pop(0)).steps:
            try:
                episode = builder.build()
            except ValueError as error:
                raise _misshapen(name, error) from error
            yield episode


def _misshapen(name: str, error: ValueError) -> DamagedRecordingError:
    return DamagedRecordingError(f"{name} is damaged: its data has the wrong shape ({error})")


class _Contents:
    def __init__(self, wanted: Collection[int] | None, images: bool, robot_steps: bool = True) -> None:
        self.header: recording_pb2.RecordingHeader | None = None
        self.builders: dict[int, RunBuilder] = {}
        self.gaps: list[RecordingGap] = []
        self.diagnostics: list[Diagnostic] = []
        self.problem: RecordingError | None = None
        self.episodes: list[EpisodeBuilder] = []
        """The latest two: a client may report the last steps of one after another client has begun the next."""
        self.over: list[EpisodeBuilder] = []
        """Those before them."""
        self._wanted, self._images, self._robot_steps = wanted, images, robot_steps
        self._run: RunBuilder | None = None

    def add(self, topic: str, data: bytes) -> None:
        if topic == "/steps" and self._run:
            self._run.add_step(step_pb2.Step.FromString(data))
        elif topic == "/object_poses" and self._run:
            self._run.add_object_poses(recording_pb2.ObjectPoses.FromString(data))
        elif topic == "/images" and self._run and self._images:
            self._run.add_images(recording_pb2.CameraImages.FromString(data))
        elif topic == "/header":
            self.header = recording_pb2.RecordingHeader.FromString(data)
        elif topic == "/run_starts" and self.header and self._robot_steps:
            start = recording_pb2.RunStart.FromString(data)
            self._run = None
            if self._wants(start.run):
                self._run = self.builders[start.run] = RunBuilder(start, len(self.header.robot.joint_names))
        elif topic == "/run_ends" and self._run:
            self._run.end = recording_pb2.RunEnd.FromString(data)
        elif topic == "/episode_steps":
            step = recording_pb2.EpisodeStep.FromString(data)
            for episode in self.episodes:
                episode.add(step)
        elif topic == "/episode_starts":
            if self._wants((begun := recording_pb2.EpisodeStart.FromString(data)).run):
                self.over += self.episodes[:-1]
                self.episodes = [*self.episodes[-1:], EpisodeBuilder(begun)]
        elif topic == "/gaps":
            gap = recording_pb2.Gap.FromString(data)
            self.gaps.append(RecordingGap(gap.run, gap.t, gap.steps, gap.runs, gap.diagnostics, gap.frames))
        elif topic == "/diagnostics":
            self.diagnostics.append(decode_diagnostic(diagnostics_pb2.Diagnostic.FromString(data)))

    def _wants(self, run: int) -> bool:
        return self._wanted is None or run in self._wanted
