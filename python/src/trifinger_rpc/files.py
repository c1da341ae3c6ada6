"""Files that appear whole or not at all, and reading that stops at a limit."""

import contextlib
import errno
import io
import os
import secrets
import shutil
from collections.abc import Iterator, Mapping
from pathlib import Path

from .errors import InvalidArgumentError

_FULL = {errno.ENOSPC: "the disk is full", errno.EDQUOT: "the disk quota is used up"}


@contextlib.contextmanager
def whole_file(path: str | os.PathLike[str]) -> Iterator[io.BytesIO]:
    """What the block writes replaces ``path`` in one step at its end. After any failure the old file is as it was.

    The content waits in memory, because libraries such as Torch hide the cause of a failed write.
    """
    content = io.BytesIO()
    yield content
    write_whole({Path(path): content.getvalue()})


def write_whole(contents: Mapping[Path, bytes]) -> None:
    """Replaces none of these files until all are on the disk."""
    partials: dict[Path, Path] = {}
    try:
        for path, content in contents.items():
            if path.exists() and not path.is_file():  # A pipe or a device must not be replaced.
                path.write_bytes(content)
                continue
            partials[path] = path.resolve().with_name(f".{secrets.token_hex(8)}.partial")
            with partials[path].open("xb") as file:
                if path.exists():
                    shutil.copymode(path, partials[path])
                file.write(content)
                file.flush()
                os.fsync(file.fileno())  # Or a power cut could keep the new name, and lose the bytes.
        for path, partial in partials.items():
            partial.replace(path.resolve())
    except OSError as error:
        raise OSError(f"cannot write {path}: {cause_of(error)}") from error
    finally:
        for partial in filter(os.path.exists, partials.values()):
            partial.unlink()


def cause_of(error: OSError) -> str:
    return _FULL.get(error.errno or 0) or error.strerror or str(error)


def read_at_most(limit_mib: int, name: str, path: str | os.PathLike[str]) -> bytes:
    """``name`` says in an error what the file was to be."""
    limit = limit_mib * 2**20
    try:
        with Path(path).expanduser().open("rb") as file:
            # A pipe has no size to go by.
            if os.fstat(file.fileno()).st_size <= limit and len(content := file.read(limit + 1)) <= limit:
                return content
    except OSError as error:
        raise InvalidArgumentError(f"cannot read {name} {path}: {error.strerror}") from None
    raise InvalidArgumentError(f"{name} {path} is larger than {limit_mib} MiB; check that it is the right file")
