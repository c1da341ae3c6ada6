"""Where each task in Python was registered, so that another process can import it."""

from collections.abc import Mapping
from typing import Any

from .._policies.loading import LOADED_PREFIX

SOURCES: dict[str, str] = {}
"""By id, as ``module`` in ``module:ID``."""


def note_source(env_id: str, module_globals: Mapping[str, Any]) -> None:
    """A main program has none: to import it would run it again, and it may drive a robot."""
    name = module_globals.get("__name__", "__main__")
    if name in ("__main__", "__mp_main__"):
        SOURCES.pop(env_id, None)
    else:
        SOURCES[env_id] = module_globals["__file__"] if name.startswith(LOADED_PREFIX) else name
