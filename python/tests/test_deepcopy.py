import copy
import gc
import urllib.request
from contextlib import closing

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import data_equivalence
from support import INITIAL_POSITION, PUSH, REACH, is_listening, realtime

from trifinger_rpc import ResetNeededError, TriFingerEnv, TriFingerError


def play(env):
    """Through an episode's end and an unseeded reset, with actions from the space's own random numbers."""
    results = [env.step(env.action_space.sample()) for _ in range(3)]
    for *_, info in results:
        info.get("episode", {}).pop("t", None)  # By the wall clock.
    return [*results, env.reset(), env.unwrapped.np_random.random(), env.unwrapped.goal_space.sample()]


@pytest.mark.parametrize("simulator", ["mujoco", "fast"])
@pytest.mark.parametrize("count", [None, 3])
def test_a_copy_goes_on_as_the_original_does(make, simulator, count):
    wrappers = gymnasium.wrappers if count is None else gymnasium.wrappers.vector
    options = {"simulator": simulator, "randomization": True, "flatten_obs": True, "max_episode_steps": 5}
    env = wrappers.RecordEpisodeStatistics(wrappers.NormalizeObservation(make(PUSH, count, **options)))
    env.reset(seed=3)
    env.unwrapped.goal_space.seed(0)
    for _ in range(2):
        env.step(env.action_space.sample())
    with closing(copy.deepcopy(env)) as twin:
        assert twin.spec.max_episode_steps == 5
        expected = play(env)
        assert np.all(expected[2][3])
        assert data_equivalence(play(twin), expected, exact=True)


def test_copies_share_a_private_server_until_the_last_is_gone():
    env = TriFingerEnv(REACH, simulator="fast", dashboard=True)
    unstarted = copy.deepcopy(env)
    with pytest.raises(ResetNeededError):
        unstarted.step(INITIAL_POSITION)
    unstarted.close()
    env.reset(seed=0)
    twin, address = copy.deepcopy(env), env.address
    expected = env.step(INITIAL_POSITION)
    env.close()
    with pytest.raises(TriFingerError, match="is closed"):
        env.step(INITIAL_POSITION)

    twin = copy.deepcopy(twin)
    assert twin.address == address
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(f"{twin.dashboard_url}/metrics") as page:
        assert b"trifinger_worlds 1\n" in page.read()  # The copy that was dropped is gone too.
    assert data_equivalence(twin.step(INITIAL_POSITION), expected, exact=True)
    del twin
    gc.collect()
    assert not is_listening(address)


@realtime
def test_the_copy_of_a_robot_or_of_a_closed_environment_is_a_new_one(make, server):
    robot, closed = make(REACH, address=server.address), make(REACH)
    for env in (robot, closed):
        env.reset(seed=0)
    closed.close()
    for env in (robot, closed):
        with copy.deepcopy(env) as twin, pytest.raises(ResetNeededError):
            twin.step(INITIAL_POSITION)
    assert not robot.step(INITIAL_POSITION)[2]
