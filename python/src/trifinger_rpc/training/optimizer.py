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
        self._matrices = [p for p in parameters if p.ndim == 2 and min(p.shape) >= _NARROWEST]
        # Each is too small to share among threads, so all form one batch. Padding with zeros changes no result.
        rows, columns = (max((side(p.shape) for p in self._matrices), default=0) for side in (min, max))
        self._gradients = parameters[0].new_zeros(len(self._matrices), rows, columns)
        self._momenta = torch.zeros_like(self._gradients)  # These last some ten steps, so checkpoints do without them.

    def step(self) -> None:  # type: ignore[override, unused-ignore]
        for weights, padded in zip(self._matrices, self._gradients, strict=True):
            gradient, weights.grad = weights.grad, None  # So that Adam passes it over.
            assert gradient is not None
            _part_for(weights, padded).copy_(gradient)
        ahead = self._gradients.lerp(self._momenta.lerp_(self._gradients, 1 - _MOMENTUM), _MOMENTUM)
        ahead /= torch.linalg.vector_norm(ahead, dim=(1, 2), keepdim=True) + 1e-12
        for weights, padded in zip(self._matrices, _orthogonalized(ahead.to(self._dtype)).float(), strict=True):
            length = self.param_groups[0]["lr"] * _STEP_RMS * max(weights.shape) ** 0.5
            weights.detach().sub_(_part_for(weights, padded), alpha=length)
        super().step()


def _part_for(weights: Tensor, padded: Tensor) -> Tensor:
    """A tall matrix lies on its side there."""
    rows, columns = weights.shape
    return (padded.T if rows > columns else padded)[:rows, :columns]


def _orthogonalized(matrices: Tensor) -> Tensor:
    """Brings singular values of up to 1 near to 1."""
    linear, cubic, quintic = _NEWTON_SCHULZ
    for _ in range(5):
        gram = matrices @ matrices.mT
        matrices = matrices.baddbmm(gram.baddbmm(gram, gram, beta=cubic, alpha=quintic), matrices, beta=linear)
    return matrices
