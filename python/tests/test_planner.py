import itertools
import json
import types

import pytest
from support import PUSH, ROOT, realtime, run_module

from trifinger_rpc import planner
from trifinger_rpc.scoring import score_policy

ROLL = f"{ROOT}/examples/tasks/roll.py:Example/Roll-v0"


def test_the_command_solves_a_task_in_python():
    flags = ["--episodes", 1, "--json", "--no-progress", "--option", "max_episode_steps=60"]
    result = run_module("trifinger_rpc.evaluate", ROLL, "planner", *flags)
    assert result.returncode == 0, result.stderr
    assert json.loads(result.stdout)["successes"] == 1


def test_it_solves_a_task_of_the_server(lockstep_server):
    options = {"episodes": 1, "address": lockstep_server.address, "max_episode_steps": 75}
    assert score_policy(planner.Planner(128), PUSH, **options).successes == 1


@realtime
@pytest.mark.parametrize(("plan_s", "samples"), [(0.01, 64), (0.1, 32)])
def test_it_tries_fewer_plans_where_a_robot_would_wait(server, monkeypatch, plan_s, samples):
    monkeypatch.setattr(planner, "time", types.SimpleNamespace(perf_counter=itertools.count(0, plan_s).__next__))
    player = planner.Planner(64)
    (episode,) = score_policy(player, PUSH, episodes=1, address=server.address, max_episode_steps=10).episodes
    assert (player.samples, episode.error) == (samples, None)
