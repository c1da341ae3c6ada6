"""Options on their way to the server."""

import base64
import json
import math
import os
import reprlib
from collections.abc import Mapping
from typing import Any

from .._json import MAX_DEPTH, TOO_DEEP
from ..errors import InvalidArgumentError
from ..files import read_at_most
from .goal_file import read_goal

_MAX_PHYSICS_MIB = 1


def encode_options(options: Mapping[str, Any]) -> str:
    """An option that is None is left out, and so has its default."""
    return json.dumps({key: encode_value(str(key), value) for key, value in options.items() if value is not None})


def encode_env_options(options: Mapping[str, Any]) -> str:
    """Replaces a path in ``physics`` by the file's name and bytes: the server reads no file for a client."""
    path = options.get("physics")
    if not isinstance(path, str | os.PathLike):
        return encode_options(options)
    return encode_options({**options, "physics": {"file": os.fspath(path), **_physics_content(path)}})


def _physics_content(path: str | os.PathLike[str]) -> dict[str, str]:
    """A problem is the server's to report, because a task may have an option of this name that is no path."""
    try:
        data = read_at_most(_MAX_PHYSICS_MIB, "physics", path)
    except InvalidArgumentError as error:
        return {"problem": str(error)}
    return {"base64": base64.b64encode(data).decode()}


def encode_reset_options(options: Mapping[str, Any], difficulty: object) -> str:
    """Replaces ``goal_file`` by its goal: the server reads no file for a client."""
    rest = dict(options)
    path = rest.pop("goal_file", None)
    if path is not None:
        if rest.get("goal") is not None:
            raise InvalidArgumentError("both goal and goal_file are given; leave out one")
        rest["goal"] = read_goal(path, difficulty)
    return encode_options(rest)


def encode_value(name: str, value: object, depth: int = 2) -> object:
    if type(value) is float and math.isfinite(value):  # Most are, at every reset of a task in Python.
        return value
    if hasattr(value, "tolist"):  # NumPy's arrays and scalars, and tensors.
        value = value.tolist()
    if depth > MAX_DEPTH and isinstance(value, Mapping | list | tuple):
        raise InvalidArgumentError(f"{name[:40]}... is {TOO_DEEP}, or contains itself; flatten it")
    if isinstance(value, list | tuple):
        return [encode_value(f"{name}[{i}]", item, depth + 1) for i, item in enumerate(value)]
    if isinstance(value, Mapping):
        return {str(key): encode_value(f"{name}.{key}", item, depth + 1) for key, item in value.items()}
    if isinstance(value, float) and not math.isfinite(value):
        raise InvalidArgumentError(f"{name} is {'NaN' if math.isnan(value) else value}; it must be a finite number")
    if value is None or isinstance(value, str | int | float):
        return value
    raise InvalidArgumentError(f"{name} is {reprlib.repr(value)}; it must be a number, string, list or dictionary")
