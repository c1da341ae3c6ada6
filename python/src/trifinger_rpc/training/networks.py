"""Networks for RSL-RL's ``MLPModel``, and the policy that is exported."""

import itertools
from collections.abc import Mapping, Sequence

import torch
from torch import Tensor, nn

from .features import Features, to_forces
from .state import State


class SharedMlp(nn.Module):
    """Splits its input and output into ``copies`` equal parts, and maps each by the same ReLU network.

    The hidden layers compute in the input's type, so bfloat16 features make them fast. The last is always float32.
    """

    def __init__(self, input_dim: int, output_dim: int, widths: Sequence[int], copies: int = 1) -> None:
        super().__init__()
        sizes = (input_dim // copies, *widths)
        self._copies = copies
        self._layers = [nn.Linear(*pair) for pair in itertools.pairwise(sizes)]
        self.hidden = nn.ModuleList(self._layers)  # Registers their parameters.
        self.head = nn.Linear(sizes[-1], output_dim // copies)
        for layer in self._layers:
            nn.init.orthogonal_(layer.weight, 2**0.5)
            nn.init.zeros_(layer.bias)
        nn.init.orthogonal_(self.head.weight, 0.01)
        nn.init.zeros_(self.head.bias)

    def forward(self, features: Tensor) -> Tensor:
        values = torch.unflatten(features, 1, (self._copies, -1))
        for layer in self._layers:
            values = nn.functional.linear(values, layer.weight.to(values.dtype), layer.bias.to(values.dtype)).relu_()
        outputs: Tensor = self.head(values.float()).flatten(1)
        return outputs


class Policy(nn.Module):
    """From flat observations to fingertip forces, in float32, with no noise."""

    def __init__(self, features: Features, columns: Mapping[str, slice], network: nn.Module) -> None:
        super().__init__()
        self._features = features
        self._columns = columns
        self.network = network

    def forward(self, observation: Tensor) -> Tensor:
        return to_forces(self.network(self._features.actor(State(observation, self._columns)).flatten(1)))


def fastest_dtype(device: str) -> torch.dtype:
    """bfloat16 where the processor computes in it. Elsewhere it is emulated, and far slower than float32."""
    if device == "cuda":
        native = torch.cuda.is_bf16_supported(including_emulation=False)
    else:
        native = bool(getattr(torch.cpu, "_is_avx512_bf16_supported", bool)())
    return torch.bfloat16 if native else torch.float32
