"""Networks for RSL-RL's ``MLPModel``, and the policy that is exported."""

import itertools
from collections.abc import Mapping, Sequence
from typing import Any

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
        if values.dtype == torch.bfloat16 and values.is_cpu and _CAN_FUSE:
            parameters = [tensor for layer in (*self._layers, self.head) for tensor in (layer.weight, layer.bias)]
            fused: Tensor = _FusedMlp.apply(values.flatten(0, 1), *parameters)  # type: ignore[no-untyped-call, unused-ignore]
            return fused.reshape(len(features), -1)
        for layer in self._layers:
            values = nn.functional.linear(values, layer.weight.to(values.dtype), layer.bias.to(values.dtype)).relu_()
        outputs: Tensor = self.head(values.float()).flatten(1)
        return outputs


class _FusedMlp(torch.autograd.Function):
    """`SharedMlp` in bfloat16 on a processor, where passes over the activations cost as much as the products.

    Bias and ReLU are part of oneDNN's product, and the head's gradient needs no float32 copy of the activations.
    """

    @staticmethod
    def forward(ctx: Any, values: Tensor, *parameters: Tensor) -> Tensor:  # noqa: ANN401
        weights = [weight.bfloat16() for weight in parameters[::2]]
        inputs = [values]
        for weight, bias in zip(weights[:-1], parameters[1:-2:2], strict=True):
            inputs.append(torch.ops.mkldnn._linear_pointwise(inputs[-1], weight, bias.bfloat16(), "relu", [], ""))
        ctx.save_for_backward(*inputs, *weights)
        return nn.functional.linear(inputs[-1].float(), *parameters[-2:])

    @staticmethod
    def backward(ctx: Any, gradient: Tensor) -> tuple[Tensor | None, ...]:  # noqa: ANN401
        saved = ctx.saved_tensors
        inputs, weights = saved[: len(saved) // 2], saved[len(saved) // 2 :]
        gradient = gradient.bfloat16()
        gradients: list[Tensor] = []
        for layer in reversed(range(len(inputs))):
            gradients[:0] = (inputs[layer].T @ gradient).T, gradient.sum(0)
            if layer:
                gradient = gradient @ weights[layer]
                torch.ops.aten.threshold_backward.grad_input(gradient, inputs[layer], 0, grad_input=gradient)
        return gradient @ weights[0] if ctx.needs_input_grad[0] else None, *gradients


class Policy(nn.Module):
    """From flat observations to fingertip forces, in float32, with no noise."""

    def __init__(
        self, features: Features, columns: Mapping[str, slice], network: SharedMlp, robot: str = "pro"
    ) -> None:
        super().__init__()
        self.features = features
        self.columns = columns
        self.network = network
        self.robot = robot

    def state(self, observations: Tensor) -> State:
        return self.features.state_type(observations, self.columns, robot=self.robot)

    def forward(self, observation: Tensor) -> Tensor:
        return to_forces(self.network(self.features.actor(self.state(observation)).flatten(1)))


def fastest_dtype(device: str) -> torch.dtype:
    """bfloat16 where the processor computes in it. Elsewhere it is emulated, and far slower than float32."""
    if device == "cuda":
        native = torch.cuda.is_bf16_supported(including_emulation=False)
    else:
        native = bool(getattr(torch.cpu, "_is_avx512_bf16_supported", bool)())
    return torch.bfloat16 if native else torch.float32


_CAN_FUSE = fastest_dtype("cpu") == torch.bfloat16 and hasattr(torch.ops.mkldnn, "_linear_pointwise")
