"""One TCP connection to a server, whose failed calls raise our errors."""

from __future__ import annotations

import os
import re
import uuid
from collections.abc import Generator, Iterable
from typing import Any, ClassVar, TypeVar, cast

import grpc
from google.protobuf.message import Message

from .. import errors
from .._arguments import as_timeout
from .._gen import error_pb2
from .credentials import Tls, call_metadata, open_channel
from .fork import protect_children

DEFAULT_ADDRESS = "127.0.0.1:50051"

_Response = TypeVar("_Response", bound=Message)

_INT_MAX = 2**31 - 1  # To gRPC, never.
_PROCESS_ID = uuid.uuid4().hex

_CHANNEL_OPTIONS = (
    # The server knows its controller by the connection, so that must be neither shared nor dropped when idle.
    ("grpc.use_local_subchannel_pool", 1),
    ("grpc.client_idle_timeout_ms", _INT_MAX),
    ("grpc.enable_http_proxy", 0),
    # An append that is sent twice moves the robot twice.
    ("grpc.enable_retries", 0),
    ("grpc.max_reconnect_backoff_ms", 1000),
    ("grpc.max_receive_message_length", -1),
)
# A call may wait for ever on a healthy server, so pings tell that from a frozen one.
_WATCHFUL = (
    ("grpc.keepalive_time_ms", 1000),
    ("grpc.keepalive_timeout_ms", 4000),
    ("grpc.http2.ping_timeout_ms", 4000),
    ("grpc.http2.max_pings_without_data", 0),
    # Despite its name, the time allowed for a handshake.
    ("grpc.min_reconnect_backoff_ms", 4000),
)
_PATIENT = (("grpc.keepalive_time_ms", _INT_MAX), ("grpc.min_reconnect_backoff_ms", _INT_MAX))

_ERROR_BY_REASON: dict[object, type[errors.TriFingerError]] = {
    "ERROR_REASON_INVALID_ARGUMENT": errors.InvalidArgumentError,
    "ERROR_REASON_TIME_INDEX_EXPIRED": errors.TimeIndexExpiredError,
    "ERROR_REASON_NO_RUN": errors.NoRunError,
    "ERROR_REASON_RUN_ENDED": errors.RunEndedError,
    "ERROR_REASON_ROBOT_ERROR": errors.RobotError,
    "ERROR_REASON_ROBOT_BUSY": errors.RobotBusyError,
    "ERROR_REASON_UNSUPPORTED": errors.UnsupportedError,
    "ERROR_REASON_LIMIT_EXCEEDED": errors.LimitExceededError,
    "ERROR_REASON_UNAVAILABLE": errors.ServerUnavailableError,
    "ERROR_REASON_TIMEOUT": errors.DeadlineExceededError,
    "ERROR_REASON_UNAUTHENTICATED": errors.UnauthenticatedError,
    "ERROR_REASON_PERMISSION_DENIED": errors.PermissionDeniedError,
    "ERROR_REASON_CAMERA_ERROR": errors.CameraError,
    "ERROR_REASON_SERVER_RESTARTED": errors.ServerRestartedError,
}

# For failures that gRPC itself reports, which have no trailer.
_ERROR_BY_CODE: dict[grpc.StatusCode, type[errors.TriFingerError]] = {
    grpc.StatusCode.INVALID_ARGUMENT: errors.InvalidArgumentError,
    grpc.StatusCode.RESOURCE_EXHAUSTED: errors.LimitExceededError,
    grpc.StatusCode.UNIMPLEMENTED: errors.UnsupportedError,
}


class Connection:
    """Makes calls in the package ``trifinger.v1``. A method is named like ``RobotService/GetStep``."""

    # For error messages.
    _OWNER: ClassVar[str] = "frontend"
    _ADDRESS_ADVICE: ClassVar[str] = "set TRIFINGER_ADDRESS to where it runs"

    def __init__(
        self, address: str | None, token: str | None = None, tls: Tls = None, *, patient: bool = False
    ) -> None:
        """A ``patient`` connection waits for a silent server for as long as its socket is open."""
        protect_children()
        self.address = _resolve_address(address)
        self._credentials = (token, tls)
        self._identity = (*call_metadata(token), ("trifinger-process", f"{_PROCESS_ID}-{os.getpid()}"))
        self.tie_to("")
        self.channel = open_channel(self.address, tls, _CHANNEL_OPTIONS + (_PATIENT if patient else _WATCHFUL))
        self._methods: dict[str, grpc.UnaryUnaryMultiCallable[bytes, bytes]] = {}
        self._closed = False
        self._pid = os.getpid()

    @property
    def inherited(self) -> bool:
        """Whether this process is a fork of the one that connected. The socket then belongs to the parent."""
        return os.getpid() != self._pid

    @property
    def usable(self) -> bool:
        return not (self._closed or self.inherited)

    def tie_to(self, server_id: str) -> None:
        """Has any other server process refuse the calls that use a run or an environment. An empty id undoes that."""
        self.server_id = server_id
        self.metadata = (*self._identity, ("trifinger-server", server_id)) if server_id else self._identity

    def again(self) -> Connection:
        """A new connection to the same server, with the same credentials."""
        return Connection(self.address, *self._credentials)

    def call(
        self, method: str, request: Message | bytes, response: type[_Response], timeout: float | None
    ) -> _Response:
        """A unary call."""
        self.check_usable()
        timeout = as_timeout(timeout)
        invoke = self._methods.get(method)
        if invoke is None:
            invoke = self._methods[method] = self.channel.unary_unary(f"/trifinger.v1.{method}")
        try:
            reply = invoke(
                request if isinstance(request, bytes) else request.SerializeToString(), timeout, self.metadata
            )
        except grpc.RpcError as failure:
            raise self.translate(failure, method, timeout) from None
        return response.FromString(reply)

    def stream(
        self, method: str, request: Message, response: type[_Response], timeout: float | None
    ) -> Generator[_Response, None, None]:
        """Returns once the server has taken up the stream. It ends when it or this connection is closed."""
        self.check_usable()
        timeout = as_timeout(timeout)
        invoke: grpc.UnaryStreamMultiCallable[bytes, bytes] = self.channel.unary_stream(f"/trifinger.v1.{method}")
        call = invoke(request.SerializeToString(), timeout, self.metadata)
        call.initial_metadata()

        def read() -> Generator[_Response, None, None]:
            try:
                for reply in call:
                    yield response.FromString(reply)
            except grpc.RpcError as failure:
                if not self._closed:
                    raise self.translate(failure, method, timeout) from None
            finally:
                call.cancel()

        return read()

    def close(self) -> None:
        self._closed = True
        self.channel.close()

    def check_usable(self) -> None:
        if self._closed:
            raise self.closed_error()
        if self.inherited:
            raise errors.UnsupportedError(
                f"this {self._OWNER} cannot be used after a fork; create one in each process, "
                "and start processes with multiprocessing's 'spawn' method"
            )

    def closed_error(self) -> errors.TriFingerError:
        return errors.TriFingerError(f"the {self._OWNER} for {self.address} is closed; create a new one")

    def translate(self, failure: grpc.RpcError, method: str, timeout: float | None) -> errors.TriFingerError:
        trailers = cast(Any, failure.trailing_metadata())  # The stubs omit that these are pairs.
        return self.status_error(failure.code(), failure.details(), trailers, method, timeout)

    def status_error(
        self,
        code: grpc.StatusCode,
        details: str | None,
        trailers: Iterable[tuple[str, object]] | None,
        method: str,
        timeout: float | None,
    ) -> errors.TriFingerError:
        for key, value in trailers or ():
            if key == "trifinger-error":
                return _ERROR_BY_REASON.get(value, errors.TriFingerError)(details)
        if self._closed:
            return self.closed_error()
        if code == grpc.StatusCode.DEADLINE_EXCEEDED:
            return self.timeout_error(method, timeout)
        # We cancel nothing that we then wait for, so CANCELLED comes from a server that is going away.
        if code in (grpc.StatusCode.UNAVAILABLE, grpc.StatusCode.CANCELLED):
            return self.unavailable_error(details)
        return _ERROR_BY_CODE.get(code, errors.TriFingerError)(
            f"{method} failed at {self.address} with {code.name}: {details}"
        )

    def timeout_error(self, method: str, timeout: float | None) -> errors.DeadlineExceededError:
        return errors.DeadlineExceededError(f"{method} got no answer from {self.address} within {timeout} s")

    def unavailable_error(self, cause: str | None) -> errors.ServerUnavailableError:
        return errors.ServerUnavailableError(
            f"no TriFinger server answers at {self.address}; start one with `trifinger serve`, "
            f"or {self._ADDRESS_ADVICE}; both sides must also agree on TLS ({cause})"
        )


def refusal_error(refusal: error_pb2.Refusal) -> errors.TriFingerError:
    """The error for a refusal that came inside a stream."""
    reason = error_pb2.DESCRIPTOR.enum_types_by_name["ErrorReason"].values_by_number.get(refusal.reason)
    return _ERROR_BY_REASON.get(reason and reason.name, errors.TriFingerError)(refusal.message)


def _resolve_address(address: object) -> str:
    name = "address"
    if address is None:
        name, address = "TRIFINGER_ADDRESS", os.environ.get("TRIFINGER_ADDRESS") or DEFAULT_ADDRESS
    # Given no port, gRPC would try 443.
    match = (
        re.fullmatch(r"(?:\[[^\s/]+\]|[^\s/:]+):([0-9]{1,5})", address.strip()) if isinstance(address, str) else None
    )
    if match is None or not 0 < int(match[1]) < 2**16:
        raise errors.InvalidArgumentError(f"{name} is {address!r}; it must be HOST:PORT, such as {DEFAULT_ADDRESS}")
    return match[0]
