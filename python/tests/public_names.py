"""Lists the package's public names, so that they can be compared with those of the releases."""

import ast
import inspect
from pathlib import Path

import trifinger_rpc

PACKAGE = Path(trifinger_rpc.__file__).parent


def public_names():
    """Classes, members, arguments and flags. An argument that can be given by position is listed with that position."""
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
    for module in ("evaluate", "needs", "players", "policies", "policy_file", "publish", "run", "sb3", "scoring"):
        names |= _in_source(module, _parse(module))
    names |= _in_source("train", _parse("train"))
    for node in ast.walk(_parse("training/__init__")):
        if isinstance(node, ast.ImportFrom) and node.level == 1:
            exported = {alias.name for alias in node.names}
            names |= _in_source("training", _parse(f"training/{node.module}"), exported.__contains__)
    return sorted(names | _in_source("training.rewards", _parse("training/rewards")))


def _arguments(name, value):
    function = value.__init__ if inspect.isclass(value) else value
    if not inspect.isfunction(function):
        return
    for index, parameter in enumerate(inspect.signature(function).parameters.values()):
        if parameter.name != "self" and parameter.kind not in (parameter.VAR_KEYWORD, parameter.VAR_POSITIONAL):
            yield f"{name}({parameter.name})"
            if parameter.kind != parameter.KEYWORD_ONLY:
                yield f"{name}({index}: {parameter.name})"


def _parse(module):
    return ast.parse((PACKAGE / f"{module}.py").read_text(encoding="utf-8"))


def _is_public(name):
    return not name.startswith("_")


def _in_source(module, tree, wanted=_is_public):
    names = set(_definitions(module, tree, wanted))
    for call in (node for node in ast.walk(tree) if isinstance(node, ast.Call)):
        function = getattr(call.func, "attr", None) or getattr(call.func, "id", None)
        if function in ("add", "add_argument"):
            flags = [getattr(argument, "value", "") for argument in call.args]
            names |= {f"{module} {flag}" for flag in flags if str(flag).startswith("-")}
        elif function == "add_option_flag":
            names.add(f"{module} --option")
    return names


def _definitions(scope, tree, wanted=_is_public):
    for node in tree.body:
        target = node.targets[0] if isinstance(node, ast.Assign) else getattr(node, "target", None)
        own = getattr(node, "name", None) or getattr(target, "id", None)
        if own is None or not (own == "__init__" or wanted(own)):
            continue
        name = scope if own == "__init__" else f"{scope}.{own}"
        yield name
        if isinstance(node, ast.ClassDef):
            yield from _definitions(name, node)
        elif isinstance(node, ast.FunctionDef):
            positional = [argument.arg for argument in node.args.args if argument.arg != "self"]
            yield from (f"{name}({index}: {argument})" for index, argument in enumerate(positional))
            yield from (f"{name}({argument})" for argument in (*positional, *(a.arg for a in node.args.kwonlyargs)))
