"""A socket to a private server, for the calls of every step. `parent-socket.ts` is its other end."""

import enum
import socket
import struct
import threading


class Kind(enum.IntEnum):
    STEP = 0
    RESET = 1
    CHANGE = 2


class ServerSocket:
    def __init__(self) -> None:
        self._socket, self.far_end = socket.socketpair()
        self._socket.settimeout(None)  # Whatever the program's default is.
        self._reader = self._socket.makefile("rb")
        self._in_use = threading.Lock()

    def exchange(self, kind: Kind, request: bytes) -> bytes | None:
        """None if another thread has the socket or it is closed, or if the server has gone, which gRPC then tells."""
        if not self._in_use.acquire(blocking=False):
            return None
        reply = None
        try:
            if not self._reader.closed:
                self._socket.sendall(struct.pack("<IB", 1 + len(request), kind) + request)
                header = self._reader.read(4)
                body = self._reader.read(length := int.from_bytes(header, "little"))
                reply = body if (len(header), len(body)) == (4, length) else None
            return reply
        except ConnectionError:
            return None
        finally:
            if reply is None:  # Or a later request could get the answer to an interrupted one.
                self.close()
            self._in_use.release()

    def close(self) -> None:
        self._reader.close()
        self._socket.close()
