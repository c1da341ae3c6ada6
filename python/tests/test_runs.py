"""How runs start and end, above all when a process does not end well."""

import gc
import signal

import numpy as np
import pytest
from support import HOLD, PATIENCE_S, both_modes, realtime, serve, wait_for_state

from trifinger_rpc import Action, RobotError, ServerUnavailableError, Status, TriFingerError

QUEUE_600 = "robot.append_desired_actions([Action(position=robot.info.initial_position_rad)] * 600)\n"


@both_modes
@pytest.mark.parametrize("method", ["end_run", "reset"])
def test_the_next_run_starts_at_0(robot, method):
    robot.append_desired_actions([HOLD] * 3)
    getattr(robot, method)()
    assert robot.append_desired_action(HOLD) == 0


@both_modes
def test_anyone_can_stop_the_robot_and_the_stop_holds_until_a_reset(robot, reader):
    robot.wait_until_timeindex(robot.append_desired_action(Action(torque=[0.01] * 9)))
    reader.emergency_stop("smoke")
    state = reader.get_state()
    assert state.status.error_status == Status.ErrorStatus.BACKEND_ERROR
    assert "smoke" in state.status.get_error_message()
    assert not state.applied_torque.any()
    for _ in range(2):
        with pytest.raises(RobotError, match="smoke"):
            robot.append_desired_action(HOLD)
    with pytest.raises(RobotError, match="smoke"):
        robot.get_robot_observation(state.t + 10)
    assert robot.get_robot_status(state.t).has_error()
    robot.end_run()
    with pytest.raises(RobotError, match="the robot is stopped"):
        robot.append_desired_action(HOLD)
    robot.reset()
    assert robot.append_desired_action(HOLD) == 0


@realtime
@pytest.mark.parametrize("how", ["close", "with", "collect"])
def test_leaving_applies_the_queued_actions(server, reader, how):
    robot = server.connect()
    robot.append_desired_actions([HOLD] * 200)
    if how == "close":
        robot.close()
    elif how == "with":
        with robot:
            pass
    else:
        del robot
        gc.collect()
    state = reader.get_state()
    assert (state.phase, state.controller) == ("idle", "")
    assert state.t >= 199


@realtime
def test_interpreter_exit_applies_the_queued_actions(start_script, reader):
    assert start_script(QUEUE_600).wait(PATIENCE_S) == 0
    assert reader.get_state().t >= 599


@realtime
@pytest.mark.parametrize("block", ["with robot", "if True"])
def test_ctrl_c_interrupts_a_wait_and_drops_the_queue(start_script, reader, block):
    script = start_script(f"""
        {block}:
            robot.append_desired_actions([Action(position=robot.info.initial_position_rad)] * 10_000)
            robot.wait_until_timeindex(10**9)
    """)
    wait_for_state(reader, lambda state: state.t > 50)
    script.send_signal(signal.SIGINT)
    assert script.wait(PATIENCE_S) == -signal.SIGINT
    state = reader.get_state()
    assert state.phase == "idle"
    assert state.t < 9000


def test_a_closed_frontend_says_so(robot):
    t = robot.append_desired_action(HOLD)
    robot.close()
    with pytest.raises(TriFingerError, match="is closed"):
        robot.get_robot_observation(t + 1)


@realtime
@pytest.mark.parametrize("blow", [signal.SIGKILL, signal.SIGSTOP])
def test_a_lost_controller_leaves_the_robot_holding_still(start_script, robot, blow):
    script = start_script("""
        while True:
            t = robot.append_desired_action(Action(position=robot.info.initial_position_rad + 0.3, torque=[0.2] * 9))
            robot.wait_until_timeindex(t)
    """)
    wait_for_state(robot, lambda state: state.t > 200)
    script.send_signal(blow)
    ended = wait_for_state(robot, lambda state: state.phase == "idle")
    assert not ended.status.has_error()
    # Counted in cycles, since a loaded machine runs fewer of them in a second.
    settled = wait_for_state(robot, lambda state: state.timing.cycles > ended.timing.cycles + 800)
    later = wait_for_state(robot, lambda state: state.timing.cycles > settled.timing.cycles + 100)
    assert np.abs(later.observation.position - ended.observation.position).max() < 0.1
    assert np.abs(later.observation.position - settled.observation.position).max() < 0.002
    assert later.applied_torque.any()
    assert robot.append_desired_action(HOLD) == 0


@realtime
def test_a_controller_that_wakes_up_starts_no_run_unawares(start_script, reader):
    script = start_script("""
        robot.append_desired_action(Action())
        print("started")
        input()
        while True:
            try:
                print(robot.append_desired_action(Action()))
            except ServerUnavailableError:
                continue
            except RunEndedError:
                print("refused")
            break
    """)
    assert script.stdout.readline() == "started\n"
    script.send_signal(signal.SIGSTOP)
    wait_for_state(reader, lambda state: state.phase == "idle")
    script.send_signal(signal.SIGCONT)
    assert script.communicate("\n", PATIENCE_S)[0] == "refused\n"


@realtime
def test_a_controller_may_sleep_and_compute_between_calls(start_script):
    script = start_script("""
        import ctypes
        robot.append_desired_action(Action())
        ctypes.PyDLL(None).sleep(2)  # Holds the interpreter lock throughout, as a long computation may.
        print(robot.append_desired_action(Action()))
    """)
    assert int(script.communicate(timeout=PATIENCE_S)[0]) > 0


@both_modes
def test_a_forked_child_leaves_the_run_alone(start_script):
    script = start_script("""
        robot.append_desired_action(Action())
        if os.fork() == 0:
            try:
                robot.append_desired_action(Action())
            except UnsupportedError:
                print("refused")
            sys.exit()
        os.wait()
        print(robot.append_desired_action(Action()) > 0)
    """)
    assert script.communicate(timeout=PATIENCE_S)[0].split() == ["refused", "True"]


@pytest.mark.parametrize("blow", [signal.SIGKILL, signal.SIGSTOP])
def test_a_call_on_a_lost_server_fails(blow):
    with serve("--mode", "lockstep") as server, server.connect() as robot:
        robot.append_desired_action(HOLD)
        server.process.send_signal(blow)
        with pytest.raises(ServerUnavailableError, match=server.address):
            robot.wait_until_timeindex(10, timeout=PATIENCE_S)
        server.process.kill()
