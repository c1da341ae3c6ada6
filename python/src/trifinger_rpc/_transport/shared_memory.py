"""Memory through which a private server takes actions and gives observations. Each call says when."""

import contextlib
import os
import sys
import threading
from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from .._gen import environment_pb2 as pb
from ..errors import ServerUnavailableError, TriFingerError

_REGION_BYTES = 2**32  # More than any step has. Only what is written takes memory.


class SharedMemory:
    """A file with no name, which the system frees when both processes have ended, however they end."""

    def __init__(self, descriptor: int) -> None:
        self._file = open(descriptor, "r+b", buffering=0)  # noqa: SIM115
        self.path = f"/proc/{os.getpid()}/fd/{descriptor}"
        self._offset = 0
        self._in_use = threading.Lock()
        self._works = True

    @classmethod
    def create(cls) -> "SharedMemory | None":
        """None where the system has no such files, and steps then travel in gRPC's messages."""
        if sys.platform != "linux" or not hasattr(os, "memfd_create"):
            return None
        try:
            return cls(os.memfd_create("trifinger-rpc"))
        except OSError:
            return None

    @contextlib.contextmanager
    def region(self, actions: NDArray[np.float64] | None = None) -> Iterator[pb.SharedStep | None]:
        """A place for one call, which holds its actions. None if the memory is busy or fails."""
        if not (self._works and self._in_use.acquire(blocking=False)):
            yield None
            return
        offset = self._offset
        try:
            yield self._place(np.zeros(0) if actions is None else np.ascontiguousarray(actions))
        except BaseException as error:
            if not isinstance(error, TriFingerError):  # The server may still use the region of an interrupted call.
                self._offset = offset + _REGION_BYTES
            raise
        finally:
            self._in_use.release()

    def read(self, place: pb.SharedStep, lengths: Iterable[int]) -> list[NDArray[np.uint8]]:
        """New arrays of what the server has written there."""
        parts = [np.empty(length, np.uint8) for length in lengths]
        if os.preadv(self._file.fileno(), [part.data for part in parts], place.offset) < sum(map(len, parts)):
            raise ServerUnavailableError(
                "the memory shared with the private server was cut short; make a new environment"
            )
        return parts

    def give_up(self) -> None:
        """The server could not read or write it, and will not be asked again."""
        self._works = False

    def close(self) -> None:
        self._file.close()

    def _place(self, actions: NDArray[np.float64]) -> pb.SharedStep | None:
        try:
            self._works = os.pwrite(self._file.fileno(), actions.data, self._offset) == actions.nbytes
        except OSError:  # There is too little memory, or a limit on files' sizes.
            self._works = False
        return pb.SharedStep(offset=self._offset, action_bytes=actions.nbytes) if self._works else None
