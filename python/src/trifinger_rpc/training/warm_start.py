"""A training's first weights, taken from a policy file."""

import os

import numpy as np
import onnx
import torch
from onnx import numpy_helper
from torch import Tensor, nn

from ..errors import InvalidArgumentError
from ..policy_file import OnnxPolicy, pretrained
from .adapter import RslRlEnv
from .networks import Policy, SharedMlp

_TOLERANCE = 1e-3


def open_start(name: str | os.PathLike[str], env: RslRlEnv) -> OnnxPolicy:
    """``pretrained`` is that of the environment's robot, and ``pretrained:pro`` names the model."""
    word, _, model = os.fspath(name).partition(":")
    source = pretrained(env.env.info.id, model or env.robot) if word == "pretrained" else OnnxPolicy(name)
    source.check_task(env.env.info.id)
    source.check_scene(env.env)
    return source


def take_weights(source: OnnxPolicy, policy: Policy, observations: Tensor) -> None:
    """Sets the network of ``policy``. ``observations`` serve to check that the two see the world alike."""
    twin = Policy(policy.features, policy.columns, policy.network, source.robot)
    try:
        policy.network.load_state_dict(_read_weights(source.content))
        with torch.no_grad():
            is_alike = np.allclose(twin(observations).numpy(), source(observations.numpy()), atol=_TOLERANCE)
    except (LookupError, RuntimeError):
        is_alike = False
    if not is_alike:
        raise InvalidArgumentError(f"{source} has other features or widths than the recipe; start from another policy")
    if source.robot != policy.robot:
        _mirror(policy.network, policy.features.mirror(policy.state(observations)))


def inherit_weights(parent: OnnxPolicy, policy: Policy) -> None:
    """From a policy of another task. The features that it lacks start with no effect."""
    weights, own = _read_weights(parent.content), policy.network.state_dict()
    first = "hidden.0.weight"
    weights[first] = nn.functional.pad(weights[first], (0, own[first].shape[1] - weights[first].shape[1]))
    if {name: one.shape for name, one in weights.items()} != {name: one.shape for name, one in own.items()}:
        raise InvalidArgumentError(f"{parent} has other widths than the recipe; give the recipe parent=None")
    policy.network.load_state_dict(weights)


def _read_weights(content: bytes) -> dict[str, Tensor]:
    """The exporter keeps the biases' names. Each is added to a product with its layer's weights, transposed."""
    graph = onnx.load_from_string(content).graph
    constants = {one.name: one for one in graph.initializer}
    makers = {output: node for node in graph.node for output in node.output}
    weights = {}
    for node in graph.node:
        if node.op_type == "Add" and (bias := node.input[1]).startswith("network."):
            layer = bias.removeprefix("network.").removesuffix(".bias")
            weights[f"{layer}.bias"] = numpy_helper.to_array(constants[bias])
            weights[f"{layer}.weight"] = numpy_helper.to_array(constants[makers[node.input[0]].input[1]]).T
    return {name: torch.tensor(values) for name, values in weights.items()}


def _mirror(network: SharedMlp, of_features: Tensor) -> None:
    """An Edu's finger is close to a Pro's seen in a mirror, which turns its own x axis around."""
    first = network.get_parameter("hidden.0.weight").data
    first.copy_(first @ of_features)
    network.head.weight.data[0] *= -1
    network.head.bias.data[0] *= -1
