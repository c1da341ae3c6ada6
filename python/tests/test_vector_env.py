import pickle
from contextlib import closing

import numpy as np
import pytest
from gymnasium.utils.env_checker import data_equivalence
from gymnasium.vector import AutoresetMode
from numpy.testing import assert_array_equal
from support import INITIAL_POSITION, LIFT, PUSH, REACH

from trifinger_rpc import ResetNeededError


@pytest.mark.parametrize("mode", list(AutoresetMode))
def test_it_behaves_as_gymnasiums_own(make, mode):
    options = {"step_size": 250, "action_type": "torque_and_position"}  # Four steps to an episode.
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
