"""Stable-Baselines3's view of the environments. Needs the extra ``trifinger-rpc[sb3]``."""

import os
from typing import Any, cast

import numpy as np
from gymnasium import Wrapper, spaces
from gymnasium.vector import AutoresetMode
from numpy.typing import NDArray

from ._layout import Nested
from .errors import UnsupportedError
from .images import Image
from .vector_env import TriFingerVectorEnv

try:
    from stable_baselines3.common.policies import ActorCriticPolicy
    from stable_baselines3.common.save_util import load_from_zip_file
    from stable_baselines3.common.vec_env.base_vec_env import VecEnv, VecEnvIndices, VecEnvObs, VecEnvStepReturn
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(f"{error}; run `pip install 'trifinger-rpc[sb3]'`", name=error.name) from None


class TriFingerVecEnv(VecEnv):
    """A ``VecEnv`` over one `TriFingerVectorEnv`, whose arguments it takes.

    Stable-Baselines3 knows neither nested observations nor dictionaries of actions. So each entry of a dictionary
    observation becomes one vector, as does the action.
    """

    def __init__(self, env_id: str, num_envs: int = 1, address: str | None = None, **options: object) -> None:
        keywords: dict[str, Any] = {**options, "autoreset_mode": AutoresetMode.SAME_STEP}
        self.env = TriFingerVectorEnv(env_id, num_envs, address, **keywords)
        observation_space = self.env.single_observation_space
        if isinstance(observation_space, spaces.Dict):
            observation_space = spaces.Dict(
                {key: spaces.flatten_space(part) for key, part in observation_space.items()}
            )
        super().__init__(self.env.num_envs, observation_space, spaces.flatten_space(self.env.single_action_space))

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
        return cast(VecEnvObs, _shallow(observations, (self.num_envs,)))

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
                infos[i]["terminal_observation"] = _shallow(batched["final_obs"][i], ())
        for info, timed_out in zip(infos, (truncated & ~terminated).tolist(), strict=True):
            info["TimeLimit.truncated"] = timed_out
        return _shallow(observations, (self.num_envs,)), rewards.astype(np.float32), dones, infos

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
        """Calls the vector environment's method once. This is how hindsight replay gets ``compute_reward``."""
        result = getattr(self.env, method_name)(*args, **kwargs)
        return [result for _ in self._get_indices(indices)]

    def env_is_wrapped(
        self, wrapper_class: type[Wrapper[Any, Any, Any, Any]], indices: VecEnvIndices = None
    ) -> list[bool]:
        return [False for _ in self._get_indices(indices)]

    def _split(self, infos: dict[str, Any]) -> list[dict[str, Any]]:
        worlds: list[dict[str, Any]] = [{} for _ in range(self.num_envs)]
        for key, column in infos.items():
            if not key.startswith(("_", "final_")):
                for info, value, present in zip(worlds, column.tolist(), infos[f"_{key}"].tolist(), strict=True):
                    if present:
                        info[key] = value
        return worlds


class SavedPolicy:
    """The deterministic policy in a model's zip file, of any algorithm. Loading runs code, as with any pickle."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        data, parameters, _ = load_from_zip_file(os.fspath(path), device="cpu")
        if not data or "policy" not in parameters:
            raise ValueError("it holds no Stable-Baselines3 model")
        keywords = dict(data["policy_kwargs"])
        if issubclass(data["policy_class"], ActorCriticPolicy):
            keywords["use_sde"] = data["use_sde"]
        self._policy = data["policy_class"](data["observation_space"], data["action_space"], lambda _: 0.0, **keywords)
        self._policy.load_state_dict(parameters["policy"])
        self.env_options = {"flatten_obs": isinstance(data["observation_space"], spaces.Box)}

    def __call__(self, observation: Nested) -> Nested:
        return self._policy.predict(_shallow(observation, ()), deterministic=True)[0]


def _shallow(observation: Nested, batch: tuple[int, ...]) -> Nested:
    if isinstance(observation, dict):
        return {key: _vector(part, batch) for key, part in observation.items()}
    return observation


def _vector(value: Nested, batch: tuple[int, ...]) -> Nested:
    if isinstance(value, dict):
        return np.concatenate([_vector(part, batch) for part in value.values()], axis=-1)
    return value.reshape(*batch, -1)
