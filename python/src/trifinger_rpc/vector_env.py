"""Many worlds, stepped by one call, as a Gymnasium vector environment."""

import reprlib
import sys
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, cast

import numpy as np
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space
from numpy.typing import ArrayLike, NDArray

from ._arguments import MAX_UINT32, FloatArray, as_integer, as_seed
from ._environments.base import EnvBase
from ._environments.connection import EnvModule
from ._environments.keywords import unknown_options_as_keywords
from ._environments.layout import Nested, world_of
from ._environments.outcomes import column, errors, true_states
from ._environments.time_limit import with_time_limit
from ._environments.worlds import RENDER_MODES, Chosen, ResetOptions, as_options
from ._gen import environment_pb2 as pb
from ._tasks.registry import open_worlds, with_task
from .errors import InvalidArgumentError
from .images import Image
from .state import State

Mask = NDArray[np.bool_]

_LARGE_BLOCK_BYTES = 30 * 2**20  # Its threshold follows blocks of up to 32 MiB.
_AUTORESET = {
    AutoresetMode.NEXT_STEP: pb.AUTORESET_NEXT_STEP,
    AutoresetMode.SAME_STEP: pb.AUTORESET_SAME_STEP,
    AutoresetMode.DISABLED: pb.AUTORESET_UNSPECIFIED,
}


class TriFingerVectorEnv(EnvBase, VectorEnv[Nested, Nested, NDArray[Any]]):
    """``num_envs`` worlds on one server. The other arguments are those of `TriFingerEnv`.

    A world's results depend on its seed and its actions, and not on how many others there are.
    """

    def __init__(
        self,
        env_id: str,
        num_envs: int = 1,
        address: str | None = None,
        *,
        autoreset_mode: AutoresetMode | str = AutoresetMode.NEXT_STEP,
        env_module: EnvModule = None,
        render_mode: str | None = None,
        dashboard: bool = False,
        **options: object,
    ) -> None:
        self.num_envs = as_integer("num_envs", num_envs, 1, MAX_UINT32)
        self.autoreset_mode = mode = _as_autoreset_mode(autoreset_mode)
        env_id, options = with_task(env_id, options)
        options = with_time_limit(options, sys._getframe(1))
        with unknown_options_as_keywords(type(self), options):
            self._worlds = open_worlds(
                env_id, (self.num_envs,), _AUTORESET[mode], address, env_module, render_mode, options, dashboard
            )
        self._keep_arguments(env_module, env_id=env_id, address=address, render_mode=render_mode, **options)
        self._arguments.update(num_envs=num_envs, autoreset_mode=mode)
        self.single_observation_space = self._worlds.observations.space
        self.single_action_space = self._worlds.actions.space
        self.observation_space = batch_space(self.single_observation_space, self.num_envs)
        self.action_space = batch_space(self.single_action_space, self.num_envs)
        self.metadata = {
            "autoreset_mode": mode,
            "render_modes": list(RENDER_MODES),
            "render_fps": 1 / self.info.step_period_s,
        }
        self.render_mode = render_mode
        self._all = np.arange(self.num_envs)
        # Once it has freed a large block, glibc's allocator keeps memory between steps instead of returning it to the
        # system. Fetching it again at every step takes an eighth of the time of 2,048 fast worlds.
        np.empty(_LARGE_BLOCK_BYTES, np.uint8)

    def reset(
        self, *, seed: int | Sequence[int | None] | None = None, options: ResetOptions = None
    ) -> tuple[Nested, dict[str, Any]]:
        """World ``i`` gets ``seed + i``, or its entry of a list. ``options`` may be such a list too.

        ``options["reset_mask"]`` picks the worlds, and ``options["each"]`` is then a list of options for those.
        """
        rest = {"each": options} if isinstance(options, list | tuple) else as_options(options)
        mask = self._as_mask(rest.pop("reset_mask", None))
        each = rest.pop("each", None)
        if not isinstance(each, list | tuple | None):
            raise InvalidArgumentError(f"each is {reprlib.repr(each)}; it must be a list with options for each world")
        given = rest if each is None else [rest | as_options(own) for own in each]
        seeds = self._as_seeds(seed)
        outcomes = self._worlds.reset({index: seeds[index] for index in self._all[mask].tolist()}, given)
        super().reset(seed=None if seeds[0] is None or not mask[0] else as_seed(seeds[0]))
        return self._observations(outcomes), self._infos(outcomes, mask)

    def step(self, actions: Nested) -> tuple[Nested, FloatArray, Mask, Mask, dict[str, Any]]:
        reply, observations, state = self._worlds.step(actions)
        outcomes = reply.outcomes
        infos = self._infos(outcomes)
        if state:
            infos["state"], infos["_state"] = state, np.ones(self.num_envs, np.bool_)
        if reply.final_worlds:
            infos |= self._final_infos(reply.final_outcomes, np.array(reply.final_worlds[:]))
        if terms := self._worlds.reward_terms:  # As the rewards, they are those of the step that ended an episode.
            infos["reward_terms"], infos["_reward_terms"] = terms, np.ones(self.num_envs, np.bool_)
            if final := infos.get("final_info"):
                final["reward_terms"], final["_reward_terms"] = dict(terms), infos["_final_info"].copy()
        rewards, terminated, truncated = (column(outcomes, name) for name in ("rewards", "terminated", "truncated"))
        return observations, rewards, terminated, truncated, infos

    def render(self, camera: Mapping[str, Any] | None = None, *, worlds: Chosen = None) -> tuple[Image, ...] | None:
        """Each of ``worlds``, or else all, as `TriFingerEnv.render` shows it."""
        if not self.render_mode and camera is None:
            return None
        chosen = self._worlds.chosen(worlds)
        return tuple(self._worlds.render(i, camera) for i in (range(self.num_envs) if chosen is None else chosen))

    def save_state(self) -> list[bytes]:
        """A snapshot of each world, good for any simulated world of the same task and options."""
        return self._worlds.save_state()

    def restore_state(self, state: bytes | Sequence[bytes], *, worlds: Chosen = None) -> tuple[Nested, dict[str, Any]]:
        """Takes a snapshot for each of ``worlds``, or one for them all. Returns every world's observation and info."""
        outcomes = self._worlds.restore_state([state] if isinstance(state, bytes) else state, worlds)
        return self._observations(outcomes), self._infos(outcomes)

    def close_extras(self, **kwargs: object) -> None:
        if hasattr(self, "_worlds"):  # Some releases of Gymnasium also close one whose constructor failed.
            self._worlds.close()

    def _observations(self, outcomes: pb.Outcomes) -> Nested:
        return self._worlds.observations.decode(outcomes, (self.num_envs,))

    def _infos(
        self, outcomes: pb.Outcomes, mask: Mask | None = None, worlds: NDArray[np.int_] | None = None
    ) -> dict[str, Any]:
        """Gymnasium puts beside each ``key`` a ``_key`` that says who has it: those in ``mask``, or else all.

        ``outcomes`` is that of ``worlds``, or else of all.
        """
        present = np.ones(self.num_envs, np.bool_) if mask is None else mask

        def spread(values: NDArray[Any]) -> NDArray[Any]:
            if mask is None:
                return values
            everyone = np.zeros((self.num_envs, *values.shape[1:]), values.dtype)
            everyone[mask] = values[mask] if worlds is None else values
            return everyone

        names = dict.fromkeys(self._worlds.info.success_keys, "success")
        names |= {"time_index": "time_index", "action_repetitions": "action_repetitions"}
        infos: dict[str, Any] = {}
        for key, name in names.items():
            infos[key], infos[f"_{key}"] = spread(column(outcomes, name)), present.copy()
        if (states := true_states(outcomes)) is not None:
            infos["true_state"], infos["_true_state"] = spread(states), present.copy()
        if state := self._worlds.state_in(outcomes):
            infos["state"] = State(**{name: spread(field) for name, field in vars(state).items()})
            infos["_state"] = present.copy()
        if any(reasons := errors(outcomes)):  # A task's own early end has an empty one.
            texts = np.full(self.num_envs, None, object)
            texts[(self._all if worlds is None else worlds)[column(outcomes, "terminated")]] = reasons
            if (failed := texts.astype(np.bool_) & present).any():
                texts[~failed] = None
                infos["error"], infos["_error"] = texts, failed
        return infos

    def _final_infos(self, outcomes: pb.Outcomes, worlds: NDArray[np.int_]) -> dict[str, Any]:
        mask = np.zeros(self.num_envs, np.bool_)
        mask[worlds] = True
        observations = self._worlds.observations.decode(outcomes, (len(worlds),))
        final_obs = np.full(self.num_envs, None, object)
        for row, world in enumerate(worlds):
            final_obs[world] = world_of(observations, row)
        final_info = self._infos(outcomes, mask, worlds)
        return {"final_obs": final_obs, "_final_obs": mask, "final_info": final_info, "_final_info": mask.copy()}

    def _as_mask(self, reset_mask: ArrayLike | None) -> Mask:
        if reset_mask is None:
            return np.ones(self.num_envs, np.bool_)
        mask = np.asarray(reset_mask)
        if mask.dtype != np.bool_ or mask.shape != (self.num_envs,) or not mask.any():
            raise InvalidArgumentError(
                f"reset_mask is {reprlib.repr(reset_mask)}; it must be {self.num_envs} booleans, at least one true"
            )
        return mask

    def _as_seeds(self, seed: int | Iterable[int | None] | None) -> list[int | None]:
        if seed is None:
            return [None] * self.num_envs
        if isinstance(seed, str) or not isinstance(seed, Iterable) or getattr(seed, "ndim", 1) == 0:
            first = as_seed(cast(int, seed))
            return list(range(first, first + self.num_envs))
        seeds = list(seed)
        if len(seeds) != self.num_envs:
            raise InvalidArgumentError(f"seed has {len(seeds)} entries; it must have one per world, {self.num_envs}")
        return seeds


def _as_autoreset_mode(mode: AutoresetMode | str) -> AutoresetMode:
    try:
        return AutoresetMode(mode)
    except ValueError:
        names = ", ".join(repr(known.value) for known in AutoresetMode)
        raise InvalidArgumentError(f"autoreset_mode is {mode!r}; it must be an AutoresetMode, or {names}") from None
