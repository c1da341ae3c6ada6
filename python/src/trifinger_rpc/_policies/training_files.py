"""Where a training writes. This needs no Torch, so that a bad path is refused at once."""

import contextlib
import os
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

from ..errors import InvalidArgumentError
from ..files import cause_of, whole_file


class TrainingFiles:
    """``lift.onnx``, and beside it ``lift.training/`` with the checkpoint and TensorBoard's events."""

    resumes: bool
    """Whether there is a checkpoint to go on from. Without one, a training starts anew."""

    def __init__(self, out: str | os.PathLike[str], resume: bool) -> None:
        self.policy = Path(out).expanduser()
        if self.policy.suffix.lower() != ".onnx":
            raise InvalidArgumentError(f"the output is {os.fspath(out)!r}; it must end in .onnx")
        self.folder = self.policy.with_suffix(".training")
        self.checkpoint = self.folder / "checkpoint.pt"
        self._may_resume = resume
        self._look()
        try:
            tempfile.TemporaryFile(dir=self.policy.parent).close()
        except OSError as error:
            raise InvalidArgumentError(f"cannot write {self.policy}: {cause_of(error)}; use another folder") from None

    @contextlib.contextmanager
    def claimed(self) -> Iterator[None]:
        """Keeps other trainings out, by a lock that ends with this process, however that dies."""
        import filelock  # It comes with the extra.

        is_new = not self.folder.exists()
        self.folder.mkdir(exist_ok=True)
        lock = filelock.FileLock(self.folder / "lock")
        try:
            lock.acquire(timeout=0)
        except filelock.Timeout:
            raise InvalidArgumentError(
                f"another training is writing {self.policy}; let it end, or use another name for the output"
            ) from None
        try:
            self._look()  # The last holder may have written since.
            for left_by_a_kill in self.folder.glob(".*.partial"):
                left_by_a_kill.unlink()
            yield
        finally:
            lock.release()
            if is_new and not any(path.exists() for path in (self.checkpoint, self.folder / self.policy.name)):
                shutil.rmtree(self.folder)

    def write_policy(self, content: bytes) -> None:
        """A resumed training replaces the policy that it wrote before. Nothing else is overwritten."""
        try:
            if not self.resumes and os.path.lexists(self.policy):
                raise InvalidArgumentError(f"{self.policy} has appeared since the training began")
            with whole_file(self.policy) as file:
                file.write(content)
        except (InvalidArgumentError, OSError) as error:
            spare = self.folder / self.policy.name
            if isinstance(error, OSError):  # The system's temporary folder is often on another disk.
                spare = Path(tempfile.mkdtemp(prefix="trifinger-"), self.policy.name)
            with whole_file(spare) as file:
                file.write(content)
            raise type(error)(f"{error}; the policy is in {spare}") from None

    def _look(self) -> None:
        if self.policy.is_dir() or (self.folder.exists() and not self.folder.is_dir()):
            raise InvalidArgumentError(f"{self.policy} must be a file, and {self.folder} a folder; use another name")
        self.resumes = self.checkpoint.is_file()
        if self.resumes and not self._may_resume:
            raise InvalidArgumentError(
                f"{self.checkpoint} exists; use another name for the output, or --resume to go on with that training"
            )
        if not self.resumes and os.path.lexists(self.policy):
            problem = f"exists, with no {self.checkpoint} to resume" if self._may_resume else "exists"
            raise InvalidArgumentError(f"{self.policy} {problem}; use another name for the output, or remove it")
