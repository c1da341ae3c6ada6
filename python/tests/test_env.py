import json
import pickle
import signal
import threading

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env, data_equivalence
from numpy.testing import assert_allclose, assert_array_equal
from support import DICE, HOLD, LIFT, MOVE_CUBE, PUSH, REACH, TASKS, TRAJECTORY, realtime, reference, serve

import trifinger_rpc
from trifinger_rpc import InvalidArgumentError, RobotBusyError, ServerUnavailableError, TriFingerEnv
from trifinger_rpc._transport import fast_stream

TORQUE = np.full(9, 0.05)


@pytest.mark.filterwarnings("error", "ignore:.*symmetric and normalized")
@pytest.mark.parametrize("action_type", ["torque", "position", "torque_and_position"])
@pytest.mark.parametrize("task", TASKS)
def test_check_env(make, task, action_type):
    check_env(make(task, action_type=action_type))


@pytest.mark.filterwarnings("error", "ignore:.*symmetric and normalized")
@pytest.mark.parametrize("task", TASKS)
def test_check_env_on_the_fast_simulator(make, task):
    check_env(make(task, simulator="fast", randomization=True))


def test_every_task_of_the_server_is_registered(lockstep_server):
    assert sorted(info.id for info in trifinger_rpc.list_environments(lockstep_server.address)) == sorted(
        [*TASKS, DICE, *(f"TriFinger/{name}-v0" for name in ("MoveCuboid", "StackCubes", "Sandbox"))]
    )


@pytest.mark.parametrize(("task", "size"), [(PUSH, 97), (LIFT, 139)])
def test_a_flat_observation_is_the_dictionary_in_order(make, task, size):
    nested, flat = make(task), make(task, flatten_obs=np.True_, step_size=np.int64(20))
    observation, info = flat.reset(seed=3)
    assert (observation.shape, observation.dtype) == ((size,), np.float32)
    assert observation.flags.writeable
    assert_array_equal(observation, gymnasium.spaces.flatten(nested.observation_space, nested.reset(seed=3)[0]))
    assert info.keys() == {"time_index", "action_repetitions", "is_success", "has_achieved"}


def test_the_server_keeps_the_time_limit(make):
    env = make(REACH)
    env.reset(seed=0)
    assert [env.step(HOLD.position)[2:4] for _ in range(50)] == [(False, False)] * 49 + [(False, True)]
    assert env.info.max_episode_steps == 50


@pytest.mark.parametrize("task", TASKS)
def test_compute_reward_gives_the_reward_of_a_step(make, task):
    env = make(task)
    env.reset(seed=1)
    env.action_space.seed(1)
    for _ in range(10):
        observation, reward, _, _, info = env.step(env.action_space.sample())
        assert env.compute_reward(observation["achieved_goal"], observation["desired_goal"], info) == reward


@pytest.mark.parametrize("task", [MOVE_CUBE, TRAJECTORY])
def test_compute_reward_has_the_scale_of_a_summed_step(make, task):
    env = make(task, step_size=20)
    env.reset(seed=0)
    observation, reward, _, _, info = env.step(HOLD.position)
    assert env.compute_reward(observation["achieved_goal"], observation["desired_goal"], info) == reward


def test_endings_are_computed_for_any_batch(make):
    env = make(PUSH, max_episode_steps=2, observe_next_step=True).unwrapped
    goal = env.reset(seed=0)[0]["desired_goal"]
    first, last = (env.step(TORQUE)[4] for _ in range(2))
    failed = {**last, "error": "a test"}
    assert env.compute_truncated(goal, goal, last) is env.compute_terminated(goal, goal, failed) is True
    assert env.compute_truncated(goal, goal, first) is env.compute_terminated(goal, goal, None) is False
    for infos in ([first, last, failed, {}], np.array([first, last, failed, {}])):
        assert env.compute_terminated([goal] * 4, goal, infos).tolist() == [False, False, True, False]
        assert env.compute_truncated(np.zeros((4, 3)), np.zeros((4, 3)), infos).tolist() == [False, True, False, False]
    assert env.compute_truncated(np.zeros((2, 1, 3)), goal, last).tolist() == [[True], [True]]
    with pytest.raises(InvalidArgumentError, match="must be alike"):
        env.compute_truncated([goal] * 3, goal, [first, last])
    with pytest.raises(InvalidArgumentError, match="a step's dictionary"):
        env.compute_terminated(goal, goal, [1])


def test_seeds_of_any_size(make):
    one, many = make(REACH, simulator="fast"), make(REACH, 2, simulator="fast")
    firsts = [2**53 - 1, np.uint64(2**64 - 1), 2**128, 10**999]
    goals = np.concatenate([many.reset(seed=seed)[0]["desired_goal"] for seed in firsts])
    assert len(np.unique(goals, axis=0)) == 8
    assert_array_equal(goals, [one.reset(seed=int(seed) + i)[0]["desired_goal"] for seed in firsts for i in (0, 1)])
    assert_array_equal(many.reset(seed=[2**128 + 1, 2**53])[0]["desired_goal"], goals[[5, 1]])
    with pytest.raises(InvalidArgumentError, match="at most 1000 digits"):
        one.reset(seed=10**5000)


def test_compute_reward_takes_any_batch(make):
    env = make(REACH)
    achieved = np.random.default_rng(0).uniform(-0.1, 0.1, (2, 20_000, 3, 3))  # More than fits in one message.
    expected = -np.linalg.norm(achieved, axis=-1).mean(axis=-1)
    assert_allclose(env.compute_reward(achieved, np.zeros((3, 3)), {}), expected)
    assert_allclose(env.compute_reward(achieved[0, :5].reshape(5, 9), np.zeros((5, 9))), expected[0, :5])
    assert env.compute_reward(achieved[0, :0], achieved[0, :0]).shape == (0,)


@pytest.mark.parametrize("difficulty", [1, 2, 3, 4])
def test_costs_match_the_reference(make, difficulty):
    cases = json.loads(reference("vectors/move-cube-cost.json").read_bytes())
    cases = [case for case in cases if case["difficulty"] == difficulty]
    assert cases
    actual, goal = (
        {key: [case[pose][key] for case in cases] for key in ("position", "orientation")} for pose in ("actual", "goal")
    )
    rewards = make(MOVE_CUBE, difficulty=difficulty).compute_reward(actual, goal, None)
    assert_allclose(-rewards, [case["cost"] for case in cases], rtol=0, atol=1e-12)


def test_trajectory_goal_files(make):
    env = make(TRAJECTORY, step_size=50)
    observation, _ = env.reset(options={"goal_file": reference("goals/trajectory-good.json")})
    assert_allclose(observation["desired_goal"], [0, 0, 0.05])
    assert_allclose([env.step(HOLD.position) for _ in range(3)][-1][0]["desired_goal"], [0.1, 0, 0.1])
    with pytest.warns(UserWarning, match="one is sampled"):
        sampled = env.reset(seed=1, options={"goal_file": reference("goals/trajectory-no.json")})
    assert data_equivalence(sampled, env.reset(seed=1), exact=True)
    with pytest.raises(InvalidArgumentError, match="goal"):
        env.reset(options={"goal_file": reference("goals/trajectory-bad.json")})


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_a_goal_file_in_any_encoding(make, tmp_path, encoding):
    path = tmp_path / "goal.json"
    path.write_bytes('{\r\n"by": "Zoë", "difficulty": 3, "goal": {"position": [0, 0.1, 0.05]}}\r\n'.encode(encoding))
    observation, _ = make(MOVE_CUBE, difficulty=3).reset(options={"goal_file": path})
    assert_allclose(observation["desired_goal"]["position"], [0, 0.1, 0.05])


def test_a_chosen_start(make):
    joints, position = np.array([0.1, 1.0, -1.8] * 3), np.array([0.02, -0.03, 0.0325], np.float32)
    options = {"joint_positions": joints, "object_pose": {"position": position, "orientation": (0, 0, 0, 1)}}
    observation, _ = make(MOVE_CUBE).reset(options=options)
    assert_allclose(observation["robot_observation"]["position"], joints, atol=1e-3)
    assert_allclose(observation["achieved_goal"]["position"], position, atol=1e-3)


def test_a_restored_state_goes_on_alike(make):
    env, other = make(PUSH, randomization=True), make(PUSH, randomization=True)
    env.reset(seed=5)
    observation, *_, info = env.step(TORQUE)
    assert data_equivalence(other.restore_state(env.save_state()), (observation, info), exact=True)
    assert data_equivalence(*([one.step(-TORQUE) for _ in range(10)] for one in (env, other)), exact=True)


def test_a_pickled_environment_is_a_new_one(make):
    env = make(PUSH, flatten_obs=True)
    with pickle.loads(pickle.dumps(env)) as copy:
        assert copy.spec == env.spec
        assert_array_equal(copy.reset(seed=1)[0], env.reset(seed=1)[0])
        assert_array_equal(copy.step(TORQUE)[0], env.step(TORQUE)[0])


def test_steps_use_the_stream_and_can_do_without(make, monkeypatch):
    streamed, plain = make(PUSH), make(PUSH)
    streamed.reset(seed=1)
    plain.reset(seed=1)
    expected = streamed.step(TORQUE)
    assert streamed._worlds._service._stream._idle is not None, "this release of grpcio has changed its internals"
    monkeypatch.setattr(fast_stream, "_Call", None)
    assert data_equivalence(plain.step(TORQUE), expected, exact=True)


def test_ctrl_c_and_a_lost_server():
    with serve("--mode", "lockstep") as server, TriFingerEnv(PUSH, server.address) as env:
        env.reset(seed=0)
        first = env.step(TORQUE)
        server.process.send_signal(signal.SIGSTOP)
        previous = signal.signal(signal.SIGINT, signal.default_int_handler)
        threading.Timer(0.1, signal.raise_signal, [signal.SIGINT]).start()
        with pytest.raises(KeyboardInterrupt):
            env.step(-TORQUE)
        signal.signal(signal.SIGINT, previous)
        server.process.send_signal(signal.SIGCONT)
        env.reset(seed=0)
        assert data_equivalence(env.step(TORQUE), first, exact=True)

        server.process.kill()
        for _ in range(2):
            with pytest.raises(ServerUnavailableError, match=server.address):
                env.step(TORQUE)


@realtime
def test_a_realtime_environment_is_the_robot(make, server, reader):
    env = make(PUSH, address=server.address)
    assert env.realtime
    start = env.reset(seed=0)[1]["time_index"]
    assert env.step(TORQUE)[4]["time_index"] > start
    with pytest.raises(RobotBusyError):
        reader.append_desired_action(HOLD)
    reader.emergency_stop("a test")
    _, _, terminated, _, info = env.step(TORQUE)
    assert terminated
    assert "a test" in info["error"]


def test_mismatched_versions_warn(make, lockstep_server, monkeypatch):
    monkeypatch.setattr(trifinger_rpc, "__version__", "0.0.1")
    for connect in (lambda: make(REACH), lockstep_server.connect):
        with pytest.warns(UserWarning, match="but this client is 0.0.1"):
            connect().close()


def test_repr_shows_the_task_and_the_arguments(make, lockstep_server):
    given = f"'{REACH}', address='{lockstep_server.address}', step_size=10"
    env = make(REACH, step_size=10)
    env.close()
    assert repr(env) == f"TriFingerEnv({given})"
    assert repr(make(REACH, 2, step_size=10)).startswith(f"TriFingerVectorEnv({given}, num_envs=2")
