"""One reply per request over a bidirectional stream, with no thread but the caller's.

grpcio's public streams pass each exchange through two more threads, which more than doubles its cost in Python. So this
drives the stream as grpcio drives its own blocking calls. Should a release change those internals, callers make
ordinary calls instead.
"""

import importlib
import threading
from typing import Any

import grpc

from .connection import Connection

_CODES: dict[object, grpc.StatusCode] = {code.value[0]: code for code in grpc.StatusCode}


class FastStream:
    """Opens the stream at the first exchange, and again after Ctrl-C or a failure."""

    def __init__(self, connection: Connection, method: str) -> None:
        self._connection = connection
        self._method = method
        self._idle: _Call | None = None
        self._in_use = threading.Lock()
        self._supported = True

    def exchange(self, request: bytes) -> bytes | None:
        """None, with nothing sent, if another thread has the stream or grpcio does not allow it."""
        self._connection.check_usable()
        if not self._in_use.acquire(blocking=False):
            return None
        try:
            # Put back only after a whole exchange, so that no request can get the answer to an interrupted one.
            call, self._idle = self._idle or self._open(), None
            reply = None if call is None else call.exchange(request)
            self._idle = call
            return reply
        finally:
            self._in_use.release()

    def close(self) -> None:
        call, self._idle = self._idle, None
        if call is not None:
            call.close()

    def _open(self) -> "_Call | None":
        if self._supported:
            try:
                return _Call(self._connection, self._method)
            except (ImportError, AttributeError, TypeError):
                self._supported = False
        return None


class _Call:
    """Two batches of operations are under way at most: one that ends with the stream, and one exchange."""

    def __init__(self, connection: Connection, method: str) -> None:
        core = importlib.import_module("grpc._cython.cygrpc")
        channel: Any = connection.channel
        self._connection = connection
        self._method = method
        self._send, self._receive = core.SendMessageOperation, core.ReceiveMessageOperation
        self._status = core.ReceiveStatusOnClientOperation(0)
        lifetime = (
            core.SendInitialMetadataOperation(connection.metadata, 0),
            core.ReceiveInitialMetadataOperation(0),
            self._status,
        )
        path = f"/trifinger.v1.{method}".encode()
        self._call = channel._channel.segregated_call(0, path, None, None, None, None, [(lifetime, "lifetime")], None)

    def exchange(self, request: bytes) -> bytes:
        receive = self._receive(0)
        try:
            self._call.operate((self._send(request, 0), receive), "exchange")
            if self._call.next_event().tag == "exchange" and (reply := receive.message()) is not None:
                return bytes(reply)
            self._call.next_event()  # The stream is over, so the other batch ends too.
        except BaseException:
            self._cancel()
            raise
        code, trailers = _CODES[self._status.code()], self._status.trailing_metadata()
        if code == grpc.StatusCode.OK:
            raise self._connection.unavailable_error("the stream ended")
        raise self._connection.status_error(code, self._status.details(), trailers, self._method, None)

    def close(self) -> None:
        self._cancel()
        self._call.next_event()  # Taking the last event frees the call.

    def _cancel(self) -> None:
        self._call.cancel(grpc.StatusCode.CANCELLED.value[0], "the client is done with this stream")
