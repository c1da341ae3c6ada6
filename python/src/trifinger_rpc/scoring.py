"""A policy's success rate and return over seeded episodes."""

import math
import statistics
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import dataclass
from typing import Any

import numpy as np
from gymnasium.vector import AutoresetMode
from tqdm import tqdm

from ._arguments import MAX_UINT32, as_integer, as_seed
from ._env_connection import EnvConnection
from .players import Player, as_player
from .policies import Policy
from .vector_env import TriFingerVectorEnv

_MAX_DEFAULT_WORLDS = 64  # More are no faster.
_Z_95 = statistics.NormalDist().inv_cdf(0.975)


@dataclass(frozen=True)
class Episode:
    seed: int
    success: bool
    """Whether its last step succeeded."""
    total_reward: float
    steps: int
    error: str | None
    """Why it terminated, if it did."""


@dataclass(frozen=True)
class Score:
    env_id: str
    options: dict[str, Any]
    successes: int
    success_rate: float
    success_interval: tuple[float, float]
    """Wilson's, at 95%."""
    return_mean: float
    return_std: float
    episodes: list[Episode]


def score_policy(
    policy: Policy | Player,
    env_id: str,
    *,
    episodes: int = 100,
    seed: int = 0,
    num_envs: int | None = None,
    address: str | None = None,
    progress: bool = False,
    **options: object,
) -> Score:
    """Episode ``i`` has the seed ``seed + i``. A realtime server runs them one at a time, whatever ``num_envs``."""
    episodes = as_integer("episodes", episodes, 1, MAX_UINT32)
    seeds = range(as_seed(seed), as_seed(seed) + episodes)
    player = as_player(policy)
    keywords: dict[str, Any] = {**player.needs.options, **options}
    count = _count_worlds(episodes, num_envs, address)
    with closing(TriFingerVectorEnv(env_id, count, address, autoreset_mode=AutoresetMode.DISABLED, **keywords)) as env:
        player.needs.check(env)
        player.start(env)
        steps = episodes * env.info.max_episode_steps
        with tqdm(total=steps, unit="step", unit_scale=True, disable=not progress) as bar:
            results = sorted(_play(env, player, iter(seeds), bar.update), key=lambda episode: episode.seed)
    successes = sum(episode.success for episode in results)
    returns = [episode.total_reward for episode in results]
    return Score(
        env_id=env_id,
        options=env.info.options,
        successes=successes,
        success_rate=successes / episodes,
        success_interval=wilson_interval(successes, episodes),
        return_mean=statistics.fmean(returns),
        return_std=statistics.pstdev(returns),
        episodes=results,
    )


def wilson_interval(successes: int, trials: int) -> tuple[float, float]:
    centre = successes + _Z_95**2 / 2
    spread = _Z_95 * math.sqrt(successes * (trials - successes) / trials + _Z_95**2 / 4)
    low, high = ((centre + sign * spread) / (trials + _Z_95**2) for sign in (-1, 1))
    return (0.0 if successes == 0 else low), (1.0 if successes == trials else high)


def _count_worlds(episodes: int, num_envs: int | None, address: str | None) -> int:
    most = _MAX_DEFAULT_WORLDS if num_envs is None else as_integer("num_envs", num_envs, 1, MAX_UINT32)
    if address is not None:
        with closing(EnvConnection(address, None)) as connection:
            if connection.robot.mode == "realtime":
                return 1
    rounds = math.ceil(episodes / most)
    return math.ceil(episodes / rounds)  # So that few worlds idle in the last round.


def _play(
    env: TriFingerVectorEnv, player: Player, seeds: Iterator[int], advance: Callable[[int], object]
) -> Iterator[Episode]:
    """A world for which no seed is left goes on unscored, since all step together."""
    playing: list[int | None] = [next(seeds) for _ in range(env.num_envs)]
    for world in range(env.num_envs):
        player.reset(world)
    observations, _ = env.reset(seed=playing)
    returns, steps = np.zeros(env.num_envs), np.zeros(env.num_envs, int)
    while True:
        observations, rewards, terminated, truncated, infos = env.step(player.act(observations))
        returns += rewards
        steps += 1
        advance(env.num_envs - playing.count(None))
        ended = terminated | truncated
        for world in np.flatnonzero(ended).tolist():
            if (seed := playing[world]) is not None:
                error = infos["error"][world] if terminated[world] else None
                success = error is None and any(infos[key][world] for key in env.info.success_keys)
                yield Episode(seed, success, float(returns[world]), int(steps[world]), error)
                advance(env.info.max_episode_steps - int(steps[world]))
                playing[world] = next(seeds, None)
        if playing.count(None) == env.num_envs:
            return
        if ended.any():
            for world in np.flatnonzero(ended).tolist():
                player.reset(world)
            observations, _ = env.reset(seed=playing, options={"reset_mask": ended})
            returns[ended] = steps[ended] = 0
