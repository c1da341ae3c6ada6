"""Calls that stop somebody's run, and need no run of their own."""

from contextlib import closing

from .._arguments import as_text
from .._gen import robot_pb2
from ..errors import ServerUnavailableError, TriFingerError
from .connection import Connection


def emergency_stop(connection: Connection, reason: str, timeout: float | None) -> None:
    """Uses a new connection if this one is closed, broken or a parent process's."""
    method, request = "RobotService/EmergencyStop", robot_pb2.EmergencyStopRequest(reason=as_text(reason))
    try:
        connection.call(method, request, robot_pb2.EmergencyStopResponse, timeout)
    except TriFingerError as error:
        if connection.usable and not isinstance(error, ServerUnavailableError):
            raise
        with closing(connection.again()) as fresh:
            fresh.call(method, request, robot_pb2.EmergencyStopResponse, timeout)


def take_over(connection: Connection, timeout: float | None) -> None:
    connection.call("RobotService/TakeOver", robot_pb2.TakeOverRequest(), robot_pb2.TakeOverResponse, timeout)
