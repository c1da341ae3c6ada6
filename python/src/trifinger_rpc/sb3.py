"""Stable-Baselines3's view of the environments. Needs the extra ``trifinger-rpc[sb3]``."""

import os
from typing import Any, cast

import numpy as np
from gymnasium import Wrapper, spaces
from gymnasium.vector import AutoresetMode
from numpy.typing import NDArray

from ._environments.layout import Nested, world_of
from ._environments.worlds import as_options
from ._policies.shallow import shallow, shallow_space
from .errors import InvalidArgumentError, UnsupportedError
from .images import Image
from .needs import INTERFACE_OPTIONS, Needs
from .state import State
from .vector_env import TriFingerVectorEnv

try:
    from stable_baselines3.common.policies import ActorCriticPolicy
    from stable_baselines3.common.save_util import load_from_zip_file
    from stable_baselines3.common.vec_env.base_vec_env import VecEnv, VecEnvIndices, VecEnvObs, VecEnvStepReturn
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(f"{error}; run `pip install 'trifinger-rpc[sb3]'`", name=error.name) from None

# A model's file holds its spaces with their attributes, and nothing else of its environment.
_OPTIONS_ATTRIBUTE = "trifinger_options"


class TriFingerVecEnv(VecEnv):
    """A ``VecEnv`` over one `TriFingerVectorEnv`, whose arguments it takes.

    Stable-Baselines3 knows neither nested observations nor dictionaries of actions. So each entry of a dictionary
    observation becomes one vector, as does the action. Images and masks stay images, with their channels first.
    """

    def __init__(self, env_id: str, num_envs: int = 1, address: str | None = None, **options: object) -> None:
        keywords: dict[str, Any] = {**options, "autoreset_mode": AutoresetMode.SAME_STEP}
        self.env = TriFingerVectorEnv(env_id, num_envs, address, **keywords)
        action_space = spaces.flatten_space(self.env.single_action_space)
        interface = {name: value for name, value in self.env.info.options.items() if name in INTERFACE_OPTIONS}
        setattr(action_space, _OPTIONS_ATTRIBUTE, interface)
        super().__init__(self.env.num_envs, shallow_space(self.env.single_observation_space), action_space)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of {self.env!r}>"

    def reset(self) -> VecEnvObs:
        first = self._options[0]
        observations, infos = self.env.reset(seed=self._seeds, options=first)
        self.reset_infos = self._split(infos)
        for i, options in enumerate(self._options):
            if options is not first and (options or first):  # A call has one set of options, so this world goes again.
                mask = np.arange(self.num_envs) == i
                observations, infos = self.env.reset(seed=self._seeds, options={**options, "reset_mask": mask})
                self.reset_infos[i] = self._split(infos)[i]
        self._reset_seeds()
        self._reset_options()
        return cast(VecEnvObs, shallow(observations, (self.num_envs,)))

    def step_async(self, actions: NDArray[Any]) -> None:
        self._actions = actions

    def step_wait(self) -> VecEnvStepReturn:
        observations, rewards, terminated, truncated, batched = self.env.step(self._actions)
        infos = self._split(batched)
        dones = terminated | truncated
        if dones.any():
            final_infos = self._split(batched["final_info"])
            for i in np.flatnonzero(dones):
                self.reset_infos[i], infos[i] = infos[i], final_infos[i]
                infos[i]["terminal_observation"] = shallow(batched["final_obs"][i])
        for info, timed_out in zip(infos, (truncated & ~terminated).tolist(), strict=True):
            info["TimeLimit.truncated"] = timed_out
        return shallow(observations, (self.num_envs,)), rewards.astype(np.float32), dones, infos

    def get_images(self) -> list[Image]:
        return list(self.env.render() or ())

    def close(self) -> None:
        self.env.close()

    def get_attr(self, attr_name: str, indices: VecEnvIndices = None) -> list[Any]:
        return [getattr(self.env, attr_name) for _ in self._get_indices(indices)]

    def set_attr(self, attr_name: str, value: object, indices: VecEnvIndices = None) -> None:
        raise UnsupportedError(
            f"cannot set {attr_name}, as the worlds are in the server; give options when making them"
        )

    def env_method(self, method_name: str, *args: object, indices: VecEnvIndices = None, **kwargs: object) -> list[Any]:
        """``reset`` and ``render`` act on the worlds named. Any other method is the vector environment's, called once.

        This is how hindsight replay gets ``compute_reward``.
        """
        worlds = self._worlds_at(indices)
        if not worlds:
            return []
        if method_name == "reset":
            return self._reset_worlds(worlds, *args, **kwargs)
        if method_name == "render":
            images = self.env.render()
            return [images[world] if images else None for world in worlds]
        # Those that compute something from their arguments involve no world.
        if len(set(worlds)) < self.num_envs and not method_name.startswith("compute_"):
            raise UnsupportedError(f"{method_name} acts on all the worlds at once; leave out indices")
        return [getattr(self.env, method_name)(*args, **kwargs)] * len(worlds)

    def env_is_wrapped(
        self, wrapper_class: type[Wrapper[Any, Any, Any, Any]], indices: VecEnvIndices = None
    ) -> list[bool]:
        return [False for _ in self._get_indices(indices)]

    def _worlds_at(self, indices: VecEnvIndices) -> list[int]:
        chosen = list(self._get_indices(indices))
        if not all(-self.num_envs <= index < self.num_envs for index in chosen):
            raise InvalidArgumentError(f"indices is {indices}; the worlds are 0 to {self.num_envs - 1}")
        return [int(index) % self.num_envs for index in chosen]

    def _reset_worlds(self, worlds: list[int], seed: Any = None, options: Any = None) -> list[Any]:  # noqa: ANN401
        """As a single environment's ``reset`` in each, so that all get the same seed."""
        mask = np.isin(np.arange(self.num_envs), worlds)
        seeds = [seed] * self.num_envs if np.ndim(seed) == 0 else seed
        observations, batched = self.env.reset(seed=seeds, options={**as_options(options), "reset_mask": mask})
        infos = self._split(batched)
        for world in worlds:
            self.reset_infos[world] = infos[world]
        return [(shallow(world_of(observations, world)), infos[world]) for world in worlds]

    def _split(self, infos: dict[str, Any]) -> list[dict[str, Any]]:
        worlds: list[dict[str, Any]] = [{} for _ in range(self.num_envs)]
        for key, column in infos.items():
            if not key.startswith(("_", "final_")):
                mask = infos[f"_{key}"].tolist() if f"_{key}" in infos else [True] * self.num_envs
                for info, value, present in zip(worlds, self._each(column), mask, strict=True):
                    if present:
                        info[key] = value
        return worlds

    def _each(self, column: NDArray[Any] | State | dict[str, NDArray[Any]]) -> list[Any]:
        if isinstance(column, State):
            return [column[world : world + 1] for world in range(self.num_envs)]
        if isinstance(column, dict):
            return [dict(zip(column, row, strict=True)) for row in zip(*map(self._each, column.values()), strict=True)]
        return list(column.tolist())


class SavedPolicy:
    """The deterministic policy in a model's zip file, of any algorithm. Loading runs code, as with any pickle."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self._path = os.fspath(path)
        data, parameters, _ = load_from_zip_file(self._path, device="cpu")
        if not data or "policy" not in parameters:
            raise ValueError("it holds no Stable-Baselines3 model")
        keywords = dict(data["policy_kwargs"])
        if issubclass(data["policy_class"], ActorCriticPolicy):
            keywords["use_sde"] = data["use_sde"]
        self._policy = data["policy_class"](data["observation_space"], data["action_space"], lambda _: 0.0, **keywords)
        self._policy.load_state_dict(parameters["policy"])
        observation_space, action_space = data["observation_space"], data["action_space"]
        remembered = getattr(action_space, _OPTIONS_ATTRIBUTE, None)
        self.env_options = {
            "flatten_obs": isinstance(observation_space, spaces.Box),
            **({"robot": "pro", **remembered} if remembered else {}),  # Release 0.1.0 had only the Pro.
        }
        self.needs = Needs(self.env_options, observation_space, action_space)
        boxes = observation_space.values() if isinstance(observation_space, spaces.Dict) else ()
        self._takes_images = any(len(box.shape or ()) > 1 for box in boxes)

    def __repr__(self) -> str:
        return f"<SavedPolicy {self._path!r}>"

    def __call__(self, observation: Nested) -> Nested:
        return self._policy.predict(shallow(observation, keep_images=self._takes_images), deterministic=True)[0]
