import itertools
import pickle
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from support import HOLD, INITIAL_POSITION, PATIENCE_S, both_modes, realtime, serve

from trifinger_rpc import (
    Action,
    CameraError,
    InvalidArgumentError,
    NoRunError,
    Status,
    TriFingerPlatformWithObjectFrontend,
    UnsupportedError,
)
from trifinger_rpc._transport import run as transport_run
from trifinger_rpc._transport import step_cache
from trifinger_rpc._transport.control import Control

ONE_JOINT_CONFIG = """
can_ports: [can0]
max_current_A: 2
has_endstop: false
home_offset_rad: [0]
move_to_position_tolerance_rad: 0.05
calibration: {endstop_search_torques_Nm: [0.1], move_steps: 500}
safety_kd: [0.05]
position_control_gains: {kp: [3], kd: [0.03]}
hard_position_limits_lower: [-3]
hard_position_limits_upper: [3]
initial_position_rad: [0]
"""


@pytest.fixture
def calls(monkeypatch):
    """The names of the exchanges made, with a cache that outlasts a loaded machine's pauses."""
    monkeypatch.setattr(step_cache, "_LIFETIME_S", PATIENCE_S)
    calls = []
    for method, name in [("append_actions", "RobotService/AppendActions"), ("get_step", "RobotService/GetStep")]:

        def spy(*arguments, original=getattr(Control, method), name=name, **keywords):  # noqa: B008
            calls.append(name)
            return original(*arguments, **keywords)

        monkeypatch.setattr(Control, method, spy)
    return calls


@both_modes
def test_the_same_script_works_in_both_modes(robot):
    target = np.add(INITIAL_POSITION, 0.2)
    for _ in range(400):
        t = robot.append_desired_action(robot.Action(position=target))
        observation = robot.get_robot_observation(t)
    assert_allclose(observation.position, target, atol=0.08)
    assert observation.tip_force.shape == (3,)
    assert robot.get_current_timeindex() >= t >= 399


def test_two_lockstep_runs_are_bit_identical(robot):
    def run():
        torques = np.random.default_rng(1).uniform(-0.3, 0.3, (300, 9))
        seen = []
        for torque in torques:
            t = robot.append_desired_action(Action(torque=torque, position=INITIAL_POSITION))
            seen += [robot.get_robot_observation(t).velocity, robot.get_camera_observation(t).object_pose.position]
        robot.end_run()
        return np.concatenate(seen)

    first = run()
    assert np.unique(first).size > 2000
    assert first.tobytes() == run().tobytes()


def test_getters_agree_between_controller_and_reader(robot, reader):
    for _ in range(3):
        t = robot.append_desired_action(Action(torque=[1] * 9))
        for client in (robot, reader):
            step = client.get_step(t)
            assert (step.t, step.timestamp_ms, client.get_timestamp_ms(t)) == (t, t, t)
            assert_array_equal(client.get_observation(t).position, reader.get_steps(t, 1)[0].observation.position)
            assert_array_equal(client.get_desired_action(t).torque, [1] * 9)
            assert client.get_applied_action(t).torque.max() <= 0.396
            assert client.get_status(t) == Status(0, Status.ErrorStatus.NO_ERROR, "")
            assert not client.get_robot_status(t).has_error()
    assert pickle.loads(pickle.dumps(step)).status == step.status


def test_lockstep_shows_the_observation_after_an_action(robot, reader):
    t = robot.append_desired_action(Action(torque=[0.3] * 9))
    assert_array_equal(robot.get_robot_observation(t).position, INITIAL_POSITION)
    assert robot.get_robot_observation(t + 1).velocity.any()
    assert_array_equal(robot.get_robot_observation(t + 1).velocity, reader.get_robot_observation(t + 1).velocity)


@both_modes
def test_a_batch_takes_consecutive_steps(robot):
    torques = np.linspace(0, 0.01, 20)
    times = robot.append_desired_actions(Action(torque=[torque] * 9) for torque in torques)
    steps = robot.get_steps(times[0], len(times))
    assert times == range(20)
    assert [(step.t, step.desired_action.torque[0]) for step in steps] == list(enumerate(torques))


@realtime
def test_realtime_repeats_the_last_action(robot):
    t = robot.append_desired_action(HOLD)
    step = robot.get_step(t + 300)
    assert step.status.action_repetitions == 300
    assert_array_equal(step.desired_action.position, INITIAL_POSITION)


@both_modes
def test_the_time_index_exists_from_the_first_action_on(robot):
    with pytest.raises(NoRunError, match="first action"):
        robot.get_current_timeindex()
    robot.append_desired_action(HOLD)
    assert robot.get_current_timeindex() >= 0


def test_a_future_step_is_waited_for(robot, reader):
    with ThreadPoolExecutor() as pool:
        waiting = pool.submit(reader.get_step, np.int64(5), timeout=PATIENCE_S)
        robot.append_desired_actions([HOLD] * 5)
        assert not waiting.done()
        robot.append_desired_action(HOLD)
        assert waiting.result().t == 5


def test_changing_a_result_changes_no_later_one(robot):
    t = robot.append_desired_action(HOLD)
    robot.get_robot_observation(t).position[:] = 7
    robot.get_desired_action(t).position[:] = 7
    assert_array_equal(robot.get_robot_observation(t).position, INITIAL_POSITION)
    assert_array_equal(robot.get_desired_action(t).position, INITIAL_POSITION)


@pytest.mark.parametrize(
    ("getter", "ahead"),
    [("get_observation", 0), ("get_observation", 1), ("get_camera_observation", 0), ("get_step", 0)],
)
def test_a_lockstep_loop_makes_one_call_per_step(robot, calls, getter, ahead):
    for _ in range(5):
        calls.clear()
        getattr(robot, getter)(robot.append_desired_action(HOLD) + ahead)
    assert calls == ["RobotService/AppendActions"]


@realtime
@pytest.mark.parametrize(("at_once_s", "expected_calls"), [(PATIENCE_S, 1), (0, 2)])
def test_a_realtime_append_brings_its_step_only_if_that_is_read_at_once(
    robot, calls, monkeypatch, at_once_s, expected_calls
):
    monkeypatch.setattr(transport_run, "_AT_ONCE_S", at_once_s)
    for _ in range(3):
        calls.clear()
        t = robot.append_desired_action(HOLD)
        assert robot.get_step(t).t == t
    assert len(calls) == expected_calls


def test_the_object_pose_arrives_at_the_camera_rate(robot):
    robot.append_desired_actions([HOLD] * 200)
    assert [robot.get_camera_observation(t).cameras[2].timestamp for t in (0, 189, 190)] == [0, 0, 0.1]
    camera = robot.get_camera_observation(190)
    assert camera.object_pose.position[2] == pytest.approx(0.0325, abs=0.002)
    assert np.linalg.norm(camera.filtered_object_pose.orientation) == pytest.approx(1)


def test_watching_yields_every_nth_step(robot, reader):
    with pytest.raises(InvalidArgumentError, match="every is 0"):
        reader.watch_steps(every=0)
    watched = reader.watch_steps(every=10, timeout=PATIENCE_S)
    robot.append_desired_actions([HOLD] * 25)
    robot.end_run()
    assert [(step.t, step.missed) for step in itertools.islice(watched, 4)] == [(0, 0), (10, 0), (20, 0), (24, 0)]
    reader.close()
    assert list(watched) == []


def test_a_watcher_that_falls_behind_is_told_how_far(robot, reader):
    watched = reader.watch_steps(every=1, timeout=PATIENCE_S)
    for _ in range(3):
        robot.append_desired_actions([HOLD] * 10_000)
    done = threading.Event()

    def keep_stepping():  # A gap is reported by the step that follows it.
        while not done.wait(0.02):
            robot.append_desired_action(HOLD)

    with ThreadPoolExecutor() as pool:
        pool.submit(keep_stepping)
        try:
            received, step = next((count, step) for count, step in enumerate(watched) if step.missed)
        finally:
            done.set()
    assert step.t == received + step.missed


def test_a_rig_with_one_joint_and_no_object(tmp_path):
    config = tmp_path / "one-joint.yml"
    config.write_text(ONE_JOINT_CONFIG)
    with serve("--mode", "lockstep", "--object", "none", "--config", config) as server, server.connect() as robot:
        changed_in_place = Action()
        changed_in_place.torque[0] = 0.2
        times = robot.append_desired_actions([Action(), Action(torque=[0.1]), changed_in_place])
        assert [robot.get_desired_action(t).torque.tolist() for t in times] == [[0], [0.1], [0.2]]
        assert robot.get_robot_observation(times[-1]).position.shape == (1,)
        with pytest.raises(CameraError, match="simulates no cameras"):
            robot.get_camera_observation(0)
        with pytest.raises(UnsupportedError, match="tracks no object"):
            TriFingerPlatformWithObjectFrontend(server.address, timeout=PATIENCE_S)
