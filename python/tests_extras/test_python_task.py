"""A task in Python, in other libraries' hands."""

from contextlib import closing

import numpy as np
import pytest
import ray.cloudpickle
from support import ROOT

from trifinger_rpc import TriFingerEnv
from trifinger_rpc.sb3 import TriFingerVecEnv

ROLL = f"{ROOT}/examples/tasks/roll.py:Example/Roll-v0"


def test_stable_baselines_gets_each_worlds_terms():
    with closing(TriFingerVecEnv(ROLL, 3, simulator="fast", max_episode_steps=2, with_state=True)) as env:
        env.reset()
        for ends in (False, True):
            _, rewards, dones, infos = env.step(np.zeros((3, 9)))
            assert dones.tolist() == [ends] * 3
            assert [sum(info["reward_terms"].values()) for info in infos] == pytest.approx(rewards.tolist())
    assert infos[1]["terminal_observation"]["desired_goal"].shape == (3,)
    assert infos[1]["state"].object_positions.shape == (1, 1, 3)


def test_rays_pickle_takes_the_task_along():
    with TriFingerEnv(ROLL, flatten_obs=True) as env, ray.cloudpickle.loads(ray.cloudpickle.dumps(env)) as twin:
        np.testing.assert_array_equal(twin.reset(seed=1)[0], env.reset(seed=1)[0])
