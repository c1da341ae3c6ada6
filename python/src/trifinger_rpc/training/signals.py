"""Ctrl-C and SIGTERM, put off until the networks are whole and saved. Only the main thread gets signals."""

import contextlib
import signal
import threading
from collections.abc import Callable, Iterator


@contextlib.contextmanager
def noting_ctrl_c(stop: threading.Event) -> Iterator[None]:
    """The first Ctrl-C sets ``stop``. A second interrupts at once."""
    previous = signal.getsignal(signal.SIGINT)

    def note() -> None:
        stop.set()
        signal.signal(signal.SIGINT, previous)

    with _handling(signal.SIGINT, note):
        yield


@contextlib.contextmanager
def deferring_sigterm(stop: threading.Event) -> Iterator[None]:
    """SIGTERM sets ``stop``, however often it comes. After the block it does what it would have done."""
    received = threading.Event()

    def note() -> None:
        received.set()
        stop.set()

    with _handling(signal.SIGTERM, note):
        yield
    if received.is_set():
        signal.raise_signal(signal.SIGTERM)


@contextlib.contextmanager
def _handling(number: signal.Signals, handler: Callable[[], None]) -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = signal.signal(number, lambda _number, _frame: handler())
    try:
        yield
    finally:
        signal.signal(number, signal.SIG_DFL if previous is None else previous)
