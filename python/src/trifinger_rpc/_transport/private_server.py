"""A lockstep server that belongs to this process."""

import contextlib
import os
import re
import subprocess
import tempfile
import time
import weakref
from collections.abc import Sequence

from ..errors import ServerUnavailableError
from .node import trifinger_command
from .server_socket import ServerSocket
from .shared_memory import SharedMemory

_STOP_TIMEOUT_S = 5
_POLL_PERIOD_S = 0.01
_LOG_TAIL_BYTES = 2000

_processes: weakref.WeakSet[subprocess.Popen[bytes]] = weakref.WeakSet()


class PrivateServer:
    """The server ends when its standard input closes, which the system sees to however this process ends."""

    def __init__(self, env_modules: Sequence[str], dashboard: bool) -> None:
        command = [*trifinger_command(), "serve", "--mode", "lockstep", "--port", "0", "--until-stdin-closes"]
        if not dashboard:
            command.append("--no-dashboard")
        for module in env_modules:
            command += ["--env", module]
        self.shared_memory = SharedMemory.create()
        if self.shared_memory:
            command += ["--shared-memory", self.shared_memory.path]
        self.socket = ServerSocket() if self.shared_memory else None
        passed = [self.socket.far_end.fileno()] if self.socket else []
        command += [f"--parent-socket={descriptor}" for descriptor in passed]
        # A pipe would block the server once full. Appending lets us read without moving where the server writes.
        self._log = tempfile.TemporaryFile("a+b", buffering=0)  # noqa: SIM115
        try:
            # In a session of its own it misses the terminal's Ctrl-C, so a program that catches that can go on.
            self._process = subprocess.Popen(
                command,
                stdin=subprocess.PIPE,
                stdout=self._log,
                stderr=self._log,
                pass_fds=passed,
                start_new_session=True,
            )
        except OSError as error:
            self._close_files()
            raise ServerUnavailableError(f"cannot run {command[0]}: {error.strerror}") from None
        finally:
            if self.socket:
                self.socket.far_end.close()
        _processes.add(self._process)
        try:
            self.address = self._wait_for_line("listening on")
            self.dashboard_url = self._wait_for_line("dashboard on") if dashboard else None
        except BaseException:
            self._process.kill()
            self.close()
            raise

    def log_tail(self) -> str:
        self._log.seek(max(0, os.fstat(self._log.fileno()).st_size - _LOG_TAIL_BYTES))
        return self._log.read().decode(errors="replace").strip()

    def close(self) -> None:
        _close_stdin(self._process)
        with contextlib.suppress(subprocess.TimeoutExpired):  # Stuck, perhaps in a user's task.
            self._process.wait(_STOP_TIMEOUT_S)
        self._process.kill()
        self._process.wait()
        self._close_files()

    def _close_files(self) -> None:
        self._log.close()
        if self.shared_memory:
            self.shared_memory.close()
        if self.socket:
            self.socket.close()

    def _wait_for_line(self, start: str) -> str:
        """The rest of that line. There is no time limit: a busy or paused server is not a dead one."""
        while self._process.poll() is None:
            self._log.seek(0)
            if match := re.search(rf"{start} (\S+)\r?\n".encode(), self._log.read()):
                return match[1].decode()
            time.sleep(_POLL_PERIOD_S)
        cause = f"\n{self.log_tail()}".rpartition("\nerror: ")[2].strip()
        raise ServerUnavailableError(f"the private server did not start: {cause or 'it printed nothing'}")


def _close_stdin(process: subprocess.Popen[bytes]) -> None:
    assert process.stdin is not None
    process.stdin.close()


def _disown_servers() -> None:
    """A forked child's copy of a pipe would keep the parent's server alive."""
    for process in _processes:
        _close_stdin(process)


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_disown_servers)
