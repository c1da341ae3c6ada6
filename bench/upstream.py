"""Measures the upstream simulator (PyBullet), for comparison. Each subcommand prints one line of JSON.

It needs a virtual environment of its own:

    python3.11 -m venv bench/.venv-upstream
    bench/.venv-upstream/bin/pip install -r bench/upstream-requirements.txt
    bench/.venv-upstream/bin/python bench/upstream.py speed push 10
"""

# The upstream packages are not installed where the types are checked.
# mypy: disable-error-code="import-not-found"

import argparse
import json
import os
import statistics
import sys
import time

import gymnasium
import numpy as np
from trifinger_rl_datasets import TriFingerDatasetEnv
from trifinger_simulation.tasks import move_cube

from trifinger_rpc.policies import ExpertPolicy

RANDOM_TORQUE_NM = 0.3
WARM_UP_STEPS = 10


def experts(policy_file: str, task: str, episodes: int) -> dict[str, float]:
    """Scores a policy on seeds 0 to `episodes` − 1."""
    policy = ExpertPolicy(policy_file)
    env = make_env(task)
    outcomes = [run_episode(env, policy, seed) for seed in range(episodes)]
    return {
        "successes": sum(success for success, _ in outcomes),
        "episodes": episodes,
        "mean_return": statistics.fmean(episode_return for _, episode_return in outcomes),
    }


def run_episode(env: TriFingerDatasetEnv, policy: ExpertPolicy, seed: int) -> tuple[bool, float]:
    """Whether the last step was at the goal, and the sum of the rewards."""
    seed_upstream(seed)
    observation, _ = env.reset()
    episode_return, truncated = 0.0, False
    while not truncated:
        observation, reward, _, truncated, info = env.step(policy(observation).astype(np.float32))
        episode_return += float(reward)
    return bool(info["has_achieved"]), episode_return


def speed(task: str, seconds: float) -> dict[str, float]:
    """Steps per second under random torques. The time includes the reset after each episode."""
    env = make_env(task)
    rng = np.random.default_rng(0)
    seed_upstream(0)
    env.reset()

    def step() -> None:
        torque_nm = rng.uniform(-RANDOM_TORQUE_NM, RANDOM_TORQUE_NM, env.action_space.shape)
        _, _, _, truncated, _ = env.step(torque_nm)
        if truncated:
            env.reset()

    for _ in range(WARM_UP_STEPS):
        step()
    steps, start_s = 0, time.perf_counter()
    while time.perf_counter() - start_s < seconds:
        step()
        steps += 1
    return {"steps_per_s": steps / (time.perf_counter() - start_s)}


def render(count: int) -> dict[str, float]:
    """The median time for the three 270×270 images of an image observation: software rendering and lens distortion."""
    env = make_env("push", images=True)
    seed_upstream(0)
    env.reset()
    cameras = env.sim_env.platform.tricamera
    times_ms = []
    for _ in range(count):
        start_s = time.perf_counter()
        cameras.get_images()
        times_ms.append(1000 * (time.perf_counter() - start_s))
    return {"ms_per_three_images": statistics.median(times_ms)}


def make_env(task: str, images: bool = False) -> TriFingerDatasetEnv:
    """The environment of the task's simulated data set, without Gymnasium's wrappers. Nothing is downloaded."""
    name = f"trifinger-cube-{task}-sim-expert{'-image' if images else ''}-v0"
    return gymnasium.make(name, flatten_obs=True, disable_env_checker=True).unwrapped


def seed_upstream(seed: int) -> None:
    """Upstream's `reset` fails if given a seed. It draws the start and the goal from two global generators."""
    start_seed, goal_seed = np.random.SeedSequence(seed).generate_state(2)
    np.random.seed(start_seed)  # noqa: NPY002
    move_cube.seed(goal_seed)


def positive_int(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text} is too few; give 1 or more")
    return int(text)


def positive_float(text: str) -> float:
    if not 0 < float(text) < float("inf"):
        raise argparse.ArgumentTypeError(f"{text} is not a duration; give a positive number of seconds")
    return float(text)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    commands = parser.add_subparsers(dest="command", required=True)
    scoring = commands.add_parser("experts", help=experts.__doc__)
    scoring.add_argument("policy_file")
    scoring.add_argument("task", choices=["push", "lift"])
    scoring.add_argument("episodes", type=positive_int)
    timing = commands.add_parser("speed", help=speed.__doc__)
    timing.add_argument("task", choices=["push", "lift"])
    timing.add_argument("seconds", type=positive_float)
    commands.add_parser("render", help=render.__doc__).add_argument("count", type=positive_int)
    args = parser.parse_args()

    # PyBullet's C code writes its warnings to standard output, which is for the result alone.
    with os.fdopen(os.dup(sys.stdout.fileno()), "w") as output:
        os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
        if args.command == "experts":
            result = experts(args.policy_file, args.task, args.episodes)
        elif args.command == "speed":
            result = speed(args.task, args.seconds)
        else:
            result = render(args.count)
        print(json.dumps(result), file=output)


if __name__ == "__main__":
    main()
