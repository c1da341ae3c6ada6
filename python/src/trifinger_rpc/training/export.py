"""From a trained policy to the bytes of its ONNX file."""

import contextlib
import io
import json
import logging
import tempfile
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import onnx
import torch
from torch import Tensor

from ..errors import InvalidArgumentError, UnsupportedError
from ..files import whole_file
from ..policy_file import METADATA_KEY, OnnxPolicy, format_for
from .networks import Policy


def export(policy: Policy, example: Tensor) -> onnx.ModelProto:
    """``example`` is a batch of observations. The result takes batches of any size."""
    logging.getLogger("torch.onnx").setLevel(logging.ERROR)  # It lists the optional packages that it lacks.
    with warnings.catch_warnings(), contextlib.redirect_stdout(io.StringIO()):
        warnings.simplefilter("ignore", FutureWarning)
        warnings.filterwarnings("ignore", module=r"torch\.fx\.graph")  # Torch 2.7 warns of each constant.
        program = torch.onnx.export(
            policy.eval(),
            (example,),
            input_names=["observation"],
            output_names=["action"],
            dynamic_shapes=({0: "worlds"},),
            opset_version=18,
            dynamo=True,
        )
    assert program is not None
    model: onnx.ModelProto = program.model_proto
    # Stack traces, which hold the paths of the machine that trained it.
    graph = model.graph
    for part in (graph, *graph.node, *graph.input, *graph.output, *graph.value_info, *graph.initializer):
        part.ClearField("metadata_props")
    graph.ClearField("value_info")
    return model


def with_metadata(model: onnx.ModelProto, metadata: Mapping[str, Any]) -> bytes:
    onnx.helper.set_model_props(model, {METADATA_KEY: json.dumps({"format": format_for(metadata), **metadata})})
    content: bytes = model.SerializeToString()
    return content


def check_export(policy: Policy, example: Tensor) -> None:
    """Exports and loads it, so that an old Torch, or features that ONNX cannot express, fail before any training."""
    content = with_metadata(export(policy, example), {"env_id": "", "options": {}})
    with tempfile.TemporaryDirectory() as folder:
        with whole_file(path := Path(folder, "trial.onnx")) as file:
            file.write(content)
        try:
            OnnxPolicy(path)
        except InvalidArgumentError as error:
            raise UnsupportedError(
                f"Torch {torch.__version__} exports a policy that would not load; use Torch 2.7 or later, "
                f"and features that take a batch of any size. The trial gave: {' '.join(str(error).split())}"
            ) from None
