"""A policy's success rate and return over seeded episodes."""

import contextlib
import math
import statistics
import time
import warnings
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from gymnasium.vector import AutoresetMode
from numpy.typing import NDArray
from tqdm import tqdm

from ._arguments import MAX_UINT32, as_integer, as_seed
from ._environments.connection import EnvConnection
from ._environments.layout import Nested
from .errors import TriFingerError
from .players import Player, as_player
from .policies import Policy
from .vector_env import TriFingerVectorEnv

if TYPE_CHECKING:
    from .datasets.collector import Collector

_MAX_DEFAULT_WORLDS = 64  # More are no faster.
_NOT_FINITE = "the policy's action holds NaN or an infinite value"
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
    watch: bool = False,
    recenter: bool = False,
    dataset: str | None = None,
    **options: object,
) -> Score:
    """Episode ``i`` has the seed ``seed + i``. A realtime server runs them one at a time, whatever ``num_envs``.

    So does ``watch``, which keeps to the robot's pace, and gives a private simulator a dashboard.
    ``recenter`` is given to each reset. ``dataset`` is the id of a new Minari dataset, which gets the episodes.
    """
    episodes = as_integer("episodes", episodes, 1, MAX_UINT32)
    seeds = range(as_seed(seed), as_seed(seed) + episodes)
    player = as_player(policy)
    keywords: dict[str, Any] = {**player.needs.options, **options}
    if address is not None and "robot" not in options:
        keywords.pop("robot", None)  # It is the server's, and a policy for another is refused below.
    if watch and address is None:
        keywords["dashboard"] = True
    count = _count_worlds(episodes, 1 if watch else num_envs, address)
    with (
        contextlib.closing(player),
        contextlib.closing(
            TriFingerVectorEnv(env_id, count, address, autoreset_mode=AutoresetMode.DISABLED, **keywords)
        ) as env,
        _collecting(dataset, env) as collector,
    ):
        player.needs.check(env)
        player.start(env)
        steps = episodes * env.info.max_episode_steps
        with tqdm(total=steps, unit="step", unit_scale=True, disable=not progress) as bar:
            advance = _paced(bar.update, env.info.step_period_s) if watch and not env.realtime else bar.update
            played = _play(env, player, iter(seeds), {"recenter": True} if recenter else {}, advance, collector)
            results = sorted(_collected(played), key=lambda episode: episode.seed)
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


def _collecting(dataset: str | None, env: TriFingerVectorEnv) -> contextlib.AbstractContextManager["Collector | None"]:
    if dataset is None:
        return contextlib.nullcontext()
    from .datasets.collector import collecting  # Minari is optional.

    return collecting(dataset, env)


def _collected(played: Iterator[Episode]) -> list[Episode]:
    """Episodes on a robot are dear, so an error or Ctrl-C does not take their score with it."""
    episodes: list[Episode] = []
    try:
        episodes.extend(played)
    except (TriFingerError, OSError, KeyboardInterrupt):
        if episodes:
            successes = sum(episode.success for episode in episodes)
            mean = statistics.fmean(episode.total_reward for episode in episodes)
            warnings.warn(f"cut short at {successes} of {len(episodes)} successes, return {mean:.2f}", stacklevel=3)
        raise
    return episodes


def _count_worlds(episodes: int, num_envs: int | None, address: str | None) -> int:
    most = _MAX_DEFAULT_WORLDS if num_envs is None else as_integer("num_envs", num_envs, 1, MAX_UINT32)
    if address is not None:
        with contextlib.closing(EnvConnection(address, None)) as connection:
            if connection.robot.mode == "realtime":
                return 1
    rounds = math.ceil(episodes / most)
    return math.ceil(episodes / rounds)  # So that few worlds idle in the last round.


def _play(
    env: TriFingerVectorEnv,
    player: Player,
    seeds: Iterator[int],
    start: dict[str, Any],
    advance: Callable[[int], object],
    collector: "Collector | None",
) -> Iterator[Episode]:
    """A world for which no seed is left goes on unscored, since all step together."""
    playing: list[int | None] = [next(seeds) for _ in range(env.num_envs)]
    for world in range(env.num_envs):
        player.reset(world)
    observations, infos = env.reset(seed=playing, options=start)
    if collector:
        collector.begin(np.ones(env.num_envs, np.bool_), observations, infos)
    returns, steps = np.zeros(env.num_envs), np.zeros(env.num_envs, int)
    while True:
        actions = player.act(observations)
        ended = bad = _not_finite(actions, env.num_envs)
        infos = {}
        if not bad.all():
            if bad.any():  # Their episodes are over. Until their reset they copy a sound world, unscored.
                actions = _rows(actions, np.where(bad, bad.argmin(), np.arange(env.num_envs)))
            observations, rewards, terminated, truncated, infos = result = env.step(actions)
            if collector:
                collector.step(actions, result, playing, ~bad)
            returns += np.where(bad, 0, rewards)
            steps += ~bad
            advance(sum(seed is not None and not over for seed, over in zip(playing, bad.tolist(), strict=True)))
            ended = bad | terminated | truncated
        for world in np.flatnonzero(ended).tolist():
            if (seed := playing[world]) is not None:
                error = _NOT_FINITE if bad[world] else infos["error"][world] if "error" in infos else None
                success = error is None and any(infos[key][world] for key in env.info.success_keys)
                yield Episode(seed, success, float(returns[world]), int(steps[world]), error)
                advance(env.info.max_episode_steps - int(steps[world]))
                playing[world] = next(seeds, None)
        if playing.count(None) == env.num_envs:
            return
        if ended.any():
            for world in np.flatnonzero(ended).tolist():
                player.reset(world)
            observations, infos = env.reset(seed=playing, options={**start, "reset_mask": ended})
            if collector:
                collector.begin(ended, observations, infos)
            returns[ended] = steps[ended] = 0


def _not_finite(actions: Nested, count: int) -> NDArray[np.bool_]:
    """By world. What is no batch of numbers at all is left for the environment to refuse."""
    bad = np.zeros(count, np.bool_)
    if isinstance(actions, Mapping):
        return np.asarray(np.any([bad, *(_not_finite(part, count) for part in actions.values())], axis=0))
    with contextlib.suppress(TypeError, ValueError):
        bad = ~np.isfinite(np.asarray(actions, float).reshape(count, -1)).all(axis=1)
    return bad


def _rows(actions: Nested, rows: NDArray[np.intp]) -> Nested:
    if isinstance(actions, Mapping):
        return {key: _rows(part, rows) for key, part in actions.items()}
    return np.asarray(actions)[rows]


def _paced(advance: Callable[[int], object], period_s: float) -> Callable[[int], object]:
    due_s = time.monotonic()

    def wait_and_advance(steps: int) -> None:
        nonlocal due_s
        due_s = max(due_s + period_s, time.monotonic())
        time.sleep(max(0, due_s - time.monotonic()))
        advance(steps)

    return wait_and_advance
