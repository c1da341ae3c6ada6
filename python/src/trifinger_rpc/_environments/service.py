"""The environment service over one connection, which an environment shares with its deep copies."""

import contextlib
import weakref
from typing import Any, TypeAlias, TypeVar

import numpy as np
from google.protobuf.message import Message
from numpy.typing import NDArray

from .._arguments import FloatArray
from .._gen import environment_pb2 as pb
from .._transport.connection import refusal_error
from .._transport.fast_stream import FastStream
from .._transport.server_socket import Kind
from .._transport.shared_memory import SharedMemory
from .._transport.wire import field_header, split_first_field
from ..errors import TriFingerError
from .connection import EnvConnection
from .layout import copy_floats, copy_observations
from .outcomes import COLUMNS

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

    def reset(self, request: pb.ResetEnvironmentRequest, observed_bytes: int) -> pb.Outcomes:
        with self._region(observed_bytes) as place:
            if place:
                request.shared.CopyFrom(place)
            if (data := self._on_socket(Kind.RESET, request.SerializeToString())) is None:
                outcomes = self.call("ResetEnvironment", request, pb.ResetEnvironmentResponse).outcomes
            else:
                outcomes = _accepted(data).step.outcomes
            if place and outcomes.shared_bytes:
                arrays = self._read(place, outcomes)
                outcomes.observations, outcomes.byte_observations, outcomes.states = (one.tobytes() for one in arrays)
            return outcomes

    def step(self, handle: int, actions: FloatArray, observed_bytes: int) -> tuple[pb.StepEnvironmentResponse, Arrays]:
        """Beside the response come its observations of each type and its states, in new arrays."""
        with self._region(observed_bytes, actions) as place:
            if place and (reply := self._exchange(step=pb.StepEnvironmentRequest(handle=handle), shared=place)):
                step = reply.step
                return step, self._read(place, step.outcomes) if reply.shared else _arrays_in(step.outcomes)
        request = pb.StepEnvironmentRequest(handle=handle, actions=actions.tobytes()).SerializeToString()
        data = self._on_stream(field_header(pb.StreamStepsRequest.STEP_FIELD_NUMBER, len(request)) + request)
        if data is None:
            step = self.call("StepEnvironment", request, pb.StepEnvironmentResponse)
            return step, _arrays_in(step.outcomes)
        # `step`, `outcomes` and `observations` are each their message's first field. Parsing would copy them twice.
        whole = split_first_field(memoryview(data)) if len(data) > _LARGE_BYTES else None
        if whole and (in_step := split_first_field(whole[0])) and (in_outcomes := split_first_field(in_step[0])):
            step = pb.StepEnvironmentResponse.FromString(bytes(in_step[1]))
            step.outcomes.MergeFromString(bytes(in_outcomes[1]))
            return step, _arrays_in(step.outcomes, in_outcomes[0])
        step = _accepted(data).step
        return step, _arrays_in(step.outcomes)

    def rollout(self, handle: int, actions: FloatArray, size: int) -> NDArray[np.float32]:
        request = pb.RolloutRequest(handle=handle)
        with self._region(4 * size, actions) as place:
            if place and (reply := self._exchange(rollout=request, shared=place)):
                if reply.shared:
                    return self._memory.read(place, [4 * size])[0].view(np.float32)
                return copy_floats(reply.rollout.states)
        request.actions = actions.tobytes()
        return copy_floats(self.call("Rollout", request, pb.RolloutResponse).states)

    def change(self, request: pb.ChangeWorldsRequest) -> None:
        encoded = request.SerializeToString()
        if (data := self._on_socket(Kind.CHANGE, encoded)) is None:
            self.call("ChangeWorlds", encoded, pb.ChangeWorldsResponse)
        else:
            _accepted(data)

    def call(
        self, method: str, request: Message | bytes, response: type[_Response], timeout: float | None = None
    ) -> _Response:
        return self.connection.call(f"EnvironmentService/{method}", request, response, timeout)

    def _on_socket(self, kind: Kind, request: bytes) -> bytes | None:
        return self.connection.socket.exchange(kind, request) if self.connection.socket else None

    def _on_stream(self, request: bytes) -> bytes | None:
        data = self._on_socket(Kind.STEP, request)
        return self._stream.exchange(request) if data is None else data

    @property
    def _memory(self) -> SharedMemory:
        assert self.connection.shared_memory
        return self.connection.shared_memory

    def _region(
        self, result_bytes: int, actions: FloatArray | None = None
    ) -> contextlib.AbstractContextManager[pb.SharedStep | None]:
        memory = self.connection.shared_memory
        return memory.region(actions) if memory and result_bytes > _LARGE_BYTES else contextlib.nullcontext()

    def _exchange(self, **request: Any) -> pb.StreamStepsResponse | None:  # noqa: ANN401  # Its own fields.
        """None if nothing was done, because the stream is busy or the server cannot read the memory."""
        data = self._on_stream(pb.StreamStepsRequest(**request).SerializeToString())
        if data is None:
            return None
        reply = _accepted(data)
        if not reply.shared:
            self._memory.give_up()
        return reply if reply.WhichOneof("response") else None

    def _read(self, place: pb.SharedStep, outcomes: pb.Outcomes) -> Arrays:
        """Returns the large arrays, and puts the small ones back into ``outcomes``."""
        floats, uint8s, states, true_states, *columns = self._memory.read(place, outcomes.shared_bytes)
        outcomes.true_states = true_states.tobytes()
        for name, values in zip(COLUMNS, columns, strict=False):  # There are none, unless they are packed.
            setattr(outcomes.packed, name, values.tobytes())
        return floats.view(np.float32), uint8s, states.view(np.float32)

    def _disconnect_if_unused(self) -> None:
        if not self._handles:
            self._disconnect()


def _accepted(data: bytes) -> pb.StreamStepsResponse:
    reply = pb.StreamStepsResponse.FromString(data)
    if reply.HasField("refusal"):
        raise refusal_error(reply.refusal)
    return reply


def _arrays_in(outcomes: pb.Outcomes, floats: memoryview | None = None) -> Arrays:
    return *copy_observations(outcomes, floats), copy_floats(outcomes.states)


def _disconnect(stream: FastStream, connection: EnvConnection) -> None:
    if not connection.inherited:
        stream.close()
        connection.close()
