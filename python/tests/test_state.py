"""State, parameters, forces and rollouts from Python. The server's side of these is tested in TypeScript."""

import copy

import gymnasium
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import trifinger_rpc as tf

WORLDS = 100  # Enough for steps to go through shared memory.


@pytest.fixture(scope="module")
def shared():
    envs = gymnasium.make_vec("TriFinger/CubePush-v0", WORLDS, simulator="fast", with_state=True)
    yield envs
    envs.close()


@pytest.fixture
def envs(shared):
    shared.set_randomization(False)
    shared.reset(seed=0)
    return shared


def assert_same(first, second):
    for name, field in vars(first).items():
        assert_array_equal(field, getattr(second, name), name)


def test_a_rollout_has_the_steps_first_and_gives_the_bits_of_stepping(envs):
    actions = np.random.default_rng(0).uniform(-0.3, 0.3, (4, WORLDS, 9))
    rolled = envs.rollout(actions)
    assert (rolled.tip_positions.shape, rolled.object_velocities.shape) == ((4, WORLDS, 3, 3), (4, WORLDS, 1, 6))
    for step, action in enumerate(actions):
        assert_same(envs.step(action)[4]["state"], rolled[step])
    assert_same(envs.get_state(), rolled[-1])


def test_arrays_broadcast_over_the_chosen_worlds(envs):
    odd = np.arange(WORLDS) % 2 == 1
    envs.set_parameters(object_mass=2, joint_friction_nm=np.linspace(0, 0.02, WORLDS // 2)[:, None], worlds=odd)
    envs.set_parameters(friction=3, worlds=np.zeros(WORLDS, bool))
    parameters = envs.get_parameters()
    assert_array_equal([parameters["object_mass"], parameters["friction"]], [1 + odd, np.ones(WORLDS)])
    assert_array_equal(parameters["joint_friction_nm"][-2:], [[0] * 9, [0.02] * 9])

    envs.set_state(envs.get_state()[7], worlds=[0, 1])
    assert_same(envs.get_state()[:2], envs.get_state()[[7, 7]])
    envs.set_state(object_positions=[0, 0, 0.12], joint_positions=[0, 1.3, -2.4] * 3, object_velocities=0)
    envs.apply_force([0.47, 0, 0], worlds=slice(0, 2))
    assert_allclose(envs.step(np.zeros((WORLDS, 9)))[4]["state"].object_velocities[:3, 0, 0], [0.1, 0.05, 0], atol=1e-6)


def test_each_world_has_its_own_goals_and_a_curriculum_adds_up(envs):
    goals = np.c_[np.linspace(-0.1, 0.1, WORLDS), np.zeros(WORLDS), np.full(WORLDS, 0.0325)]
    envs.set_randomization(friction=2)
    envs.set_randomization(object_mass=3)
    observation, _ = envs.reset(options=[{"goal": goal} for goal in goals])
    assert_allclose(observation["desired_goal"]["object_position"], goals, atol=1e-7)
    assert [envs.get_parameters()[name][0] for name in ("friction", "object_mass")] == [2, 3]

    mask = np.arange(WORLDS) == 5
    observation, _ = envs.reset(options={"reset_mask": mask, "each": [{"goal": goals[0]}]})
    assert_allclose(observation["desired_goal"]["object_position"][4:6], goals[[4, 0]], atol=1e-7)
    observation, _ = copy.deepcopy(envs).restore_state(envs.save_state()[9])
    assert_allclose(observation["desired_goal"]["object_position"], goals[[9] * WORLDS], atol=1e-7)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (
            lambda envs: envs.set_state(joint_positions=np.zeros((3, 9))),
            r"shape \(3, 9\); it must have shape \(100, 9\)",
        ),
        (lambda envs: envs.set_state({"joint_positions": 0}), "give a State"),
        (lambda envs: envs.set_parameters(friction="high"), "must be a list or array of real numbers"),
        (lambda envs: envs.set_parameters(friction=1, worlds=[-1]), "indices from 0 to 99"),
        (lambda envs: envs.rollout(np.zeros((WORLDS, 9))), r"must have shape \(steps, 100, 9\)"),
        (lambda envs: envs.rollout(np.full((2, WORLDS, 9), np.nan)), "actions must be finite"),
        (lambda envs: envs.reset(options=[{}, {}]), "give one for each of 100 worlds"),
    ],
)
def test_bad_input(envs, call, message):
    before = envs.save_state()
    with pytest.raises(tf.InvalidArgumentError, match=message):
        call(envs)
    assert envs.save_state() == before


def test_a_single_environment_keeps_an_axis_for_its_one_world(lockstep_server):
    with gymnasium.make("TriFinger/CubePush-v0", address=lockstep_server.address) as env:
        with pytest.raises(tf.ResetNeededError):
            env.get_state()
        env.reset(seed=0)
        rolled = env.rollout(np.zeros((2, 9)))
        env.step(np.zeros(9))
        assert env.get_state().object_positions.shape == (1, 1, 3)
        assert_same(env.get_state(), rolled[0])


def test_each_fault_is_told_of_its_own_world_whichever_came_first(lockstep_server):
    envs = tf.TriFingerVectorEnv("TriFinger/MoveCube-v0", 2, lockstep_server.address, simulator="fast", step_size=50)
    envs.reset(seed=0)
    positions, velocities = envs.get_state().joint_positions, np.zeros((2, 9))
    positions[0, 1], positions[1, 4] = 1.5, 1.66
    velocities[0, 1] = velocities[1, 4] = 30
    envs.set_state(joint_positions=positions, joint_velocities=velocities)
    errors = envs.step(positions)[-1]["error"]
    envs.close()
    assert [error[:7] for error in errors] == ["joint 1", "joint 4"]
