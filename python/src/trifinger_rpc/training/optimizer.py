"""Muon (Jordan et al., 2024) for the hidden layers, and Adam for the rest.

Torch's own Muon takes matrices alone, while RSL-RL steps one optimizer. It also insists on bfloat16, which many
processors only emulate.
"""

from collections.abc import Iterable

import torch
from torch import Tensor

_MOMENTUM = 0.9
_STEP_RMS = 0.4  # Of a weight's change, in learning rates.
_NARROWEST = 16  # A matrix with a side under this is an output layer.
_NEWTON_SCHULZ = (3.4445, -4.775, 2.0315)


class MuonAndAdam(torch.optim.Adam):
    def __init__(self, parameters: Iterable[Tensor], dtype: torch.dtype) -> None:
        parameters = list(parameters)
        # Unless fused, Adam makes a dozen calls per tensor, which here is a fifth of an update's time.
        super().__init__(parameters, fused=True)
        self._dtype = dtype
        # These last some ten steps, so checkpoints do without them.
        self._momenta = {p: torch.zeros_like(p) for p in parameters if p.ndim == 2 and min(p.shape) >= _NARROWEST}

    def step(self) -> None:  # type: ignore[override, unused-ignore]
        for weights, momentum in self._momenta.items():
            gradient, weights.grad = weights.grad, None  # So that Adam passes it over.
            assert gradient is not None
            ahead = gradient.lerp(momentum.lerp_(gradient, 1 - _MOMENTUM), _MOMENTUM)
            direction = _orthogonalized((ahead / (ahead.norm() + 1e-12)).to(self._dtype))
            length = self.param_groups[0]["lr"] * _STEP_RMS * max(weights.shape) ** 0.5
            weights.detach().sub_(direction, alpha=length)
        super().step()


def _orthogonalized(matrix: Tensor) -> Tensor:
    """Brings singular values of up to 1 near to 1."""
    if matrix.shape[0] > matrix.shape[1]:
        return _orthogonalized(matrix.T).T
    linear, cubic, quintic = _NEWTON_SCHULZ
    for _ in range(5):
        gram = matrix @ matrix.T
        matrix = matrix.addmm(gram.addmm(gram, gram, beta=cubic, alpha=quintic), matrix, beta=linear)
    return matrix
