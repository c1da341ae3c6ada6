from types import SimpleNamespace

from trifinger_rpc._gen import step_pb2
from trifinger_rpc._transport.step_cache import StepCache


def cache_holding(t, *, progress, period_s=0.001):
    clock = SimpleNamespace(s=0.0)
    cache = StepCache(1000, period_s, lambda: clock.s)
    cache.bound_progress(progress, clock.s)
    cache.put(step_pb2.Step(run=1, t=t))
    return cache, clock


def test_answers_only_for_the_same_run_and_step_and_what_the_step_holds():
    cache, _ = cache_holding(5, progress=5)
    assert cache.get(1, 5, observation_only=True).t == 5
    assert cache.get(1, 5, observation_only=False) is None
    assert cache.get(1, 6, observation_only=True) is None
    assert cache.get(0, 5, observation_only=True) is None
    assert cache.get(2, 5, observation_only=True) is None


def test_forgets_within_50_ms():
    cache, clock = cache_holding(5, progress=5, period_s=None)
    clock.s = 0.05
    assert cache.get(1, 5, observation_only=True) is None


def test_forgets_a_step_that_time_may_have_pushed_out_of_the_series():
    cache, clock = cache_holding(0, progress=980)
    assert cache.get(1, 0, observation_only=True) is not None
    clock.s = 0.02
    assert cache.get(1, 0, observation_only=True) is None


def test_forgets_a_step_that_actions_may_have_pushed_out_of_the_series():
    cache, clock = cache_holding(0, progress=1, period_s=None)
    cache.bound_progress(1000, clock.s)
    assert cache.get(1, 0, observation_only=True) is None
