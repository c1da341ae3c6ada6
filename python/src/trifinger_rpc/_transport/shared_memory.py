"""Memory through which a private server takes actions and gives observations. The stream of steps says when."""

import os
import sys
import threading
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._gen import environment_pb2 as pb
from ..errors import ServerUnavailableError
from .fast_stream import FastStream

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

    def exchange(
        self,
        stream: FastStream,
        request: pb.StreamStepsRequest,
        actions: NDArray[np.float64],
        out: Sequence[NDArray[Any]],
    ) -> pb.StreamStepsResponse | None:
        """Fills ``out`` if the reply is ``shared``. None if nothing was done, because the memory is busy or fails."""
        if not (self._works and self._in_use.acquire(blocking=False)):
            return None
        try:
            # The server may still use the region of an interrupted step, so it is kept only after a whole one.
            offset, self._offset = self._offset, self._offset + _REGION_BYTES
            reply = self._send(stream, request, np.ascontiguousarray(actions), offset)
            if (
                reply
                and reply.shared
                and os.preadv(self._file.fileno(), [part.data for part in out], offset)
                < sum(part.nbytes for part in out)
            ):
                raise ServerUnavailableError(
                    "the memory shared with the private server was cut short; make a new environment"
                )
            self._offset = offset
            return reply
        finally:
            self._in_use.release()

    def close(self) -> None:
        self._file.close()

    def _send(
        self, stream: FastStream, request: pb.StreamStepsRequest, actions: NDArray[np.float64], offset: int
    ) -> pb.StreamStepsResponse | None:
        try:
            self._works = os.pwrite(self._file.fileno(), actions.data, offset) == actions.nbytes
        except OSError:  # There is too little memory, or a limit on files' sizes.
            self._works = False
        request.shared.CopyFrom(pb.SharedStep(offset=offset, action_bytes=actions.nbytes))
        data = stream.exchange(request.SerializeToString()) if self._works else None
        if data is None:
            return None
        reply = pb.StreamStepsResponse.FromString(data)
        self._works = reply.shared or reply.HasField("refusal")
        return reply if reply.WhichOneof("response") else None
