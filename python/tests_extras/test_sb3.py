import re
import subprocess
import sys
from contextlib import closing

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from stable_baselines3 import SAC, HerReplayBuffer
from stable_baselines3.common.env_util import make_vec_env
from stable_baselines3.common.vec_env import SubprocVecEnv
from support import PUSH, REACH, ROOT, serve

from trifinger_rpc.policies import load_policy
from trifinger_rpc.sb3 import TriFingerVecEnv
from trifinger_rpc.scoring import score_policy


@pytest.mark.parametrize("start_method", ["fork", "forkserver"])
def test_it_behaves_as_subprocess_environments_do(start_method):
    options = {"flatten_obs": True, "step_size": 250}
    with (
        closing(TriFingerVecEnv(REACH, 2, **options)) as ours,
        closing(
            make_vec_env(
                f"trifinger_rpc:{REACH}",
                2,
                env_kwargs=options,
                vec_env_cls=SubprocVecEnv,
                vec_env_kwargs={"start_method": start_method},
            )
        ) as theirs,
    ):
        for env in (ours, theirs):
            env.seed(3)
            env.set_options([{}, {"joint_positions": [0.1, 1.0, -1.8] * 3}])
        assert_array_equal(ours.reset(), theirs.reset())
        for step in range(1, 10):
            actions = np.array([ours.action_space.sample() for _ in range(2)])
            (*arrays, infos), (*expected_arrays, expected_infos) = ours.step(actions), theirs.step(actions)
            for array, expected in zip(arrays, expected_arrays, strict=True):
                assert_allclose(array, expected, rtol=1e-6)
            for info, expected in zip(infos, expected_infos, strict=True):
                expected.pop("episode", None)  # From the Monitor that make_vec_env adds.
                np.testing.assert_equal(info, expected)
                assert info["TimeLimit.truncated"] == ("terminal_observation" in info) == (step % 4 == 0)


def test_hindsight_replay_and_its_saved_policy(tmp_path):
    options = {"step_size": 500, "action_type": "torque_and_position", "reward_type": "sparse"}
    with closing(TriFingerVecEnv(PUSH, 2, **options)) as env:
        model = SAC("MultiInputPolicy", env, replay_buffer_class=HerReplayBuffer, buffer_size=500, learning_starts=64)
        model.learn(80).save(tmp_path / "sac.zip")
        observation = {key: value[0] for key, value in env.reset().items()}
    policy = load_policy(tmp_path / "sac.zip")
    assert_array_equal(policy(observation), model.predict(observation, deterministic=True)[0])
    assert score_policy(policy, PUSH, episodes=1, **options).episodes[0].steps == 30


def test_the_example_learns_and_runs_on_the_can_driver(tmp_path):
    def run(script, *arguments):
        command = [sys.executable, ROOT / "examples" / script, *arguments]
        printed = subprocess.check_output(command, cwd=tmp_path, text=True, timeout=600)
        return [float(error_mm) for error_mm in re.findall(r"([\d.]+) mm", printed)]

    untrained_mm, *_, trained_mm = run("train_reach.py", "--steps", "64000")
    assert trained_mm < 0.7 * untrained_mm
    assert (tmp_path / "ppo_reach.png").is_file()
    with serve("--driver", "can-emulated", "--mode", "realtime", "--object", "none") as server:
        on_can_mm = run("run_reach.py", "--episodes", "2", "--address", server.address)
    assert_allclose(on_can_mm, run("run_reach.py", "--episodes", "2"), atol=10)
