"""Fingertip kinematics, computed by the server."""

from typing import NamedTuple

from numpy.typing import ArrayLike

from ._arguments import FloatArray, as_array, as_joint_vector, decode_vector
from ._gen import kinematics_pb2
from ._transport.connection import Connection
from .errors import InvalidArgumentError


class InverseKinematicsResult(NamedTuple):
    """The nearest that the fingertips can get to their targets within the soft limits."""

    joint_positions: FloatArray
    """rad, per joint."""
    errors_m: FloatArray
    """Per finger, the distance left to the target. Large if that is out of reach."""


def solve_forward(
    connection: Connection, joint_positions: ArrayLike, timeout: float | None
) -> tuple[FloatArray, FloatArray]:
    """The tips' positions and Jacobians."""
    request = kinematics_pb2.ForwardKinematicsRequest(
        joint_positions=as_joint_vector("joint_positions", joint_positions).tolist()
    )
    reply = connection.call(
        "KinematicsService/ForwardKinematics", request, kinematics_pb2.ForwardKinematicsResponse, timeout
    )
    return decode_vector(reply.tip_positions).reshape(-1, 3), decode_vector(reply.jacobians).reshape(-1, 3, 3)


def solve_inverse(
    connection: Connection, tip_positions: ArrayLike, initial_guess: ArrayLike | None, timeout: float | None
) -> InverseKinematicsResult:
    tips = as_array("tip_positions", tip_positions)
    if tips.size == 0 or not (tips.ndim == 1 or tips.shape[1:] == (3,)):
        raise InvalidArgumentError(f"tip_positions has shape {tips.shape}; it must have a row of x, y, z per finger")
    request = kinematics_pb2.InverseKinematicsRequest(
        tip_positions=tips.ravel().tolist(),
        initial_guess=None if initial_guess is None else as_joint_vector("initial_guess", initial_guess).tolist(),
    )
    reply = connection.call(
        "KinematicsService/InverseKinematics", request, kinematics_pb2.InverseKinematicsResponse, timeout
    )
    return InverseKinematicsResult(decode_vector(reply.joint_positions), decode_vector(reply.errors_m))
