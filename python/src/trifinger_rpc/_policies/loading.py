"""Users' functions and classes, found by name."""

import importlib
import importlib.util
import operator
import os
import sys
from collections.abc import Callable
from pathlib import Path
from types import ModuleType
from typing import Any, cast

from ..errors import InvalidArgumentError

LOADED_PREFIX = "_loaded_"
"""Begins the name of a module that was given as a file."""


def load_callable(source: str, name: str) -> Callable[..., Any]:
    """``source`` is a module's name, or the path of a ``.py`` file. ``name`` may have dots."""
    module = import_source(source)
    try:
        found = operator.attrgetter(name)(module)
    except AttributeError:
        found = None
    if not callable(found):
        raise InvalidArgumentError(f"{source} has no function, class or callable object named {name!r}")
    return cast(Callable[..., Any], found)


def module_exists(name: str) -> bool:
    """Imports the packages that hold it, whose own failures are raised."""
    parts = name.split(".")
    if not all(parts):
        return False
    for depth in range(1, len(parts) + 1):
        prefix = ".".join(parts[:depth])
        spec = importlib.util.find_spec(prefix)
        if spec is None or (depth < len(parts) and spec.submodule_search_locations is None):
            return False
    return True


def existing_file(path: str) -> Path:
    if not os.path.isfile(path):
        raise InvalidArgumentError(f"there is no file {path}")
    return Path(path)


def import_source(source: str) -> ModuleType:
    if not source.endswith(".py"):
        if source not in sys.modules and not module_exists(source):
            raise InvalidArgumentError(f"there is no module {source}; install its package, or give a .py file")
        return importlib.import_module(source)
    path = existing_file(source).resolve()
    spec = importlib.util.spec_from_file_location(LOADED_PREFIX + path.stem, path)
    assert spec is not None
    assert spec.loader is not None
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    sys.path.insert(0, str(path.parent))  # As for a script, so that it can import its neighbours.
    spec.loader.exec_module(module)
    return module
