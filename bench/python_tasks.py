"""Prints, as JSON, the steps a second of a built-in task and of its like in Python, on private servers."""

import itertools
import json
import statistics
from contextlib import ExitStack, closing
from typing import Any

import numpy as np
from python_envs import calls_per_s, random_torques

import trifinger_rpc as tf

WORLDS = 2048
ROUNDS = 3
SECONDS = 3  # Long enough to hold an episode's end, whose resets call `start` for each world.


class Push(tf.Task):
    episode_s = 15
    action_type = "torque"

    def start(self, rng: np.random.Generator) -> dict[str, Any]:
        return {"goal": [*rng.uniform(-0.09, 0.09, 2), 0.0325]}

    def reward(self, state: tf.State, goal: np.ndarray) -> dict[str, Any]:
        cube = state.object_positions[:, 0]
        reach = np.linalg.norm(state.tip_positions - cube[:, None], axis=-1).mean(-1)
        return {"near": -10 * np.linalg.norm(cube - goal, axis=-1), "reach": -2 * reach}

    def success(self, state: tf.State, goal: np.ndarray) -> np.ndarray:
        return np.asarray(np.linalg.norm(state.object_positions[:, 0] - goal, axis=-1) < 0.02)


def steps_per_s(env: tf.TriFingerVectorEnv) -> float:
    actions = itertools.cycle(random_torques(0.1, (WORLDS, 9)))
    return WORLDS * calls_per_s(lambda: env.step(next(actions)), SECONDS)


def main() -> None:
    tf.register_task("Bench/Push-v0", Push)
    with ExitStack() as stack:
        envs = {}
        for name, env_id in {"built_in": "TriFinger/CubePush-v0", "python": "Bench/Push-v0"}.items():
            env = tf.TriFingerVectorEnv(env_id, WORLDS, autoreset_mode="SameStep", simulator="fast", flatten_obs=True)
            envs[name] = stack.enter_context(closing(env))
            env.reset(seed=0)
        rounds = [{name: steps_per_s(env) for name, env in envs.items()} for _ in range(ROUNDS)]
        kernels = sorted({str(env.info.kernel) for env in envs.values()})
    print(json.dumps({"kernels": kernels} | {name: statistics.median(one[name] for one in rounds) for name in envs}))


if __name__ == "__main__":
    main()
