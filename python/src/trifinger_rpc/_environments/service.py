"""The environment service over one connection, which an environment shares with its deep copies."""

import contextlib
import weakref
from typing import TypeVar

import numpy as np
from google.protobuf.message import Message

from .._arguments import FloatArray
from .._gen import environment_pb2 as pb
from .._transport.connection import refusal_error
from .._transport.fast_stream import FastStream
from .._transport.wire import field_header, split_first_field
from ..errors import TriFingerError
from .connection import EnvConnection
from .layout import Arrays, Layout, copy_arrays

_Response = TypeVar("_Response", bound=Message)

_CLOSE_TIMEOUT_S = 5.0
_LARGE_BYTES = 2**15  # Below this, copying is quicker than avoiding it.


class EnvService:
    """Takes over the connection, and closes it when its last environment is freed, or at the interpreter's exit."""

    def __init__(self, connection: EnvConnection) -> None:
        self.connection = connection
        # One for all the copies, of which a planner may have more than a server allows streams.
        self._stream = FastStream(connection, "EnvironmentService/StreamSteps")
        self._handles: set[int] = set()
        self._disconnect = weakref.finalize(self, _disconnect, self._stream, connection)

    def create(self, request: pb.CreateEnvironmentRequest) -> pb.CreateEnvironmentResponse:
        try:
            reply = self.call("CreateEnvironment", request, pb.CreateEnvironmentResponse)
            self._handles.add(reply.handle)
            return reply
        finally:
            self._disconnect_if_unused()

    def free(self, handle: int) -> None:
        """Never fails."""
        request = pb.CloseEnvironmentRequest(handle=handle)
        try:
            # Disconnecting frees the worlds too, but the next environment could ask for the robot before it has.
            with contextlib.suppress(TriFingerError):
                self.call("CloseEnvironment", request, pb.CloseEnvironmentResponse, _CLOSE_TIMEOUT_S)
        finally:
            self._handles.discard(handle)
            self._disconnect_if_unused()

    def step(
        self, handle: int, actions: FloatArray, count: int, observations: Layout
    ) -> tuple[pb.StepEnvironmentResponse, Arrays]:
        """The response's observations come beside it, in arrays that nothing else will write to."""
        memory = self.connection.shared_memory
        if memory and count * (4 * observations.float_size + observations.byte_size) > _LARGE_BYTES:
            arrays = (
                np.empty(count * observations.float_size, np.float32),
                np.empty(count * observations.byte_size, np.uint8),
            )
            if reply := memory.step(self._stream, handle, actions, arrays):
                return (reply.step, arrays) if reply.shared else _with_arrays(reply)
        request = pb.StepEnvironmentRequest(handle=handle, actions=actions.tobytes()).SerializeToString()
        data = self._stream.exchange(field_header(pb.StreamStepsRequest.STEP_FIELD_NUMBER, len(request)) + request)
        if data is None:
            return _with_arrays(
                pb.StreamStepsResponse(step=self.call("StepEnvironment", request, pb.StepEnvironmentResponse))
            )
        # `step`, `outcomes` and `observations` are each their message's first field. Parsing would copy them twice.
        whole = split_first_field(memoryview(data)) if len(data) > _LARGE_BYTES else None
        if whole and (in_step := split_first_field(whole[0])) and (in_outcomes := split_first_field(in_step[0])):
            step = pb.StepEnvironmentResponse.FromString(bytes(in_step[1]))
            step.outcomes.MergeFromString(bytes(in_outcomes[1]))
            return step, copy_arrays(in_outcomes[0], step.outcomes.byte_observations)
        return _with_arrays(pb.StreamStepsResponse.FromString(data))

    def call(
        self, method: str, request: Message | bytes, response: type[_Response], timeout: float | None = None
    ) -> _Response:
        return self.connection.call(f"EnvironmentService/{method}", request, response, timeout)

    def _disconnect_if_unused(self) -> None:
        if not self._handles:
            self._disconnect()


def _with_arrays(reply: pb.StreamStepsResponse) -> tuple[pb.StepEnvironmentResponse, Arrays]:
    if reply.HasField("refusal"):
        raise refusal_error(reply.refusal)
    step = reply.step
    return step, copy_arrays(step.outcomes.observations, step.outcomes.byte_observations)


def _disconnect(stream: FastStream, connection: EnvConnection) -> None:
    if not connection.inherited:
        stream.close()
        connection.close()
