import pickle
from contextlib import closing

import gymnasium
import numpy as np
import pytest
from support import INITIAL_POSITION, PUSH, REACH

from trifinger_rpc import InvalidArgumentError, TriFingerEnv, register_environment

FOUR_STEPS = {"simulator": "fast", "step_size": 250}
LIMITS = pytest.mark.parametrize(("limit", "steps"), [(2, 2), (7, 7), (None, 4), (-1, 4)])


def episode_length(env):
    env.reset(seed=0)
    action = np.broadcast_to(INITIAL_POSITION, env.action_space.shape)
    return next(step for step in range(1, 100) if np.all(env.step(action)[3]))


@LIMITS
def test_make_and_whatever_is_made_from_its_environment(make, limit, steps):
    env = make(REACH, max_episode_steps=limit, **FOUR_STEPS)
    assert (episode_length(env), env.spec.max_episode_steps, env.unwrapped.spec.max_episode_steps) == (steps,) * 3
    for again in (env.spec.make(), pickle.loads(pickle.dumps(env.unwrapped)), gymnasium.make_vec(env.spec, 2)):
        with closing(again):
            assert (episode_length(again), again.spec.max_episode_steps) == (steps, steps)


@LIMITS
@pytest.mark.parametrize("mode", ["vector_entry_point", "sync", "async"])
def test_make_vec(make, mode, limit, steps):
    env = make(REACH, 2, vectorization_mode=mode, max_episode_steps=limit, **FOUR_STEPS)
    spec = env.spec if mode == "vector_entry_point" else env.get_attr("spec")[0]
    assert (episode_length(env), spec.max_episode_steps) == (steps, steps)


def test_the_class(lockstep_server):
    with TriFingerEnv(REACH, lockstep_server.address, max_episode_steps=np.int64(7), **FOUR_STEPS) as env:
        assert (episode_length(env), env.info.max_episode_steps) == (7, 7)


def test_the_default_follows_the_step_size(make):
    assert [make(PUSH, step_size=size).spec.max_episode_steps for size in (None, 10)] == [750, 1500]


def test_a_registered_limit_is_a_default(make, monkeypatch):
    monkeypatch.delitem(gymnasium.registry, REACH)
    register_environment(REACH, max_episode_steps=6, **FOUR_STEPS)
    assert [episode_length(make(REACH, max_episode_steps=limit)) for limit in (None, 8)] == [6, 8]


def test_a_state_fits_another_limit(make):
    short, long = (make(REACH, max_episode_steps=limit, **FOUR_STEPS).unwrapped for limit in (2, 3))
    short.reset(seed=0)
    short.step(INITIAL_POSITION)
    long.restore_state(short.save_state())
    assert [long.step(INITIAL_POSITION)[3] for _ in range(2)] == [False, True]


@pytest.mark.parametrize("count", [None, 2])
@pytest.mark.parametrize("limit", [0, -2, 2.5, "9", 10**12])
def test_a_bad_limit(make, count, limit):
    with pytest.raises(InvalidArgumentError, match="max_episode_steps"):
        make(REACH, count, max_episode_steps=limit)


class Subclass(TriFingerEnv):
    def __init__(self, **options):
        super().__init__(REACH, **options)


class Twice(gymnasium.Wrapper):
    def __init__(self, **options):
        super().__init__(Subclass(**options))

    def step(self, action):
        self.env.step(action)
        return self.env.step(action)


class Owner(gymnasium.Env):
    def __init__(self, **options):
        self.part = Subclass(**options)

    def close(self):
        self.part.close()


def spec_of(entry_point, **more):
    return gymnasium.envs.registration.EnvSpec("Mine-v0", entry_point, disable_env_checker=True, **more)


@LIMITS
@pytest.mark.parametrize("entry_point", [Subclass, lambda **options: TriFingerEnv(REACH, **options)])
def test_a_subclass_or_a_function_as_the_entry_point(make, entry_point, limit, steps):
    given = make(spec_of(entry_point), max_episode_steps=limit, **FOUR_STEPS)
    registered = make(spec_of(entry_point, max_episode_steps=limit if limit != -1 else None), **FOUR_STEPS)
    for env in (given, registered):
        assert (episode_length(env), env.spec.max_episode_steps) == (steps, steps)


def test_a_limit_that_counts_other_steps_is_not_taken_for_the_task_s(make):
    assert episode_length(make(spec_of(Twice), max_episode_steps=2, **FOUR_STEPS)) == 2
    assert episode_length(make(spec_of(Owner), max_episode_steps=7, **FOUR_STEPS).unwrapped.part) == 4
