"""The first call on a connection, which finds out who answers."""

import warnings

from .._gen import robot_pb2
from ..errors import DeadlineExceededError, UnsupportedError
from ..robot import RobotInfo, decode_info
from .connection import Connection


def greet(connection: Connection, timeout: float | None) -> RobotInfo:
    from .. import __version__  # The package imports this module before it has set its version.

    request = robot_pb2.DescribeRobotRequest()
    try:
        reply = connection.call("RobotService/DescribeRobot", request, robot_pb2.DescribeRobotResponse, timeout)
    except (DeadlineExceededError, UnsupportedError) as error:  # Silence, or some other gRPC server.
        raise connection.unavailable_error(str(error)) from None
    info = decode_info(reply)
    if info.server_version != __version__:
        warnings.warn(
            f"the server at {connection.address} is trifinger-rpc {info.server_version}, but this client is "
            f"{__version__}; what only the newer one has will be refused, so install the same release on both",
            stacklevel=3,
        )
    return info
