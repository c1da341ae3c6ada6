"""Lists the package's public names, so that they can be compared with those of the release."""

import ast
import inspect
from pathlib import Path

import trifinger_rpc

PACKAGE = Path(trifinger_rpc.__file__).parent


def public_names():
    """Classes, members and arguments. One that can be given by position is listed with that position."""
    names = set()
    for name in trifinger_rpc.__all__:
        value = getattr(trifinger_rpc, name)
        names |= {name, *_arguments(name, value)}
        for base in inspect.getmro(value) if inspect.isclass(value) else ():
            if base.__module__.startswith("trifinger_rpc"):
                for member in {*vars(base), *inspect.get_annotations(base)}:
                    if not member.startswith("_"):
                        names |= {f"{name}.{member}", *_arguments(f"{name}.{member}", getattr(value, member, None))}
    # From the source, because these need extras, or run as commands.
    for module in ("sb3", "evaluate", "run", "publish"):
        path = PACKAGE / f"{module}.py"
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ClassDef) and not node.name.startswith("_"):
                names.add(f"{module}.{node.name}")
            if isinstance(node, ast.Call) and getattr(node.func, "attr", "") == "add_argument":
                flags = [getattr(argument, "value", "") for argument in node.args]
                names |= {f"{module} {flag}" for flag in flags if str(flag).startswith("-")}
    return sorted(names)


def _arguments(name, value):
    function = value.__init__ if inspect.isclass(value) else value
    if not inspect.isfunction(function):
        return
    for index, parameter in enumerate(inspect.signature(function).parameters.values()):
        if parameter.name != "self" and parameter.kind not in (parameter.VAR_KEYWORD, parameter.VAR_POSITIONAL):
            yield f"{name}({parameter.name})"
            if parameter.kind != parameter.KEYWORD_ONLY:
                yield f"{name}({index}: {parameter.name})"
