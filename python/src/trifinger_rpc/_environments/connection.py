"""A connection to the server that has the environments: the one at an address, or else a private one."""

import os
import sys
from collections.abc import Sequence
from typing import Any, TypeAlias

from .._transport.connection import Connection
from .._transport.greeting import greet
from .._transport.private_server import PrivateServer
from ..errors import InvalidArgumentError, ServerUnavailableError

EnvModule: TypeAlias = str | os.PathLike[str] | Sequence[str | os.PathLike[str]] | None

_GREETING_TIMEOUT_S = 20.0  # A lockstep server answers between its other clients' steps.


class EnvConnection(Connection):
    """TRIFINGER_ADDRESS is never read, so that a training script cannot move a real robot by accident."""

    _OWNER = "environment"
    _ADDRESS_ADVICE = "leave out `address` to get a private simulator"

    def __init__(self, address: str | None, env_module: EnvModule, dashboard: bool = False) -> None:
        modules = module_paths(env_module)
        if not isinstance(dashboard, bool):
            raise InvalidArgumentError(f"dashboard is {dashboard!r}; it must be True or False")
        self._server: PrivateServer | None = None
        if address is None:
            self._server = PrivateServer(modules, dashboard)
            address = self._server.address
        elif modules:
            raise InvalidArgumentError(
                f"env_module is for a private server; leave it out, and start the one at {address} "
                f"with `--env {modules[0]}`"
            )
        elif dashboard:
            raise InvalidArgumentError(
                f"dashboard is for a private server; leave it out, and open the page that the one at {address} printed"
            )
        private = self._server is not None
        # If our own child dies, the system closes its socket. Until then it is only slow, or paused.
        super().__init__(address, tls=False if private else None, patient=private)
        try:
            self.robot = greet(self, None if private else _GREETING_TIMEOUT_S)
        except BaseException:
            self.close()
            raise
        self.tie_to(self.robot.server_id)
        self.shared_memory = self._server.shared_memory if self._server else None
        self.socket = self._server.socket if self._server else None
        self.dashboard_url = self._server.dashboard_url if self._server else None
        if self.dashboard_url:
            print(f"dashboard on {self.dashboard_url}", file=sys.stderr)

    def close(self) -> None:
        if self.inherited:
            return
        super().close()
        if self._server is not None:
            self._server.close()

    def unavailable_error(self, cause: str | None) -> ServerUnavailableError:
        if self._server is None:
            return super().unavailable_error(cause)
        log = self._server.log_tail()
        return ServerUnavailableError(f"the private server has stopped ({cause}); make a new environment. Log:\n{log}")


def module_paths(env_module: EnvModule) -> list[str]:
    """Absolute, so that they mean the same to a copy of the environment in another working directory."""
    if env_module is None:
        return []
    modules: Sequence[Any] = env_module if isinstance(env_module, list | tuple) else [env_module]
    if not all(isinstance(module, str | os.PathLike) for module in modules):
        raise InvalidArgumentError(f"env_module is {env_module!r}; it must be a module's path, or a list of them")
    return [os.path.abspath(os.path.expanduser(module)) for module in modules]
