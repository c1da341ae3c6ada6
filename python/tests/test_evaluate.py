import json
import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import pytest
from gymnasium.spaces import Box
from support import INITIAL_POSITION, LIFT, PATIENCE_S, PUSH, REACH, realtime, reference

from trifinger_rpc import InvalidArgumentError
from trifinger_rpc.needs import Needs
from trifinger_rpc.players import Player
from trifinger_rpc.policies import load_policy
from trifinger_rpc.scoring import score_policy, wilson_interval


def wave(observation):
    return INITIAL_POSITION + np.sin(100 * observation["desired_goal"].ravel()) / 5


def test_wilson_interval():
    # The examples of Newcombe, Statistics in Medicine 17 (1998), 857-872.
    assert wilson_interval(81, 263) == pytest.approx((0.2553, 0.3662), abs=5e-5)
    assert wilson_interval(0, 20) == pytest.approx((0, 0.1611), abs=5e-5)


def test_the_score_does_not_depend_on_the_number_of_worlds(make, lockstep_server):
    one, three = (
        score_policy(wave, REACH, episodes=5, seed=4, num_envs=count, address=lockstep_server.address, step_size=100)
        for count in (1, 3)
    )
    assert one == three

    env = make(REACH, step_size=100)
    observation, total = env.reset(seed=8)[0], 0
    for _ in range(10):
        observation, reward, *_ = env.step(wave(observation))
        total += reward
    assert (one.episodes[-1].seed, one.episodes[-1].steps, one.episodes[-1].total_reward) == (8, 10, total)


def test_a_time_limit_and_a_large_seed(lockstep_server):
    options = {"address": lockstep_server.address, "simulator": "fast", "max_episode_steps": 60}
    score = score_policy(wave, REACH, episodes=2, seed=2**70, **options)
    assert [(episode.seed, episode.steps) for episode in score.episodes] == [(2**70, 60), (2**70 + 1, 60)]


@realtime
def test_a_realtime_server_runs_one_episode_at_a_time(server):
    score = score_policy(wave, REACH, episodes=2, address=server.address, step_size=100)
    assert [(episode.steps, episode.error) for episode in score.episodes] == [(10, None)] * 2


class Counting:
    """A policy class of the RL datasets, with memory."""

    def __init__(self, action_space, observation_space, episode_length):
        assert (action_space.shape, "desired_goal" in observation_space.spaces, episode_length) == ((9,), True, 4)

    @staticmethod
    def get_policy_config():
        return SimpleNamespace(flatten_obs=False, image_obs=False)

    def reset(self):
        self.steps = 0

    def get_action(self, observation):
        self.steps += 1
        return wave(observation) + self.steps / 20


class CountingInBatches(Player):
    def start(self, env):
        self.steps = np.zeros((env.num_envs, 1))

    def reset(self, world):
        self.steps[world] = 0

    def act(self, observations):
        self.steps += 1
        goals = observations["desired_goal"].reshape(-1, 9)
        return INITIAL_POSITION + np.sin(100 * goals) / 5 + self.steps / 20


def test_each_world_has_its_own_policy_which_is_reset_for_each_episode(lockstep_server):
    one, *others = (
        score_policy(policy, REACH, episodes=4, num_envs=count, address=lockstep_server.address, step_size=250)
        for policy, count in [(Counting, 4), (load_policy("test_evaluate.Counting"), 1), (CountingInBatches(), 2)]
    )
    assert others == [one, one]
    with pytest.raises(InvalidArgumentError, match=r"the class Box needs .* wrap it"):
        score_policy(Box, REACH, address=lockstep_server.address)


@pytest.mark.parametrize(
    ("needs", "options", "message"),
    [
        (Needs(action_space=Box(-0.397, 0.397, (9,))), {}, r"from -0\.397 to 0\.397, but action_type=position"),
        (Needs(action_space=Box(-1, 1, (9,))), {"action_type": "torque"}, "rescales"),
        (Needs({"action_type": "torque"}), {"action_type": "position"}, "needs action_type=torque, not position"),
        (Needs(observation_space=Box(-1, 1, (5,))), {"flatten_obs": True}, r"it takes \(5,\)"),
        (Needs(action_space=Box(-0.36, 0.36, (9,))), {"action_type": "torque"}, None),
        (Needs({"action_type": "torque"}), {}, None),
    ],
)
def test_a_policy_gets_what_it_needs_or_is_refused(lockstep_server, needs, options, message):
    def still(_):
        return np.zeros(9)

    def score():
        return score_policy(still, REACH, episodes=1, address=lockstep_server.address, step_size=500, **options)

    still.needs = needs
    if message is None:
        assert score().options["action_type"] == "torque"
    else:
        with pytest.raises(InvalidArgumentError, match=message):
            score()


def test_the_push_expert(lockstep_server):
    expert = load_policy(reference("policies/push.json"))
    assert score_policy(expert, PUSH, episodes=2, address=lockstep_server.address).successes == 2
    with pytest.raises(InvalidArgumentError, match=r"takes \(97,\)"):
        score_policy(expert, LIFT, episodes=1, address=lockstep_server.address)


def test_a_damaged_expert(tmp_path):
    content = json.loads(reference("policies/lift.json").read_bytes())
    content["layers"][-1]["bias"] = [bias + 0.01 for bias in content["layers"][-1]["bias"]]
    (tmp_path / "lift.json").write_text(json.dumps(content))
    with pytest.raises(InvalidArgumentError, match="misses its own checks"):
        load_policy(tmp_path / "lift.json")


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("agent", "module:callable"),
        ("math:pi", "no function"),
        ("agent.py", "module:callable"),
        ("gone.Policy", "no module gone"),
        ("gone.py:act", "no file"),
        ("gone.json", "cannot read"),
    ],
)
def test_a_bad_policy_name(name, message):
    with pytest.raises(InvalidArgumentError, match=message):
        load_policy(name)


def test_the_command(lockstep_server, tmp_path):
    (tmp_path / "agent.py").write_text("def act(_): return {'position': [0, 0.9, -1.7] * 3, 'torque': [0] * 9}")

    def evaluate(policy, *flags):
        command = [sys.executable, "-m", "trifinger_rpc.evaluate", REACH, policy, "--episodes", "3", *flags]
        command += ["--address", lockstep_server.address, "--option", "action_type=torque_and_position"]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=PATIENCE_S)

    plain, score = evaluate("agent:act"), json.loads(evaluate("agent.py:act", "--json").stdout)
    assert "(0 of 3), 95% interval 0.0% to 56.1%" in plain.stdout
    assert f"{score['return_mean']:.2f}" in plain.stdout
    assert "100%" in plain.stderr
    refused = evaluate("agent:act", "--option", "step_size=0")
    assert (refused.returncode, refused.stderr[:16]) == (1, "error: step_size")
