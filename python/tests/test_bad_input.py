"""Bad input gets a typed error that names the cause, and the run carries on."""

import math
import os
import re
import socket

import numpy as np
import pytest
from support import HOLD, both_modes

from trifinger_rpc import (
    Action,
    DeadlineExceededError,
    InvalidArgumentError,
    LimitExceededError,
    RobotBusyError,
    ServerUnavailableError,
    TimeIndexExpiredError,
    TriFingerPlatformFrontend,
)


def with_joint_4(value):
    return [0, 0, 0, 0, value, 0, 0, 0, 0]


@pytest.fixture
def running(robot):
    """A controller in mid-run. Afterwards its run must be just where it was."""
    robot.append_desired_action(HOLD)
    yield robot
    assert robot.append_desired_action(HOLD) == 1


@pytest.mark.parametrize(
    ("action", "cause"),
    [
        (Action(torque=[0] * 8), "torque has 8 values"),
        (Action(position=[0] * 10), "position has 10 values"),
        (Action(torque=with_joint_4(math.nan)), "torque[4] is NaN"),
        (Action(torque=with_joint_4(math.inf)), "torque[4] is Inf"),
        (Action(position=with_joint_4(-math.inf)), "position[4] is -Inf"),
        (Action(position_kp=with_joint_4(-1)), "position_kp[4] is -1"),
        (Action(position_kd=with_joint_4(math.inf)), "position_kd[4] is Inf"),
        (np.zeros(9), "is not an Action"),
    ],
)
def test_a_bad_action_is_refused_with_its_whole_batch(running, action, cause):
    with pytest.raises(InvalidArgumentError, match=re.escape(cause)):
        running.append_desired_action(action)
    with pytest.raises(InvalidArgumentError, match=re.escape(cause)):
        running.append_desired_actions([HOLD, action])


@pytest.mark.parametrize(
    ("actions", "error"),
    [
        ([], InvalidArgumentError),
        (HOLD, InvalidArgumentError),
        ([HOLD] * 10_001, LimitExceededError),
        ([HOLD] * 200_000, LimitExceededError),
    ],
)
def test_a_bad_batch(running, actions, error):
    with pytest.raises(error, match=r"(?i)action"):
        running.append_desired_actions(actions)


@pytest.mark.parametrize("t", [-1, 0.0, "0", None, True, 2**70])
def test_a_bad_time_index(running, t):
    with pytest.raises(InvalidArgumentError, match="time index"):
        running.get_robot_observation(t)


@pytest.mark.parametrize("timeout", [-1, math.nan, "1"])
def test_a_bad_timeout(running, timeout):
    with pytest.raises(InvalidArgumentError, match="timeout"):
        running.append_desired_action(HOLD, timeout=timeout)


@pytest.mark.parametrize("timeout", [math.inf, 1e30, np.float32(60)])
def test_a_long_timeout(running, timeout):
    assert running.get_state(timeout=timeout).phase == "running"


def test_an_expired_step_even_if_just_read(robot):
    t = robot.append_desired_action(HOLD)
    robot.get_step(t)
    robot.append_desired_actions([HOLD] * 1001)
    with pytest.raises(TimeIndexExpiredError):
        robot.get_step(t)
    assert robot.append_desired_action(HOLD) == 1002


def test_a_second_controller_is_told_who_holds_the_robot(running, reader):
    for call in (lambda: reader.append_desired_action(HOLD), reader.reset):
        with pytest.raises(RobotBusyError, match=f"pid {os.getpid()}"):
            call()
    reader.close()


@both_modes
def test_a_timeout_leaves_the_run_alone(robot):
    robot.append_desired_action(HOLD)
    with pytest.raises(DeadlineExceededError):
        robot.wait_until_timeindex(10**9, timeout=0.05)
    assert robot.append_desired_action(HOLD) > 0


@pytest.mark.parametrize("listening", [False, True])
def test_no_server_at_the_address(monkeypatch, listening):
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        if listening:
            silent.listen()
        address = f"127.0.0.1:{silent.getsockname()[1]}"
        monkeypatch.setenv("TRIFINGER_ADDRESS", address)
        with pytest.raises(ServerUnavailableError, match=f"{address}.*trifinger serve"):
            TriFingerPlatformFrontend(timeout=0.2 if listening else None)


@pytest.mark.parametrize("address", ["", "localhost", "http://localhost:1", "localhost:0", "localhost:70000", 50051])
def test_a_malformed_address(address):
    with pytest.raises(InvalidArgumentError, match="HOST:PORT"):
        TriFingerPlatformFrontend(address)
