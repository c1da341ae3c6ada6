"""Videos of a policy's episodes. Needs the extra ``trifinger-rpc[video]``."""

import contextlib
import os
import secrets
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from ._environments.layout import Nested
from .errors import InvalidArgumentError, TriFingerError, UnsupportedError
from .files import cause_of
from .images import Image
from .players import Player, as_player
from .vector_env import TriFingerVectorEnv

_SUFFIXES = (".mp4", ".mkv", ".mov", ".gif")
_FRAMES_PER_S = 25  # About: a frame is taken every so many steps.
_GIF_CAMERA = {"width_px": 480, "height_px": 360}  # A GIF's frames wait in memory, and hardly compress.


class Filmed(Player):
    """Plays as ``policy`` does, and films the first world through the free camera, at the robot's pace.

    The file appears when the scoring ends, with what has been filmed by then.
    """

    def __init__(self, policy: Player | Callable[..., Any], path: str | os.PathLike[str]) -> None:
        self._file = _VideoFile(Path(path).expanduser())
        self._player = as_player(policy)
        self.needs = self._player.needs

    def start(self, env: TriFingerVectorEnv) -> None:
        if env.realtime:
            raise UnsupportedError(
                "drawing a video would make a realtime robot's actions late; "
                "film a private simulator, or serve with --record and --record-images"
            )
        self._env, self._steps = env, 0
        self._stride = max(1, round(1 / (_FRAMES_PER_S * env.info.step_period_s)))
        self._camera = _GIF_CAMERA if self._file.is_gif and not env.info.options.get("render_camera") else {}
        self._file.open(1 / (self._stride * env.info.step_period_s))
        self._player.start(env)

    def reset(self, world: int) -> None:
        self._player.reset(world)

    def act(self, observations: Nested) -> Nested:
        if self._steps % self._stride == 0:
            for picture in self._env.render(self._camera, worlds=0) or ():
                self._file.add(picture)
        self._steps += 1
        return self._player.act(observations)

    def close(self) -> None:
        with contextlib.closing(self._player):
            self._file.close()


class _VideoFile:
    """Written under another name, which it loses once it is whole."""

    def __init__(self, path: Path) -> None:
        suffix = path.suffix.lower()
        if suffix not in _SUFFIXES:
            raise InvalidArgumentError(f"the video is {path}; its name must end in one of {', '.join(_SUFFIXES)}")
        if path.exists() and not path.is_file():
            raise InvalidArgumentError(f"the video {path} is a folder or a device; name a file")
        try:
            import imageio.v2
            import imageio_ffmpeg
        except ModuleNotFoundError as error:
            raise ModuleNotFoundError(f"{error}; run `pip install 'trifinger-rpc[video]'`", name=error.name) from None
        self._new_writer, self._count_frames = imageio.v2.get_writer, imageio_ffmpeg.count_frames_and_secs
        self.is_gif = suffix == ".gif"
        self._path, self._partial = path, path.resolve().with_name(f".{secrets.token_hex(8)}.partial{suffix}")
        self._writer: Any = None
        self._frames = 0

    def open(self, frames_per_s: float) -> None:
        settings: dict[str, Any] = (
            {"duration": 1000 / frames_per_s, "loop": 0}
            if self.is_gif
            else {"fps": frames_per_s, "quality": None, "output_params": ["-crf", "16"], "macro_block_size": 1}
        )
        try:
            self._partial.touch(exist_ok=False)
            self._writer = self._new_writer(self._partial, **settings)
        except OSError as error:
            raise self._abandon(cause_of(error)) from None

    def add(self, picture: Image) -> None:
        if not self.is_gif:  # H.264 keeps one colour for each two by two pixels.
            picture = np.pad(picture, ((0, len(picture) % 2), (0, picture.shape[1] % 2), (0, 0)), mode="edge")
        try:
            self._writer.append_data(picture)
        except OSError:  # FFmpeg has printed the cause.
            raise self._abandon("FFmpeg has stopped") from None
        self._frames += 1

    def close(self) -> None:
        writer, self._writer = self._writer, None
        try:
            if writer is not None and self._frames:
                writer.close()
                self._keep()
        except OSError as error:
            raise self._abandon(cause_of(error)) from None
        finally:
            self._partial.unlink(missing_ok=True)

    def _keep(self) -> None:
        # The writer does not look at how FFmpeg ended, which on a full disk it does with the file cut short.
        try:
            is_whole = self.is_gif or self._count_frames(self._partial)[0] >= self._frames
        except RuntimeError:
            is_whole = False
        if not is_whole:
            raise self._abandon("FFmpeg did not finish it; check that the disk has room")
        with self._partial.open("r+b") as file:
            os.fsync(file.fileno())
        self._partial.replace(self._path.resolve())

    def _abandon(self, cause: str) -> TriFingerError:
        self._frames = 0
        return InvalidArgumentError(f"cannot write {self._path}: {cause}")
