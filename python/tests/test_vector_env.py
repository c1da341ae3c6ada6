import json
import pickle
import subprocess
from contextlib import closing

import numpy as np
import pytest
from gymnasium.utils.env_checker import data_equivalence
from gymnasium.vector import AutoresetMode
from numpy.testing import assert_array_equal
from support import INITIAL_POSITION, LIFT, PUSH, REACH, ROOT, serve

from trifinger_rpc import ResetNeededError


@pytest.fixture(scope="module")
def tight_server(tmp_path_factory):
    """Joint 3 fails at -0.1 rad."""
    path = tmp_path_factory.mktemp("tight") / "robot.yml"
    path.write_text("idle: hold")
    keys = json.loads(subprocess.check_output(["node", ROOT / "dist/src/cli/main.js", "check", path]))
    del keys["kind"], keys["joint_count"], keys["max_torque_Nm"]
    keys["hard_position_limits_lower"][3] = keys["soft_position_limits_lower"][3] = -0.1
    path.write_text(json.dumps(keys).replace('".inf"', ".inf"))
    with serve("--mode", "lockstep", "--workers", "2", "--config", path) as server:
        yield server


@pytest.mark.parametrize("simulator", ["mujoco", "fast"])
@pytest.mark.parametrize("mode", list(AutoresetMode))
def test_it_behaves_as_gymnasiums_own(make, mode, simulator):
    # Four steps to an episode.
    options = {"step_size": 250, "action_type": "torque_and_position", "simulator": simulator}
    ours = make(REACH, 3, autoreset_mode=mode, **options)
    theirs = make(REACH, 3, vectorization_mode="sync", vector_kwargs={"autoreset_mode": mode}, **options)
    assert ours.metadata["autoreset_mode"] == mode
    assert (ours.observation_space, ours.action_space) == (theirs.observation_space, theirs.action_space)

    def both(call):
        result = call(ours)
        assert data_equivalence(result, call(theirs), exact=True)
        return result

    both(lambda env: env.reset(seed=7))
    ours.action_space.seed(0)
    ends = 0
    for step in range(11):
        if step == 2:  # So that the episodes end at different times.
            both(lambda env: env.reset(seed=[1, 2, None], options={"reset_mask": np.array([False, True, True])}))
        actions = ours.action_space.sample()
        truncated = both(lambda env, actions=actions: env.step(actions))[3]
        ends += truncated.sum()
        if mode == AutoresetMode.DISABLED and truncated.any():
            with pytest.raises(ResetNeededError, match="is over"):
                ours.step(actions)
            both(lambda env, mask=truncated: env.reset(options={"reset_mask": mask}))
    assert ends >= 6


@pytest.mark.parametrize("mode", list(AutoresetMode))
def test_errors_reach_their_own_worlds(make, tight_server, mode):
    options = {"address": tight_server.address, "simulator": "fast", "action_type": "torque", "step_size": 500}
    ours = make(REACH, 6, autoreset_mode=mode, **options)
    theirs = make(REACH, 6, vectorization_mode="sync", vector_kwargs={"autoreset_mode": mode}, **options)
    failing = np.isin(np.arange(6), [1, 5])  # On different threads.
    actions = np.zeros((6, 9))
    actions[failing, 3] = -0.39, -0.3

    def both(call):
        result = call(ours)
        assert data_equivalence(result, call(theirs), exact=True)
        return result

    both(lambda env: env.reset(seed=0))
    for step in range(2):
        observations, _, terminated, truncated, infos = both(lambda env: env.step(actions))
        goals = observations["achieved_goal"], observations["desired_goal"]
        assert_array_equal(ours.compute_terminated(*goals, infos), terminated)
        assert_array_equal(ours.compute_truncated(*goals, infos), truncated)
        if step == 0:
            assert_array_equal(terminated, failing)
            first, second = infos.get("final_info", infos)["error"][failing]
            assert first != second
            assert "outside its hard limits" in first
        if step == 0 and mode == AutoresetMode.DISABLED:
            for world in (5, 1):  # The other keeps its error meanwhile.
                both(lambda env, world=world: env.reset(options={"reset_mask": np.arange(6) == world}))
    assert_array_equal(truncated, ~failing)


def test_more_than_ten_thousand_fast_worlds_are_reset_saved_and_restored(make):
    count = 10_050
    env = make(PUSH, count, simulator="fast", flatten_obs=True)
    actions = np.random.default_rng(0).uniform(-0.3, 0.3, (count, 9))
    first, _ = env.reset(seed=0)
    stepped, mask = env.step(actions)[0], np.arange(count) % 3 == 0
    mixed, infos = env.reset(seed=0, options={"reset_mask": mask})
    assert_array_equal(mixed, np.where(mask[:, None], first, stepped))
    assert_array_equal(infos["_time_index"], mask)
    states, expected = env.save_state(), env.step(actions)[0]
    assert_array_equal(env.restore_state(states[::-1])[0], mixed[::-1])
    assert_array_equal(env.step(actions[::-1])[0], expected[::-1])


def test_a_world_does_not_depend_on_the_others(make):
    torques = np.random.default_rng(0).uniform(-0.3, 0.3, (20, 7, 9))
    many, one = (make(LIFT, count, flatten_obs=True, randomization=True) for count in (7, None))
    assert_array_equal(many.reset(seed=10)[0][5], one.reset(seed=15)[0])
    for actions in torques:
        (observations, rewards, *_), (observation, reward, *_) = many.step(actions), one.step(actions[5])
        assert_array_equal(observations[5], observation)
        assert rewards[5] == reward


def test_a_thousand_worlds(make):
    env = make(REACH, 1000)
    env.reset(seed=0)
    observations, rewards, *_ = env.step(np.tile(INITIAL_POSITION, (1000, 1)))
    assert observations in env.observation_space
    assert len(set(rewards)) > 990
    assert_array_equal(env.compute_reward(observations["achieved_goal"], observations["desired_goal"]), rewards)
    assert data_equivalence(env.restore_state(env.save_state())[0], observations, exact=True)


def test_one_state_in_every_world(make):
    one, many = make(PUSH, flatten_obs=True), make(PUSH, 3, flatten_obs=True)
    one.reset(seed=2)
    many.restore_state([one.save_state()] * 3)
    assert_array_equal(many.step(np.full((3, 9), 0.1))[0], [one.step(np.full(9, 0.1))[0]] * 3)


def test_pickling(make):
    env = make(PUSH, 2, autoreset_mode="SameStep")
    with closing(pickle.loads(pickle.dumps(env))) as copy:
        assert copy.metadata == env.metadata
        assert data_equivalence(copy.reset(seed=np.arange(2)), env.reset(seed=np.int64(0)), exact=True)


@pytest.mark.parametrize("context", ["fork", "spawn"])
def test_subprocesses(make, context):
    native = make(PUSH, 2)
    native.reset(seed=0)
    actions = np.full((2, 9), 0.1)
    expected = native.step(actions)  # So that the fork happens with a stream open.
    workers = make(PUSH, 2, vectorization_mode="async", vector_kwargs={"context": context})
    workers.reset(seed=0)
    assert data_equivalence(workers.step(actions), expected, exact=True)
    assert data_equivalence(workers.step(actions), native.step(actions), exact=True)
