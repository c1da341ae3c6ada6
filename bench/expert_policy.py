"""Runs the published expert policies (Gürtler et al., ICLR 2023) from a JSON file of their weights."""

import json
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, NDArray

CHECK_TOLERANCE_NM = 1e-4  # The original networks ran in single precision.


class ExpertPolicy:
    """Maps a flat observation to nine torques, or a batch of observations to a batch of torques."""

    def __init__(self, path: str | Path) -> None:
        """Raises ValueError unless the network reproduces the outputs that the file records."""
        policy = json.loads(Path(path).read_bytes())
        self.observation_size: int = policy["observation_size"]
        self._indices = np.array(policy["input_indices"], dtype=np.intp)
        self._scale = _floats(policy["input_scale"])
        self._offset = _floats(policy["input_offset"])
        self._clip = np.float32(policy["input_clip"])
        self._layers = [(_floats(layer["weight"]).T, _floats(layer["bias"])) for layer in policy["layers"]]
        self._output_scale_nm = np.float32(policy["output_scale"])

        expected_nm = _floats([check["action"] for check in policy["checks"]])
        error_nm = np.abs(self([check["observation"] for check in policy["checks"]]) - expected_nm).max()
        if not error_nm <= CHECK_TOLERANCE_NM:
            raise ValueError(f"the policy in {path} misses its own checks by {error_nm:.2g} N·m; use an intact copy")

    def __call__(self, observation: ArrayLike) -> NDArray[np.float32]:
        x = _floats(observation)
        if x.shape[-1:] != (self.observation_size,):
            raise ValueError(
                f"the observation has shape {x.shape}, but this policy takes {self.observation_size} values; "
                "use the flat observations of the task it was trained for"
            )
        h = np.clip(x[..., self._indices] * self._scale + self._offset, -self._clip, self._clip)
        *hidden, (last_weight, last_bias) = self._layers
        for weight, bias in hidden:
            h = _elu(h @ weight + bias)
        return _floats(np.clip(h @ last_weight + last_bias, -1, 1) * self._output_scale_nm)


def _floats(values: ArrayLike) -> NDArray[np.float32]:
    return np.asarray(values, dtype=np.float32)


def _elu(x: NDArray[np.float32]) -> NDArray[np.float32]:
    return _floats(np.maximum(x, 0) + np.expm1(np.minimum(x, 0)))
