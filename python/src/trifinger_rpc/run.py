"""Runs a program written for the real robot's Python stack.

The robot is at TRIFINGER_ADDRESS, by default 127.0.0.1:50051.
"""

import argparse
import ast
import functools
import importlib.machinery
import importlib.metadata
import runpy
import sys
import types
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TypeAlias

import trifinger_rpc

from ._policies.loading import load_callable, module_exists
from .errors import InvalidArgumentError

_Start: TypeAlias = Callable[[], int | str | None]
"""Runs the program, and returns its exit status, as a console script's function does."""


def provide_modules() -> None:
    """Puts stand-ins for the robot's modules into this process, and only this process."""
    action_types = {"Action": trifinger_rpc.Action, "Observation": trifinger_rpc.Observation}
    frontends = {
        "TriFingerPlatformFrontend": trifinger_rpc.TriFingerPlatformFrontend,
        "TriFingerPlatformWithObjectFrontend": trifinger_rpc.TriFingerPlatformWithObjectFrontend,
    }
    _provide("robot_interfaces", {"Status": trifinger_rpc.Status})
    _provide("robot_interfaces.trifinger", action_types)
    _provide("robot_fingers", frontends)
    _provide("trifinger_cameras", {})
    _provide("trifinger_cameras.utils", {"convert_image": trifinger_rpc.convert_image})


def _provide(name: str, members: Mapping[str, object]) -> None:
    def explain_absence(member: str) -> object:
        raise AttributeError(f"trifinger_rpc.run does not provide {name}.{member}; see its page on migration")

    module = types.ModuleType(name)
    spec = importlib.machinery.ModuleSpec(name, None, is_package=True)
    vars(module).update(members, __spec__=spec, __path__=[], __getattr__=explain_absence)
    sys.modules[name] = module
    parent, _, child = name.rpartition(".")
    if parent:
        setattr(sys.modules[parent], child, module)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m trifinger_rpc.run", description=__doc__)
    parser.add_argument("-m", dest="is_module", action="store_true", help="the program is a module, as for python -m")
    parser.add_argument("program", help="script.py, module:function, script.py:function, or an installed command")
    parser.add_argument("arguments", nargs=argparse.REMAINDER, help="passed on to the program")
    options = parser.parse_args()
    program: str = options.program

    provide_modules()
    sys.argv = [program, *options.arguments]
    try:
        start = _find_module(program) if options.is_module else _find(program)
    except InvalidArgumentError as error:
        parser.error(str(error))
    sys.exit(start())


def _find_module(name: str) -> _Start:
    if not module_exists(name):
        raise InvalidArgumentError(f"there is no module {name}")

    def start() -> None:
        runpy.run_module(name, run_name="__main__", alter_sys=True)

    return start


def _find(program: str) -> _Start:
    if Path(program).is_file():
        return functools.partial(_run_script, Path(program))
    if ":" in program:
        source, _, name = program.rpartition(":")
        return load_callable(source, name)
    for command in importlib.metadata.entry_points(group="console_scripts", name=program):
        return load_callable(command.module, command.attr)
    raise InvalidArgumentError(f"there is no file {program}, and no command of that name is installed")


def _run_script(script: Path) -> None:
    sys.path[0] = str(script.resolve().parent)  # As `python script.py` would have it.
    if _never_calls_main(script):
        print(f"note: {script} defines main() but never calls it; to call it, run {script}:main", file=sys.stderr)
    runpy.run_path(str(script), run_name="__main__")


def _never_calls_main(script: Path) -> bool:
    if script.suffix != ".py":
        return False
    tree = ast.parse(script.read_bytes(), script)
    defined = any(isinstance(node, ast.FunctionDef) and node.name == "main" for node in tree.body)
    return defined and not any(isinstance(node, ast.Name) and node.id == "main" for node in ast.walk(tree))


if __name__ == "__main__":
    main()
