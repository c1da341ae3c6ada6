"""Minari datasets, from recordings and from scoring."""

import sys

try:
    from .writer import create_dataset
except ModuleNotFoundError as error:
    advice = "run `pip install 'trifinger-rpc[minari]'`, which needs Python 3.11 or later"
    if sys.argv[:1] == ["-m"]:  # Python is on its way to __main__.py.
        sys.exit(f"error: {error}; {advice}")
    raise ModuleNotFoundError(f"{error}; {advice}", name=error.name) from None

__all__ = ["create_dataset"]
