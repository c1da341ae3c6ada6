"""Runs a script written for the real robot's Python stack: ``python -m trifinger_rpc.run script.py [ARGUMENT...]``.

The robot is at TRIFINGER_ADDRESS, by default 127.0.0.1:50051.
"""

import argparse
import importlib.machinery
import runpy
import sys
import types
from collections.abc import Mapping
from pathlib import Path

import trifinger_rpc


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
    parser.add_argument("script", type=Path)
    parser.add_argument("arguments", nargs=argparse.REMAINDER, help="passed on to the script")
    options = parser.parse_args()
    if not options.script.is_file():
        parser.error(f"there is no file {options.script}")

    provide_modules()
    # As `python script.py` would have them.
    sys.argv = [str(options.script), *options.arguments]
    sys.path[0] = str(options.script.resolve().parent)
    runpy.run_path(str(options.script), run_name="__main__")


if __name__ == "__main__":
    main()
