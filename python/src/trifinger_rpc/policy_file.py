"""A trained policy as one ONNX file: from flat observations to actions, with its task and options as metadata."""

import importlib
import os
from collections.abc import Mapping
from importlib import resources
from types import ModuleType
from typing import TYPE_CHECKING, Any

import numpy as np
from gymnasium import spaces
from numpy.typing import ArrayLike, NDArray

from ._json import parse_json
from .errors import InvalidArgumentError, UnsupportedError
from .files import read_at_most
from .needs import INTERFACE_OPTIONS, Needs
from .players import Player
from .vector_env import TriFingerVectorEnv

if TYPE_CHECKING:
    from importlib.abc import Traversable

FORMAT = 2
"""The latest. Format 1 is for a TriFingerPro alone, without the option ``observe_all``."""
METADATA_KEY = "trifinger_rpc"
"""Its value is a JSON object with ``format``, ``env_id``, ``options``, and notes on how the policy was made."""

_MAX_MIB = 256

# ONNX Runtime reads this as it is imported, which Torch's exporter may do too. Without it, it contacts Microsoft and
# writes an identifier into the home folder.
os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")


class OnnxPolicy(Player):
    """Call it with one flat observation or a batch. Make the environment with ``env_options``."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        # As bytes, the file cannot name others to be read.
        self.content = content = read_at_most(_MAX_MIB, "the policy", path)
        onnxruntime = _import_onnxruntime()
        self._path = os.fspath(path)
        settings = onnxruntime.SessionOptions()
        settings.intra_op_num_threads = 1  # More would spin while the worlds need the cores.
        try:
            self._session = onnxruntime.InferenceSession(content, settings, providers=["CPUExecutionProvider"])
        except Exception as error:  # ONNX Runtime's errors have no base class of their own.
            raise self._not_a_policy(f"ONNX Runtime cannot load it ({str(error)[:200]})") from None
        self.metadata = self._read_metadata()
        self.env_id: str = self.metadata["env_id"]
        self.env_options: dict[str, Any] = {"robot": "pro", **self.metadata["options"]}
        self.robot: str = self.env_options["robot"]
        inputs, outputs = self._session.get_inputs(), self._session.get_outputs()
        if [(len(one.shape), one.type) for one in (*inputs, *outputs)] != [(2, "tensor(float)")] * 2:
            raise self._not_a_policy("it must take one batch of float32 vectors, and give one")
        if not all(isinstance(one.shape[1], int) for one in (*inputs, *outputs)):
            raise self._not_a_policy("its vectors must have fixed lengths")
        # Any other keyword could point an environment at a robot, or load code.
        if foreign := sorted(self.env_options.keys() - set(INTERFACE_OPTIONS)):
            raise self._not_a_policy(
                f"its options hold {foreign[0]!r}, and may hold only {', '.join(INTERFACE_OPTIONS)}"
            )
        self._input, self._size = inputs[0].name, inputs[0].shape[1]
        try:
            self.act(np.zeros((2, self._size), np.float32))  # The first run is slow, too, and a robot does not wait.
        except Exception as error:
            raise self._not_a_policy(f"it must run on a batch of any size ({str(error)[:200]})") from None
        unbounded = (spaces.Box(-np.inf, np.inf, (one.shape[1],)) for one in (*inputs, *outputs))
        self.needs = Needs(self.env_options, *unbounded)

    def __repr__(self) -> str:
        return f"<OnnxPolicy {self._path!r} for {self.env_id}>"

    def start(self, env: TriFingerVectorEnv) -> None:
        self.check_task(env.info.id)
        self.check_scene(env)

    def check_scene(self, env: TriFingerVectorEnv) -> None:
        """Masses and colours may differ, as they do in randomization."""
        needed, given = _outline(self.metadata.get("objects")), _outline(list(env.info.objects))
        # A built-in task's id fixes its objects, and neither a policy nor a server of release 0.1 lists them.
        if needed is not None and "robot" in env.info.options and needed != given:
            raise InvalidArgumentError(
                f"{self._path} was trained with the objects {needed}, not {given}; give it those, or train anew"
            )

    def check_task(self, env_id: str) -> None:
        if env_id != self.env_id:
            raise InvalidArgumentError(f"{self._path} was trained for {self.env_id}, not {env_id}; run it on that")

    def act(self, observations: NDArray[np.float32]) -> NDArray[np.float32]:
        actions: NDArray[np.float32] = self._session.run(None, {self._input: observations})[0]
        return actions

    def __call__(self, observation: ArrayLike) -> NDArray[np.float32]:
        rows = np.asarray(observation)
        if rows.shape[-1:] != (self._size,):
            raise InvalidArgumentError(
                f"the observation has shape {rows.shape}, but this policy takes {self._size} values; "
                f"make {self.env_id} with the policy's env_options"
            )
        return self.act(rows.astype(np.float32).reshape(-1, self._size)).reshape(*rows.shape[:-1], -1)

    def _read_metadata(self) -> dict[str, Any]:
        try:
            text = self._session.get_modelmeta().custom_metadata_map[METADATA_KEY]
            metadata = dict(parse_json(f"the metadata of {self._path}", text))
            if metadata["format"] > FORMAT:
                raise InvalidArgumentError(
                    f"{self._path} has format {metadata['format']}, and this release reads {FORMAT}; upgrade it"
                )
            if isinstance(metadata["env_id"], str) and isinstance(metadata["options"], dict):
                return metadata
        except InvalidArgumentError:
            raise
        except (KeyError, TypeError, ValueError):
            pass  # The error below says what is wanted.
        raise self._not_a_policy(f"it lacks the metadata {METADATA_KEY!r}, with format, env_id and options")

    def _not_a_policy(self, why: str) -> InvalidArgumentError:
        return InvalidArgumentError(f"{self._path} is not a policy: {why}; python -m trifinger_rpc.train makes one")


def _outline(objects: object) -> object:
    if isinstance(objects, dict):
        return {key: value for key, value in objects.items() if key == "shape" or key.endswith("_m")}
    return list(map(_outline, objects)) if isinstance(objects, list) else objects


def format_for(metadata: Mapping[str, Any]) -> int:
    """The oldest that will do, so that a release refuses only the policies that it would misuse."""
    return FORMAT if {"robot", "observe_all"} & metadata["options"].keys() else 1


def pretrained(env_id: str, robot: str = "pro") -> OnnxPolicy:
    """The policy that comes with the package, for that model of robot."""
    files: dict[str, dict[str, Traversable]] = {}
    for file in resources.files(__package__).joinpath("pretrained").iterdir():
        task, _, model = file.name.removesuffix(".onnx").partition(".")
        files.setdefault(model or "pro", {})[f"TriFinger/{task}"] = file
    if robot not in list(files):
        raise InvalidArgumentError(f"robot is {robot!r}; pretrained policies are for {' and '.join(sorted(files))}")
    if env_id not in files[robot]:
        raise InvalidArgumentError(f"{env_id} has no pretrained policy; these have: {', '.join(sorted(files[robot]))}")
    with resources.as_file(files[robot][env_id]) as path:
        return OnnxPolicy(path)


def _import_onnxruntime() -> ModuleType:
    """Only on demand, because it is slow to import, and some machines have no build of it."""
    try:
        return importlib.import_module("onnxruntime")
    except ModuleNotFoundError as error:
        raise UnsupportedError(
            f"a policy file needs ONNX Runtime ({error}); run `pip install onnxruntime`, "
            "which on an Intel Mac needs Python 3.13 or older"
        ) from None
