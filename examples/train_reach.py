"""Trains PPO on Reach, and saves the policy and its learning curve. Needs `pip install 'trifinger-rpc[sb3]'`."""

import argparse
import time
from pathlib import Path

import numpy as np
import torch
from gymnasium import spaces
from matplotlib.figure import Figure
from stable_baselines3 import PPO
from stable_baselines3.common.callbacks import BaseCallback
from stable_baselines3.common.torch_layers import BaseFeaturesExtractor
from stable_baselines3.common.vec_env import VecNormalize

from trifinger_rpc.files import whole_file
from trifinger_rpc.sb3 import TriFingerVecEnv

TASK = "TriFinger/Reach-v0"
WORLDS = 64
STEPS_PER_ROLLOUT = 25
TEST_EVERY_STEPS = 10 * WORLDS * STEPS_PER_ROLLOUT
TEST_SEED = 1_000_000  # Far from the seeds of training.


class Features(BaseFeaturesExtractor):
    """Where the goals are and how far off, at about unit scale. As part of the policy, this is saved with it."""

    def __init__(self, observation_space: spaces.Dict, home_m: list[float]) -> None:
        super().__init__(observation_space, features_dim=18)
        self.home_m = torch.tensor(home_m)

    def forward(self, observation: dict[str, torch.Tensor]) -> torch.Tensor:
        goal_m = observation["desired_goal"]
        return torch.cat([goal_m - self.home_m, goal_m - observation["achieved_goal"]], dim=1) / 0.05


class FadingNoise(BaseCallback):
    """Wide exploration learns fast, but saturates the motors, which biases the policy. So it narrows on a schedule."""

    def __init__(self, total_steps: int) -> None:
        super().__init__()
        self._total_steps = total_steps

    def _on_step(self) -> bool:
        return True

    def _on_rollout_start(self) -> None:
        noise_rad = np.interp(self.model.num_timesteps, [0, self._total_steps], [0.16, 0.02])
        self.model.policy.get_parameter("log_std").data.fill_(np.log(noise_rad))


class LearningCurve(BaseCallback):
    """Now and then, runs the policy without its exploration noise, always on the same unseen goals."""

    def __init__(self, env: TriFingerVecEnv) -> None:
        super().__init__()
        self.points: list[tuple[int, float, float]] = []
        self._env = env
        self._start_s = time.monotonic()

    def _on_step(self) -> bool:
        return True

    def _on_rollout_start(self) -> None:
        if self.model.num_timesteps % TEST_EVERY_STEPS == 0:
            self._test()

    def _on_training_end(self) -> None:
        self._test()

    def _test(self) -> None:
        self._env.seed(TEST_SEED)
        observations = self._env.reset()
        for _ in range(self._env.env.info.max_episode_steps):
            assert not isinstance(observations, tuple)
            observations, rewards, _, _ = self._env.step(self.model.predict(observations, deterministic=True)[0])
        error_mm = -1000 * float(np.mean(rewards))  # The reward is minus the mean fingertip distance.
        steps, elapsed_s = self.model.num_timesteps, time.monotonic() - self._start_s
        self.points.append((steps, elapsed_s, error_mm))
        print(f"{steps:8} steps {elapsed_s:5.0f} s   final fingertip error {error_mm:5.1f} mm", flush=True)


def make_model(env: TriFingerVecEnv, seed: int) -> PPO:
    start = env.reset()
    assert isinstance(start, dict)
    model = PPO(
        "MultiInputPolicy",
        VecNormalize(env, norm_obs=False, gamma=0.8),
        n_steps=STEPS_PER_ROLLOUT,
        batch_size=400,
        n_epochs=5,
        learning_rate=lambda remaining: 1e-3 * remaining,
        gamma=0.8,  # A finger arrives within a few steps.
        gae_lambda=0.8,
        policy_kwargs={
            "features_extractor_class": Features,
            "features_extractor_kwargs": {"home_m": start["achieved_goal"][0].tolist()},
        },
        seed=seed,
        device="cpu",
    )
    # Actions are joint angles, so explore around the initial position rather than around zero.
    model.policy.action_net.bias.data = torch.tensor(start["robot_observation"][0, :9])
    return model


def save_curve(points: list[tuple[int, float, float]], stem: Path) -> None:
    with whole_file(f"{stem}.csv") as file:
        np.savetxt(file, points, fmt="%.10g", delimiter=",", header="steps,elapsed_s,error_mm", comments="")
    steps, _, errors_mm = np.transpose(points)
    figure = Figure(figsize=(7, 3.5), layout="constrained")
    axes = figure.subplots()
    axes.plot(steps / 1000, errors_mm, marker=".", label=f"PPO, mean of {WORLDS} unseen goals")
    axes.axhline(20, color="grey", linestyle="--", label="2 cm")
    axes.set(xlabel="thousands of steps", ylabel="final fingertip error (mm)", ylim=0, title=TASK)
    axes.legend()
    with whole_file(f"{stem}.png") as file:
        figure.savefig(file, format="png", dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--steps", type=int, default=240_000)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--out", type=Path, default="ppo_reach", help="the stem of the .zip, .csv and .png")
    arguments = parser.parse_args()
    arguments.out.parent.mkdir(parents=True, exist_ok=True)

    torch.set_num_threads(1)  # More only slow down a network this small.
    env = TriFingerVecEnv(TASK, WORLDS)
    curve = LearningCurve(TriFingerVecEnv(TASK, WORLDS, env.env.address))  # On the same private server.
    model = make_model(env, arguments.seed).learn(arguments.steps, callback=[FadingNoise(arguments.steps), curve])
    env.close()
    with whole_file(f"{arguments.out}.zip") as file:
        model.save(file)
    save_curve(curve.points, arguments.out)


if __name__ == "__main__":
    main()
