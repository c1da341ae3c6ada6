import re
import subprocess
import sys
from contextlib import closing

import gymnasium
import numpy as np
import pytest
from gymnasium import spaces
from numpy.testing import assert_allclose, assert_array_equal
from stable_baselines3 import PPO, SAC, HerReplayBuffer
from stable_baselines3.common.env_checker import check_env
from stable_baselines3.common.env_util import make_vec_env
from stable_baselines3.common.preprocessing import is_image_space
from stable_baselines3.common.vec_env import SubprocVecEnv
from support import DICE, INITIAL_POSITION, PUSH, REACH, ROOT, serve

from trifinger_rpc import InvalidArgumentError, UnsupportedError
from trifinger_rpc._environments.layout import world_of
from trifinger_rpc.policies import load_policy
from trifinger_rpc.sb3 import TriFingerVecEnv
from trifinger_rpc.scoring import score_policy


@pytest.mark.parametrize(
    ("start_method", "options", "seed"),
    [
        ("forkserver", {"step_size": 250}, 3),
        # The task's own limit is then two steps.
        ("fork", {"simulator": "fast", "step_size": 500, "max_episode_steps": 4}, 2**80),
    ],
)
def test_it_behaves_as_subprocess_environments_do(start_method, options, seed):
    options = {"flatten_obs": True, **options}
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
            env.seed(seed)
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
            assert (
                ours.env_method("compute_truncated", None, None, infos, indices=[0])[0].tolist() == arrays[2].tolist()
            )


@pytest.mark.parametrize("simulator", ["mujoco", "fast"])
def test_hindsight_replay_and_its_saved_policy(tmp_path, simulator):
    options = {"step_size": 500, "action_type": "torque_and_position", "reward_type": "sparse", "simulator": simulator}
    with closing(TriFingerVecEnv(PUSH, 2, **options)) as env:
        model = SAC("MultiInputPolicy", env, replay_buffer_class=HerReplayBuffer, buffer_size=500, learning_starts=64)
        model.learn(80).save(tmp_path / "sac.zip")
        observation = {key: value[0] for key, value in env.reset().items()}
    policy = load_policy(tmp_path / "sac.zip")
    assert_array_equal(policy(observation), model.predict(observation, deterministic=True)[0])
    assert score_policy(policy, PUSH, episodes=1, **options).episodes[0].steps == 30


def test_a_model_is_scored_with_the_options_that_it_was_trained_with(tmp_path):
    options = {"flatten_obs": True, "action_type": "torque", "step_size": 250}
    with closing(TriFingerVecEnv(REACH, **options)) as env:
        PPO("MlpPolicy", env, seed=0).save(tmp_path / "ours.zip")
    with gymnasium.make(REACH, **options) as env:
        PPO("MlpPolicy", env, seed=0).save(tmp_path / "plain.zip")
    ours, plain = (load_policy(tmp_path / name) for name in ("ours.zip", "plain.zip"))
    assert score_policy(ours, REACH, episodes=1) == score_policy(plain, REACH, episodes=1, **options)
    with pytest.raises(InvalidArgumentError, match="--option action_type="):
        score_policy(plain, REACH, episodes=1)


@pytest.mark.parametrize(
    ("task", "options", "images"),
    [
        (PUSH, {"image_obs": True}, {"camera_observation_images": (9, 270, 270)}),
        (
            PUSH,
            {"image_obs": True, "depth_obs": True, "mask_obs": True, "image_size": 64, "cameras": ["camera60"]},
            {f"camera_observation_{key}": (n, 64, 64) for key, n in (("images", 3), ("depth", 1), ("mask", 1))},
        ),
        (DICE, {}, {"achieved_goal": (3, 270, 270), "desired_goal": (3, 270, 270)}),
    ],
)
def test_images_stay_images(task, options, images):
    with closing(TriFingerVecEnv(task, **options)) as env:
        assert {key: box.shape for key, box in env.observation_space.items() if is_image_space(box)} == images
        observations = env.reset()
        assert {key: value[0] for key, value in observations.items()} in env.observation_space
        model = PPO("MultiInputPolicy", env, n_steps=2, batch_size=2)
        assert all(hasattr(model.policy.features_extractor.extractors[key], "cnn") for key in images)
        env.step(model.predict(observations)[0])
        (rewards,) = env.env_method("compute_reward", observations["achieved_goal"], observations["desired_goal"])
        assert rewards.shape == (1,)


@pytest.mark.parametrize("flattened", [False, True])
@pytest.mark.parametrize(("task", "options"), [(PUSH, {"image_obs": True}), (DICE, {})])
def test_a_model_with_images_is_scored_even_if_it_takes_them_flattened(tmp_path, task, options, flattened):
    with closing(TriFingerVecEnv(task, **options)) as env:
        seen = {key: value[0] for key, value in env.reset().items()}
        nested, space = world_of(env.env.restore_state(env.env.save_state())[0], 0), env.env.single_observation_space
        if flattened:  # As release 0.1.0 had them.
            env.observation_space = spaces.Dict({key: spaces.flatten_space(part) for key, part in space.items()})
            seen = {key: spaces.flatten(part, nested[key]) for key, part in space.items()}
        small = {"net_arch": [], "ortho_init": False, "features_extractor_kwargs": {"cnn_output_dim": 2}}
        model = PPO("MultiInputPolicy", env, n_steps=2, batch_size=2, policy_kwargs=small, seed=0)
    model.save(tmp_path / "model.zip")
    policy = load_policy(tmp_path / "model.zip")
    assert_array_equal(policy(nested), model.predict(seen, deterministic=True)[0])
    assert score_policy(policy, task, episodes=1, max_episode_steps=2).episodes[0].steps == 2


def test_a_model_remembers_its_cameras(tmp_path):
    pixels = {"depth_obs": True, "mask_obs": True, "image_size": 40, "cameras": ["camera180"], "fresh_images": True}
    with closing(TriFingerVecEnv(PUSH, simulator="fast", **pixels)) as env:
        seen = env.reset()
        assert np.unique(seen["camera_observation_mask"]).tolist() == [0, 255]
        assert np.median(seen["camera_observation_depth"]) == pytest.approx(255 * 0.48, abs=25)
        PPO("MultiInputPolicy", env, n_steps=2, batch_size=2).learn(2).save(tmp_path / "model.zip")
    score = score_policy(load_policy(tmp_path / "model.zip"), PUSH, episodes=1, max_episode_steps=2)
    assert pixels.items() <= score.options.items()


def test_a_method_acts_only_on_the_worlds_named():
    hold = np.array([INITIAL_POSITION] * 2)
    with closing(TriFingerVecEnv(REACH, 2, flatten_obs=True, render_mode="rgb_array")) as env:
        env.seed(5)
        first = env.reset()
        env.step(hold)
        ((observation, info),) = env.env_method("reset", seed=6, indices=[0])
        assert_array_equal(observation, first[1])
        assert [info["time_index"], *(info["time_index"] for info in env.step(hold)[3])] == [0, 20, 40]
        assert [image.shape for image in env.env_method("render", indices=1)] == [(270, 810, 3)]
        with pytest.raises(UnsupportedError, match="all the worlds at once"):
            env.env_method("restore_state", env.env_method("save_state")[0], indices=[0])


@pytest.mark.filterwarnings("ignore::UserWarning")  # Its advice on nesting, and on scaling actions.
@pytest.mark.parametrize("task", [PUSH, REACH])
def test_the_checker_passes(task):
    with gymnasium.make(task) as env:
        check_env(env)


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
