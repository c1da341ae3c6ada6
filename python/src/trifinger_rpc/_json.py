"""Reading the JSON that users bring, so that nothing in it is lost or overflows a stack."""

import json
import os
import re
import reprlib
from typing import Any

from .errors import InvalidArgumentError
from .files import read_at_most

MAX_DEPTH = 64
"""Far more than any file or option needs. The server has the same limit."""
TOO_DEEP = f"nested more than {MAX_DEPTH} levels deep"
_MAX_FILE_MIB = 32
_SLIPS = {
    r"\A\s*\Z": "the file is empty",
    r"^```": "this is a Markdown fence; remove the ``` lines",
    r"^[ \t]*(//|/\*|#)": "JSON has no comments; remove this one",
    r",(?=\s*[]}])": "nothing follows this comma; remove it",
    r"\A(---|\w+:)": "this is YAML; write it as JSON, in braces and with quoted keys",
}
"""What people type or paste, and the parser would report by its side effects."""


def parse_json(name: str, text: str) -> Any:  # noqa: ANN401
    """Text that is no JSON raises ``json.JSONDecodeError``, and JSON that we refuse ``InvalidArgumentError``."""

    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        content: dict[str, Any] = {}
        for key, item in pairs:
            if key in content:
                raise InvalidArgumentError(f"{name} gives {reprlib.repr(key)} twice; remove one")
            content[key] = item
        return content

    try:
        value = json.loads(text, object_pairs_hook=without_repeats)
        if _fits(value, MAX_DEPTH):
            return value
    except RecursionError:
        pass  # Deeper still.
    raise InvalidArgumentError(f"{name} is {TOO_DEEP}; flatten it")


def read_object(name: str, path: object) -> dict[str, Any]:
    if not isinstance(path, str | os.PathLike):
        raise InvalidArgumentError(f"{name} is {reprlib.repr(path)}; it must be the path of a JSON file")
    data = read_at_most(_MAX_FILE_MIB, name, path)
    # Bytes of a legacy code page can only be in text, such as a note, that nothing reads.
    text = data.decode(json.detect_encoding(data), errors="replace").lstrip("\ufeff")
    try:
        content = parse_json(f"{name} {path}", text)
    except InvalidArgumentError:
        raise
    except ValueError as error:
        raise InvalidArgumentError(f"{name} {path} is not valid JSON: {_slip_in(text) or error}") from None
    if not isinstance(content, dict):
        raise InvalidArgumentError(f"{name} {path} holds {reprlib.repr(content)}; it must hold an object, {{...}}")
    return content


def _slip_in(text: str) -> str | None:
    for pattern, problem in _SLIPS.items():
        if match := re.search(pattern, text, re.MULTILINE):
            line = text.count("\n", 0, match.start()) + 1
            return f"line {line}: {problem}"
    return None


def _fits(value: object, levels: int) -> bool:
    if not isinstance(value, dict | list):
        return True
    items = value.values() if isinstance(value, dict) else value
    return levels > 0 and all(_fits(item, levels - 1) for item in items)
