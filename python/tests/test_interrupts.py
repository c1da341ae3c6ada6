"""A process that lives on after Ctrl-C, as a notebook's does."""

import contextlib
import os
import signal
import subprocess
import threading
import time

import numpy as np
import pytest
from support import HOLD, INITIAL_POSITION, PATIENCE_S, REACH, ROOT, realtime, serve, wait_for_state

from trifinger_rpc import (
    Action,
    CommandFrontend,
    Duration,
    RobotBusyError,
    RunEndedError,
    ServerRestartedError,
    ServerUnavailableError,
    TriFingerEnv,
)

MANY = [HOLD] * 10_000


@contextlib.contextmanager
def ctrl_c_after(reader, step):
    def press():
        wait_for_state(reader, lambda state: state.t > step)
        signal.raise_signal(signal.SIGINT)

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=press).start()
    try:
        with pytest.raises(KeyboardInterrupt):
            yield
    finally:
        signal.signal(signal.SIGINT, previous)


@realtime
@pytest.mark.parametrize("ending", ["close", "end_run"])
def test_ctrl_c_while_a_run_ends_ends_it_at_once(robot, reader, ending):
    robot.append_desired_actions(MANY)
    with ctrl_c_after(reader, 100):
        getattr(robot, ending)()
    state = reader.get_state()
    assert (state.phase, state.queued_actions) == ("idle", 0)
    assert state.t < 9000
    robot.emergency_stop("still possible")
    assert "still possible" in reader.get_state().status.error_message


@realtime
@pytest.mark.parametrize(
    "wait",
    [
        lambda robot: robot.append_desired_action(HOLD),
        lambda robot: robot.get_robot_observation(9999),
        lambda robot: robot.get_steps(9000, 10),
        lambda robot: list(robot.watch_steps()),
    ],
    ids=["append", "getter", "get_steps", "watch_steps"],
)
def test_ctrl_c_in_a_wait_drops_the_queue_and_keeps_the_run(robot, reader, wait):
    robot.append_desired_actions(MANY)
    with ctrl_c_after(reader, 100):
        wait(robot)
    state = reader.get_state()
    assert (state.phase, state.queued_actions) == ("running", 0)
    t = robot.append_desired_action(Action(torque=[0.01] * 9))
    assert state.t < t < 9000
    assert robot.get_desired_action(t).torque[0] == 0.01


@realtime
def test_a_close_that_runs_out_of_time_does_not_fail_and_still_ends_the_run(robot, reader):
    robot.append_desired_actions(MANY)
    robot.close(timeout=0.05)
    assert wait_for_state(reader, lambda state: state.phase == "idle").t < 9000


@realtime
def test_ctrl_c_in_a_reader_drops_nothing(robot, reader):
    robot.append_desired_actions(MANY)
    with ctrl_c_after(robot, 50):
        reader.wait_until_timeindex(9999)
    reader.drop_queued()
    assert reader.get_state().queued_actions > 1000


@realtime
def test_ctrl_c_drops_unfinished_commands(server, reader):
    with CommandFrontend(server.address) as robot:
        robot.add_command(0, 0.9, Duration(60))
        with ctrl_c_after(reader, 100):
            robot.pulse_and_wait()
        robot.pulse()
        assert not robot.backend_is_active()


@realtime
def test_a_rerun_cell_takes_over_from_its_own_process(server, robot, make):
    robot.append_desired_actions(MANY)
    env = make(REACH, address=server.address)
    with pytest.raises(RobotBusyError, match=r"this very process; call take_over\(\)"):
        env.reset()
    env.take_over()
    env.reset()
    with pytest.raises(RunEndedError):
        robot.append_desired_action(HOLD)

    with server.connect() as new:
        with pytest.raises(RobotBusyError, match="this very process"):
            new.append_desired_action(HOLD)
        new.take_over()
        assert new.append_desired_action(HOLD) == 0
        new.take_over()
        assert new.append_desired_action(HOLD) > 0


def test_nobody_takes_over_from_another_process(start_script, robot):
    script = start_script("print(robot.append_desired_action(Action())); input()")
    assert script.stdout.readline() == "0\n"
    with pytest.raises(RobotBusyError, match="wait until that run ends"):
        robot.take_over()


def test_a_restarted_server_is_not_taken_for_the_old_one():
    light = ("--mode", "lockstep", "--driver", ROOT / "examples/plugin.js")
    with serve(*light) as first:
        old, watcher, env = CommandFrontend(first.address), first.connect(), TriFingerEnv(REACH, first.address)
        old.append_desired_actions([HOLD] * 100)
        env.reset()
        env.step(INITIAL_POSITION)

    with serve(*light, "--port", first.address.split(":")[1]) as second, second.connect() as new:
        new.append_desired_actions([Action(torque=[0.01] * 9)] * 100)
        calls = [
            lambda: old.get_desired_action(50),
            lambda: old.get_steps(50, 2),
            lambda: old.append_desired_action(HOLD),
            old.get_current_timeindex,
            old.pulse,
            env.reset,
            lambda: env.step(INITIAL_POSITION),
        ]
        for call in calls:
            with pytest.raises(ServerRestartedError, match="has restarted"):
                once_reconnected(call)
        env.close()
        # A reader has no run of its own to lose, and end_run makes a controller one.
        old.end_run()
        for reader in (old, watcher):
            assert np.all(once_reconnected(reader.get_step, 50).desired_action.torque == 0.01)
            reader.close()


def once_reconnected(call, *arguments):
    for _ in range(100 * PATIENCE_S):
        with contextlib.suppress(ServerUnavailableError):
            return call(*arguments)
        time.sleep(0.01)
    pytest.fail("the client never reconnected")


def test_children_with_preexec_fn_survive_grpc(robot):
    def close_descriptors_and_dawdle():
        """What `subprocess` does next anyway, but slowly, which gives gRPC's threads the time to fail."""
        os.closerange(3, 256)
        time.sleep(0.002)

    robot.append_desired_action(HOLD)
    children = [subprocess.run(["true"], preexec_fn=close_descriptors_and_dawdle, close_fds=False) for _ in range(40)]
    assert {child.returncode for child in children} == {0}
