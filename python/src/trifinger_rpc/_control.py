"""The calls of a control loop, made over the Control stream: an exchange there costs about 60% of a unary call."""

import itertools
import queue
import threading

import grpc

from ._arguments import MAX_UINT32
from ._connection import Connection, refusal_error
from ._gen import robot_pb2, step_pb2
from ._wire import field_header
from .errors import TriFingerError

_METHOD = "RobotService/Control"


class Control:
    """Opens the stream at the first call, and again after a lost connection. Threads may share it."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._stream: _Stream | None = None
        self._opening = threading.Lock()
        self._ids = itertools.count()

    def append_actions(self, request: bytes, timeout: float | None) -> robot_pb2.AppendActionsResponse:
        field_number = robot_pb2.ControlRequest.APPEND_ACTIONS_FIELD_NUMBER
        return self._exchange("RobotService/AppendActions", field_number, request, timeout).append_actions

    def get_step(self, request: robot_pb2.GetStepRequest, timeout: float | None) -> step_pb2.Step:
        field_number = robot_pb2.ControlRequest.GET_STEP_FIELD_NUMBER
        return self._exchange("RobotService/GetStep", field_number, request.SerializeToString(), timeout).get_step.step

    def _exchange(
        self, name: str, field_number: int, request: bytes, timeout: float | None
    ) -> robot_pb2.ControlResponse:
        self._connection.check_usable()
        with self._opening:
            if self._stream is None or self._stream.failure is not None:
                self._stream = _Stream(self._connection)
            stream = self._stream
        request_id = next(self._ids) & MAX_UINT32
        envelope = robot_pb2.ControlRequest(id=request_id).SerializeToString() + field_header(
            field_number, len(request)
        )
        try:
            reply = stream.exchange(request_id, envelope + request, timeout)
        except queue.Empty:
            raise self._connection.timeout_error(name, timeout) from None
        if reply.HasField("refusal"):
            raise refusal_error(reply.refusal)
        return reply


class _Stream:
    """A thread reads the replies, because gRPC's own wait can be neither timed nor resumed after Ctrl-C."""

    def __init__(self, connection: Connection) -> None:
        self.failure: TriFingerError | None = None
        self._connection = connection
        self._requests: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        self._waiting: dict[int, queue.SimpleQueue[robot_pb2.ControlResponse | TriFingerError]] = {}
        self._replies = connection.duplex(_METHOD, iter(self._requests.get, None))
        threading.Thread(target=self._read, name="trifinger-control", daemon=True).start()

    def exchange(self, request_id: int, request: bytes, timeout: float | None) -> robot_pb2.ControlResponse:
        """Raises `queue.Empty` on a timeout."""
        mailbox = self._waiting[request_id] = queue.SimpleQueue()
        try:
            self._requests.put(request)
            # A failure that is not yet set here will find the mailbox.
            reply = self.failure or mailbox.get(timeout=timeout)
        except BaseException:
            self._requests.put(robot_pb2.ControlRequest(id=request_id, cancel=True).SerializeToString())
            raise
        finally:
            del self._waiting[request_id]
        if isinstance(reply, TriFingerError):
            raise type(reply)(*reply.args)  # A copy, since several threads may raise it.
        return reply

    def _read(self) -> None:
        failure: TriFingerError = self._connection.unavailable_error("the control stream ended")
        try:
            for data in self._replies:
                reply = robot_pb2.ControlResponse.FromString(data)
                if (mailbox := self._waiting.get(reply.id)) is not None:
                    mailbox.put(reply)
        except grpc.RpcError as error:
            failure = self._connection.translate(error, _METHOD, None)
        finally:
            self.failure = failure
            self._requests.put(None)  # Ends the thread in which gRPC reads the requests.
            for mailbox in list(self._waiting.values()):
                mailbox.put(failure)
