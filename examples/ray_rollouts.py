"""Collects rollouts on a Ray cluster. Needs `pip install 'trifinger-rpc[ray,node]'` on every machine."""

import argparse
import os
import site
import tempfile
import time
from contextlib import closing
from pathlib import Path
from typing import Any

import gymnasium
import numpy as np
from numpy.typing import NDArray

import trifinger_rpc


class Collector:
    """Its environment arrives pickled, and so starts a private server on this worker's machine."""

    def __init__(self, env: gymnasium.vector.VectorEnv[Any, Any, Any], seed: int) -> None:
        self._env = env
        self._observations, _ = env.reset(seed=seed)

    def address(self) -> str:
        assert isinstance(self._env, trifinger_rpc.TriFingerVectorEnv)
        return self._env.address

    def collect(self, weights: NDArray[np.float64], steps: int) -> dict[str, NDArray[Any]]:
        """Runs a linear policy. Each array has the shape (steps, worlds, ...)."""
        rows = []
        for _ in range(steps):
            observations = self._observations
            actions = 0.1 * np.tanh(observations @ weights)
            self._observations, rewards, terminated, truncated, _ = self._env.step(actions)
            rows.append((observations, actions, rewards, terminated, truncated))
        names = ("observations", "actions", "rewards", "terminated", "truncated")
        return {name: np.stack(column) for name, column in zip(names, zip(*rows, strict=True), strict=True)}


def keep_ray_on_this_machine(home: Path) -> None:
    """Must precede `import ray`."""
    os.environ["RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER"] = "0"  # Despite the name, this binds to loopback on Linux too.
    os.environ["RAY_USAGE_STATS_ENABLED"] = "0"
    # Unless it finds this file, Ray asks the cloud providers' metadata services where it runs, statistics or not.
    (home / "ray_bootstrap_config.yaml").write_text("{}", encoding="utf-8")
    os.environ.setdefault("PYTHONUSERBASE", site.getuserbase())
    os.environ["HOME"] = str(home)


def collect(cluster: str | None, workers: int, worlds: int, steps: int, simulator: str) -> None:
    import ray

    if cluster is None:
        ray.init("local", num_cpus=workers, include_dashboard=False, _node_ip_address="127.0.0.1")
    else:
        ray.init(cluster)
    with closing(
        gymnasium.make_vec(
            "TriFinger/CubePush-v0", worlds, autoreset_mode="SameStep", flatten_obs=True, simulator=simulator
        )
    ) as env:
        actor: Any = ray.remote(num_cpus=1)(Collector)
        collectors = [actor.remote(env, seed=i * worlds) for i in range(workers)]
        weights = np.random.default_rng(0).normal(0, 0.1, (gymnasium.spaces.flatdim(env.single_observation_space), 9))
    addresses = ray.get([collector.address.remote() for collector in collectors])

    start_s = time.monotonic()
    rollouts = ray.get([collector.collect.remote(weights, steps) for collector in collectors])
    rate = workers * worlds * steps / (time.monotonic() - start_s)
    for address, rollout in zip(addresses, rollouts, strict=True):
        print(f"server {address}: observations {rollout['observations'].shape}, reward {rollout['rewards'].mean():.3f}")
    print(f"{rate:.0f} steps per second")
    ray.shutdown()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cluster", metavar="ADDRESS", help="such as auto; default: start one on this machine")
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--worlds", type=int, default=16, help="per worker")
    parser.add_argument("--steps", type=int, default=750)
    parser.add_argument("--simulator", choices=["mujoco", "fast"], default="mujoco")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as home:
        if arguments.cluster is None:
            keep_ray_on_this_machine(Path(home))
        collect(**vars(arguments))


if __name__ == "__main__":
    main()
