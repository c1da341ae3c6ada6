"""Steps over the StreamSteps stream, with no thread but the caller's.

grpcio's public streams pass each exchange through two more threads, which more than doubles its cost in Python. So this
drives the stream as grpcio drives its own blocking calls. Should a release change those internals, steps become
ordinary calls.
"""

import importlib
from typing import Any

import grpc

from ._connection import Connection, refusal_error
from ._gen import environment_pb2 as pb
from ._wire import field_header

_METHOD = "EnvironmentService/StreamSteps"
_CODES: dict[object, grpc.StatusCode] = {code.value[0]: code for code in grpc.StatusCode}


class StepStream:
    """Opens the stream at the first step, and again after Ctrl-C."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._idle: _Call | None = None
        self._supported = True

    def step(self, request: bytes) -> pb.StepEnvironmentResponse:
        """Takes an encoded ``StepEnvironmentRequest``."""
        self._connection.check_usable()
        # Put back only after a whole exchange, so that no step can get the answer to an interrupted one.
        call, self._idle = self._idle or self._open(), None
        if call is None:
            method = "EnvironmentService/StepEnvironment"
            return self._connection.call(method, request, pb.StepEnvironmentResponse, None)
        reply = pb.StreamStepsResponse.FromString(
            call.exchange(field_header(pb.StreamStepsRequest.STEP_FIELD_NUMBER, len(request)) + request)
        )
        self._idle = call
        if reply.HasField("refusal"):
            raise refusal_error(reply.refusal)
        return reply.step

    def close(self) -> None:
        call, self._idle = self._idle, None
        if call is not None:
            call.close()

    def _open(self) -> "_Call | None":
        if self._supported:
            try:
                return _Call(self._connection)
            except (ImportError, AttributeError, TypeError):
                self._supported = False
        return None


class _Call:
    """Two batches of operations are under way at most: one that ends with the stream, and one exchange."""

    def __init__(self, connection: Connection) -> None:
        core = importlib.import_module("grpc._cython.cygrpc")
        channel: Any = connection.channel
        self._connection = connection
        self._send, self._receive = core.SendMessageOperation, core.ReceiveMessageOperation
        self._status = core.ReceiveStatusOnClientOperation(0)
        lifetime = (
            core.SendInitialMetadataOperation(connection.metadata, 0),
            core.ReceiveInitialMetadataOperation(0),
            self._status,
        )
        path = f"/trifinger.v1.{_METHOD}".encode()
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
            raise self._connection.unavailable_error("the step stream ended")
        raise self._connection.status_error(code, self._status.details(), trailers, _METHOD, None)

    def close(self) -> None:
        self._cancel()
        self._call.next_event()  # Taking the last event frees the call.

    def _cancel(self) -> None:
        self._call.cancel(grpc.StatusCode.CANCELLED.value[0], "the client is done with this stream")
