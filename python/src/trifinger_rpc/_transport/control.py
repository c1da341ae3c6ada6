"""The calls of a control loop, made over the Control stream where that is possible, at half the cost of a call."""

from .._gen import robot_pb2, step_pb2
from ..errors import ServerUnavailableError
from .connection import Connection, refusal_error
from .fast_stream import FastStream
from .wire import field_header

# Ctrl-C cancels the stream, which must not end the run.
_KEEP_RUN = robot_pb2.ControlRequest(keep_run=True).SerializeToString()


class Control:
    """Threads may share it."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._stream = FastStream(connection, "RobotService/Control")

    def append_actions(
        self, request: bytes, timeout: float | None, *, streamed: bool
    ) -> robot_pb2.AppendActionsResponse:
        """Only a request that names its run may be ``streamed``: that makes it safe to send twice."""
        field_number = robot_pb2.ControlRequest.APPEND_ACTIONS_FIELD_NUMBER
        if streamed and (reply := self._exchange(field_number, request, timeout)) is not None:
            return reply.append_actions
        return self._connection.call("RobotService/AppendActions", request, robot_pb2.AppendActionsResponse, timeout)

    def get_step(self, request: robot_pb2.GetStepRequest, timeout: float | None) -> step_pb2.Step:
        field_number = robot_pb2.ControlRequest.GET_STEP_FIELD_NUMBER
        if (reply := self._exchange(field_number, request.SerializeToString(), timeout)) is not None:
            return reply.get_step.step
        return self._connection.call("RobotService/GetStep", request, robot_pb2.GetStepResponse, timeout).step

    def close(self) -> None:
        self._stream.close()

    def _exchange(self, field_number: int, request: bytes, timeout: float | None) -> robot_pb2.ControlResponse | None:
        """None if it takes a call of its own, as a time limit does."""
        if timeout is not None:
            return None
        try:
            data = self._stream.exchange(field_header(field_number, len(request)) + request + _KEEP_RUN)
        except ServerUnavailableError:
            # The stream may have died long ago with its connection. A call finds out how things stand now.
            return None
        if data is None:
            return None
        reply = robot_pb2.ControlResponse.FromString(data)
        if reply.HasField("refusal"):
            raise refusal_error(reply.refusal)
        return reply
