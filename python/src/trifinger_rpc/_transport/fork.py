"""Keeps gRPC from aborting a child that ``subprocess`` starts with ``preexec_fn``.

After a fork gRPC starts its threads anew, so that the child can make connections. ``subprocess`` then closes the
child's descriptors, and a thread that has yet to begin waiting on its own aborts the process. One that is already
waiting never notices. Turning gRPC's fork support off would cure that too, but break forked vector environments.
See https://github.com/grpc/grpc/issues/43055.
"""

import functools
import os
import threading
import time
from pathlib import Path

_THREADS = Path("/proc/self/task")
_PATIENCE_S = 1.0
_POLL_PERIOD_S = 0.0002


@functools.cache
def protect_children() -> None:
    if _THREADS.is_dir():
        os.register_at_fork(after_in_child=_let_threads_settle)


def _let_threads_settle() -> None:
    deadline_s = time.monotonic() + _PATIENCE_S
    # Twice, because one thread may wake another that has been looked at.
    while not (_others_sleep() and _others_sleep()) and time.monotonic() < deadline_s:
        time.sleep(_POLL_PERIOD_S)


def _others_sleep() -> bool:
    own = str(threading.get_native_id())
    try:
        stats = [(thread / "stat").read_bytes() for thread in _THREADS.iterdir() if thread.name != own]
    except OSError:  # A thread has just ended.
        return False
    return all(stat.rpartition(b") ")[2].startswith(b"S") for stat in stats)
