"""Where a training writes. This needs no Torch, so that a bad path is refused at once."""

import contextlib
import os
import shutil
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

from ..errors import InvalidArgumentError


class TrainingFiles:
    """``lift.onnx``, and beside it ``lift.training/`` with the checkpoint and TensorBoard's events."""

    def __init__(self, out: str | os.PathLike[str], resume: bool) -> None:
        self.policy = Path(out).expanduser()
        if self.policy.suffix.lower() != ".onnx":
            raise InvalidArgumentError(f"the output is {os.fspath(out)!r}; it must end in .onnx")
        self.folder = self.policy.with_suffix(".training")
        self.checkpoint = self.folder / "checkpoint.pt"
        self._resume = resume
        if resume and not self.checkpoint.is_file():
            raise InvalidArgumentError(f"there is no {self.checkpoint} to resume; leave out --resume to start anew")
        for path in () if resume else (self.policy, self.folder):
            if os.path.lexists(path):
                advice = "or --resume to go on with that training" if self.checkpoint.is_file() else "or remove it"
                raise InvalidArgumentError(f"{path} exists; use another name for the output, {advice}")
        if self.policy.is_dir() or (self.folder.exists() and not self.folder.is_dir()):
            raise InvalidArgumentError(f"{self.policy} must be a file, and {self.folder} a folder; use another name")
        try:
            tempfile.TemporaryFile(dir=self.policy.parent).close()
        except OSError as error:
            raise InvalidArgumentError(f"cannot write {self.policy}: {error.strerror}; choose another folder") from None

    @contextlib.contextmanager
    def claimed(self) -> Iterator[None]:
        """The folder keeps a second new training out. With nothing in it to resume, it would only bar the next try."""
        self.folder.mkdir(exist_ok=self._resume)
        try:
            yield
        finally:
            if not self._resume and not self.checkpoint.exists():
                shutil.rmtree(self.folder)

    def write_checkpoint(self, write: Callable[[Path], object]) -> None:
        self._replace(self.checkpoint, write)

    def write_policy(self, content: bytes) -> None:
        """A resumed training replaces the policy that it wrote before. Nothing else is overwritten."""
        if not self._resume and os.path.lexists(self.policy):
            spare = self.folder / self.policy.name
            spare.write_bytes(content)
            raise InvalidArgumentError(f"{self.policy} has appeared since the training began; the policy is in {spare}")
        self._replace(self.policy, lambda path: path.write_bytes(content))

    def _replace(self, path: Path, write: Callable[[Path], object]) -> None:
        """In one step, so that a crash leaves the old file whole."""
        partial = self.folder / "partial"
        write(partial)
        partial.replace(path)
