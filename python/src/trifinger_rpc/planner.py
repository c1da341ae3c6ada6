"""Sampling model-predictive control: it solves a task from its reward alone, with no training."""

import collections
import contextlib
import time
from typing import Any

import numpy as np

from ._arguments import MAX_UINT32, FloatArray, as_integer
from ._environments.layout import Nested, world_of
from .errors import InvalidArgumentError
from .needs import Needs
from .players import Player
from .state import State
from .vector_env import TriFingerVectorEnv

_STEPS = 8
_KNOTS = 4
_NOISES_N = (0.3, 0.9)
_ELITES = 6
_FEWEST_SAMPLES = 32
_BUSY_SHARE = 0.6  # Of a step, which planning may take on a robot.
_USUAL_DELAY_S = 0.14  # Of a camera frame, for a task that does not tell it.
_TICK_STEPS = 5  # Robot steps by which the past is replayed.
_NOT_MODELLED = ("randomization", "image_obs", "depth_obs", "mask_obs", "true_state", "with_state", "observe_next_step")
_BLEND = np.array([np.interp(range(_STEPS), np.linspace(0, _STEPS - 1, _KNOTS), one) for one in np.eye(_KNOTS)]).T

_Past = collections.deque[tuple[State, FloatArray]]


class Planner(Player):
    """At each step it tries ``samples`` plans on the fast simulator, from what the robot observes.

    On a robot it halves that number before an episode, until it can keep pace.
    """

    needs = Needs({"action_type": "fingertip_force", "step_size": 40})

    def __init__(self, samples: int = 512) -> None:
        self.samples = as_integer("samples", samples, _FEWEST_SAMPLES, MAX_UINT32)
        self._models = contextlib.ExitStack()

    def start(self, env: TriFingerVectorEnv) -> None:
        if env.task is None and env.info.options["flatten_obs"]:
            raise InvalidArgumentError("the planner reads desired_goal in the observation; leave out flatten_obs")
        self._env, self._late_s = env, 0.0
        self._model = self._open()
        self._plans = np.zeros((env.num_envs, _STEPS, 9))
        self._pasts: list[_Past] = [collections.deque(maxlen=8) for _ in self._plans]
        self._rngs = [np.random.default_rng(0) for _ in self._plans]

    def reset(self, world: int) -> None:
        self._plans[world], self._rngs[world] = 0, np.random.default_rng(0)
        self._pasts[world].clear()
        while self._env.realtime and self.samples >= 2 * _FEWEST_SAMPLES and self._is_too_slow():
            self.samples //= 2
            self._model = self._open()

    def act(self, observations: Nested) -> FloatArray:
        start_s = time.perf_counter()
        seen = self._env.get_state(observed=True)
        goals = self._env.get_goal() if self._env.task else observations.get("desired_goal")
        for world, past in enumerate(self._pasts):
            goal = world_of(goals, world)
            plan = self._plans[world]
            plan[:-1] = plan[1:]
            try:
                self._model.set_state(**self._present(seen[world], past, _delay_s(observations, world)))
            except InvalidArgumentError:
                plan /= (
                    2  # A camera's error has put an object inside a finger. The last plan fades until a better frame.
                )
            else:
                plan[:] = self._improve(plan, goal, self._rngs[world])
            past.append((seen[world], plan[0].copy()))
        if self._env.realtime:
            self._late_s += (time.perf_counter() - start_s - self._late_s) / 4
        return self._plans[:, 0].copy()

    def close(self) -> None:
        self._models.close()

    def _improve(self, plan: FloatArray, goal: Nested, rng: np.random.Generator) -> FloatArray:
        """The mean of the best few of many plans around this one."""
        count = self.samples
        noise_n = rng.standard_normal((_KNOTS, count, 9), np.float32) * np.resize(_NOISES_N, count)[:, None]
        noise_n[:, 0] = 0
        plans = np.clip(plan[:, None] + np.einsum("sk,kwj->swj", _BLEND, noise_n, optimize=True), -2, 2)
        states = self._model.rollout(plans)[_STEPS // 2 - 1 :: _STEPS // 2]
        values = _standardized(self._model.compute_reward(states, goal).sum(0))
        if self._env.task is None and states.object_positions.size:
            # The server's tasks pay nothing for going to an object, so most plans would tie.
            gaps_m = np.linalg.norm(states.tip_positions[..., None, :] - states.object_positions[:, :, None], axis=-1)
            values -= _standardized(gaps_m.min(-1).sum((0, 2)))
        return np.asarray(plans[:, np.argsort(values)[-_ELITES:]].mean(1))

    def _present(self, seen: State, past: _Past, delay_s: float) -> dict[str, Any]:
        """The state in which the next action will land. The cameras show the past, and on a robot it lands late."""
        joints, objects = _fields(seen, "joint"), _fields(seen, "object")
        if not past:
            return joints | objects
        states, actions = zip(*past, strict=True)
        ticks = round(self._env.info.step_period_s / self._replay.info.step_period_s) or 1
        late = min(ticks - 1, round(self._late_s / self._replay.info.step_period_s))
        applied, pending = np.split(np.repeat(actions, ticks, 0)[:, None], [len(past) * ticks - late])
        if objects and (steps := min(len(past), round(delay_s / self._env.info.step_period_s))):
            self._replay.set_state(**_fields(states[-steps], "joint"), **objects)
            objects = _fields(self._replay.rollout(applied[-steps * ticks :])[-1, 0], "object")
        if not late:
            return joints | objects
        self._replay.set_state(**joints, **objects)
        return _fields(self._replay.rollout(pending)[-1, 0], "joint", "object")

    def _is_too_slow(self) -> bool:
        state, goal = self._model.get_state()[0], self._model.goal_space.sample()
        goal = world_of(self._model.get_goal(), 0) if self._env.task else goal
        durations_s = []
        for _ in range(7):
            start_s = time.perf_counter()
            self._model.set_state(state)
            self._improve(self._plans[0], goal, np.random.default_rng(0))
            durations_s.append(time.perf_counter() - start_s)
        return bool(np.median(durations_s) > _BUSY_SHARE * self._env.info.step_period_s)

    def _open(self) -> TriFingerVectorEnv:
        """The models know the robot's nominal physics, and nothing of what an episode has drawn."""
        self.close()
        env = self._env
        options = {name: value for name, value in env.info.options.items() if name not in _NOT_MODELLED}
        options |= dict.fromkeys(_NOT_MODELLED if env.task else ())  # Or what it was registered with would return.
        options |= {"simulator": "fast", **({"task": env.task} if env.task else {})}
        model = TriFingerVectorEnv(env.info.id, self.samples, env_module=env.env_module, **options)
        self._models.callback(model.close)
        replay: dict[str, Any] = options | {"step_size": _TICK_STEPS}
        self._replay = TriFingerVectorEnv(env.info.id, 1, model.address, **replay)
        self._models.callback(self._replay.close)
        self._replay.reset(seed=0)
        model.reset(seed=[0] * self.samples)
        return model


def _fields(state: State, *kinds: str) -> dict[str, Any]:
    return {name: value for name, value in vars(state).items() if name.startswith(kinds) and value.size}


def _delay_s(observations: Nested, world: int) -> float:
    parts = observations.values() if isinstance(observations, dict) else ()
    return next(
        (float(one["delay"][world, 0]) for one in parts if isinstance(one, dict) and "delay" in one), _USUAL_DELAY_S
    )


def _standardized(values: FloatArray) -> FloatArray:
    return np.asarray((values - values.mean()) / (values.std() + 1e-4))
