"""The environment service over one connection, which an environment shares with its deep copies."""

import contextlib
import weakref
from collections.abc import Sequence
from typing import TypeAlias, TypeVar

import numpy as np
from google.protobuf.message import Message
from numpy.typing import NDArray

from .._arguments import FloatArray
from .._gen import environment_pb2 as pb
from .._transport.connection import refusal_error
from .._transport.fast_stream import FastStream
from .._transport.wire import field_header, split_first_field
from ..errors import TriFingerError
from .connection import EnvConnection
from .layout import copy_floats, copy_observations

_Response = TypeVar("_Response", bound=Message)

Arrays: TypeAlias = tuple[NDArray[np.float32], NDArray[np.uint8], NDArray[np.float32]]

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

    def step(self, handle: int, actions: FloatArray, sizes: Sequence[int]) -> tuple[pb.StepEnvironmentResponse, Arrays]:
        """Beside the response come its observations of each type and its states, of these sizes, in new arrays."""
        memory = self.connection.shared_memory
        if memory and 4 * sizes[0] + sizes[1] > _LARGE_BYTES:
            arrays = np.empty(sizes[0], np.float32), np.empty(sizes[1], np.uint8), np.empty(sizes[2], np.float32)
            call = pb.StreamStepsRequest(step=pb.StepEnvironmentRequest(handle=handle))
            if reply := memory.exchange(self._stream, call, actions, arrays):
                step = _accepted(reply).step
                return step, arrays if reply.shared else _arrays_in(step.outcomes)
        request = pb.StepEnvironmentRequest(handle=handle, actions=actions.tobytes()).SerializeToString()
        data = self._stream.exchange(field_header(pb.StreamStepsRequest.STEP_FIELD_NUMBER, len(request)) + request)
        if data is None:
            step = self.call("StepEnvironment", request, pb.StepEnvironmentResponse)
            return step, _arrays_in(step.outcomes)
        # `step`, `outcomes` and `observations` are each their message's first field. Parsing would copy them twice.
        whole = split_first_field(memoryview(data)) if len(data) > _LARGE_BYTES else None
        if whole and (in_step := split_first_field(whole[0])) and (in_outcomes := split_first_field(in_step[0])):
            step = pb.StepEnvironmentResponse.FromString(bytes(in_step[1]))
            step.outcomes.MergeFromString(bytes(in_outcomes[1]))
            return step, _arrays_in(step.outcomes, in_outcomes[0])
        step = _accepted(pb.StreamStepsResponse.FromString(data)).step
        return step, _arrays_in(step.outcomes)

    def rollout(self, handle: int, actions: FloatArray, size: int) -> NDArray[np.float32]:
        request, states = pb.RolloutRequest(handle=handle), np.empty(size, np.float32)
        memory = self.connection.shared_memory
        if memory and (
            reply := memory.exchange(self._stream, pb.StreamStepsRequest(rollout=request), actions, [states])
        ):
            return states if _accepted(reply).shared else copy_floats(reply.rollout.states)
        request.actions = actions.tobytes()
        return copy_floats(self.call("Rollout", request, pb.RolloutResponse).states)

    def call(
        self, method: str, request: Message | bytes, response: type[_Response], timeout: float | None = None
    ) -> _Response:
        return self.connection.call(f"EnvironmentService/{method}", request, response, timeout)

    def _disconnect_if_unused(self) -> None:
        if not self._handles:
            self._disconnect()


def _accepted(reply: pb.StreamStepsResponse) -> pb.StreamStepsResponse:
    if reply.HasField("refusal"):
        raise refusal_error(reply.refusal)
    return reply


def _arrays_in(outcomes: pb.Outcomes, floats: memoryview | None = None) -> Arrays:
    return *copy_observations(outcomes, floats), copy_floats(outcomes.states)


def _disconnect(stream: FastStream, connection: EnvConnection) -> None:
    if not connection.inherited:
        stream.close()
        connection.close()
