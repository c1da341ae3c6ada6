"""How a connection proves who it is, and checks who answers."""

import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import TypeAlias

import grpc

from ..errors import InvalidArgumentError

Tls: TypeAlias = bool | str | os.PathLike[str] | None
"""The path of the certificate to trust, True for the public authorities, or False. None means ``TRIFINGER_TLS``."""


def open_channel(address: str, tls: Tls, options: Sequence[tuple[str, int]]) -> grpc.Channel:
    if tls is None:
        tls = os.environ.get("TRIFINGER_TLS", "")
    if not tls or tls == "false":
        return grpc.insecure_channel(address, options)
    if tls is True or tls == "true":
        return grpc.secure_channel(address, grpc.ssl_channel_credentials(), options)
    try:
        content = Path(tls).read_bytes()
    except OSError as error:
        raise InvalidArgumentError(f"the certificate to trust cannot be read: {error}") from error
    # PEM is ASCII, so this also undoes a byte-order mark or UTF-16.
    return grpc.secure_channel(address, grpc.ssl_channel_credentials(re.sub(rb"[^\n -~]", b"", content)), options)


def call_metadata(token: str | None) -> tuple[tuple[str, str], ...]:
    """What goes with every call. None means ``TRIFINGER_TOKEN``."""
    token = str(os.environ.get("TRIFINGER_TOKEN", "") if token is None else token).strip()
    if not token:
        return ()
    if not re.fullmatch(r"[!-~]+", token):  # gRPC's own complaint would quote it.
        raise InvalidArgumentError("the token has spaces or characters beyond ASCII; copy it again")
    return (("authorization", f"Bearer {token}"),)
