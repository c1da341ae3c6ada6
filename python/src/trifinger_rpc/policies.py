"""Policies by name: a function or class of the user's, a Stable-Baselines3 model, or a published expert."""

import os
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arguments import FloatArray
from ._json import read_object
from ._policies.loading import existing_file, load_callable
from .errors import InvalidArgumentError
from .policy_file import OnnxPolicy, pretrained

Policy: TypeAlias = Callable[..., Any]
"""A function from one world's observation to its action, or a policy class of the TriFinger RL datasets.

Its attribute ``needs``, if it has one, is the `Needs` that its environment must meet.
"""

_CHECK_TOLERANCE_NM = 1e-4  # The checks come from a float32 network.


def load_policy(name: str | os.PathLike[str], env_id: str | None = None, robot: str = "pro") -> Policy:
    """Takes ``module:callable``, ``file.py:callable``, ``module.Class``, or a ``.onnx``, ``.zip`` or ``.json`` file.

    With ``env_id`` it also takes ``pretrained``, which is that of ``robot``, and refuses an ONNX file of another task.
    """
    name = os.path.expanduser(name)
    if name == "pretrained" and env_id is not None:
        return pretrained(env_id, robot)
    if name.lower().endswith(".onnx"):
        policy = OnnxPolicy(name)
        policy.check_task(env_id or policy.env_id)
        return policy
    if name.lower().endswith(".json"):
        return ExpertPolicy(name)
    if name.lower().endswith(".zip"):
        return _load_model(name)
    source, _, attribute = name.rpartition(":" if ":" in name else ".")
    if not source or not attribute or (":" not in name and os.path.exists(name)) or name.endswith(".py"):
        raise InvalidArgumentError(
            f"the policy is {name!r}; it must be module:callable, file.py:callable, model.zip or expert.json, "
            "or else policy.onnx or pretrained"
        )
    return load_callable(source, attribute)


class ExpertPolicy:
    """A multi-layer perceptron in JSON, from a flat observation to torques. Loading runs the file's own checks."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.env_options = {"flatten_obs": True, "action_type": "torque", "robot": "pro"}
        self._path = os.fspath(path)
        content = read_object("policy", path)
        try:
            self._size = int(content["observation_size"])
            self._indices = np.array(content["input_indices"], int)
            self._scale, self._offset = (np.array(content[key], float) for key in ("input_scale", "input_offset"))
            self._clip, self._output_scale = float(content["input_clip"]), float(content["output_scale"])
            self._layers = [(np.array(one["weight"], float), np.array(one["bias"], float)) for one in content["layers"]]
            error_nm = np.max([np.abs(self(check["observation"]) - check["action"]) for check in content["checks"]])
        except KeyError as error:
            raise InvalidArgumentError(f"{path} is not an expert policy: it has no {error}") from None
        except (TypeError, ValueError, IndexError) as error:
            raise InvalidArgumentError(f"{path} is not an expert policy: {error}") from None
        if not error_nm <= _CHECK_TOLERANCE_NM:
            raise InvalidArgumentError(f"{path} misses its own checks by {error_nm:.2g} N·m, so the file is damaged")

    def __repr__(self) -> str:
        return f"<ExpertPolicy {self._path!r}>"

    def __call__(self, observation: ArrayLike) -> FloatArray:
        values = np.asarray(observation)
        if values.shape != (self._size,):
            raise InvalidArgumentError(
                f"the observation has shape {values.shape}, but this expert takes ({self._size},); "
                "run it on the task that it was trained for, with flatten_obs"
            )
        return self.batch(values.astype(np.float64))

    def batch(self, observations: NDArray[Any]) -> NDArray[Any]:
        """Actions for rows of observations, in their own precision. Rounding depends on the number of rows."""
        dtype = observations.dtype
        inputs = observations[..., self._indices] * self._scale + self._offset
        hidden = np.clip(inputs, -self._clip, self._clip).astype(dtype)
        for weight, bias in self._layers[:-1]:
            hidden = hidden @ weight.T.astype(dtype, copy=False) + bias.astype(dtype, copy=False)
            hidden = np.maximum(hidden, np.exp(np.minimum(hidden, 0)) - 1)  # ELU
        weight, bias = self._layers[-1]
        return np.asarray(np.clip(hidden @ weight.T + bias, -1, 1) * self._output_scale)


def _load_model(path: str) -> Policy:
    from .sb3 import SavedPolicy  # Torch is optional, and slow to import.

    try:
        return SavedPolicy(existing_file(path))
    except (ValueError, KeyError) as error:
        raise InvalidArgumentError(f"cannot load the policy {path}: {error}") from None
