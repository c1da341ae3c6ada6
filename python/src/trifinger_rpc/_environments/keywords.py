"""An unknown option, refused as Python refuses an unknown keyword.

Libraries try keywords, and drop those that give a TypeError in Python's words. TorchRL does so with ``frameskip``.
"""

import contextlib
from collections.abc import Iterable, Iterator

from ..errors import InvalidArgumentError


class UnknownOptionError(InvalidArgumentError, TypeError):
    """The task has no option of that name."""


@contextlib.contextmanager
def unknown_options_as_keywords(owner: type, names: Iterable[str]) -> Iterator[None]:
    try:
        yield
    except InvalidArgumentError as error:
        for name in names:
            if str(error).startswith(f"{name} is not a known key"):
                message = f"{owner.__name__} got an unexpected keyword argument {name!r}: {error}"
                raise UnknownOptionError(message) from None
        raise
