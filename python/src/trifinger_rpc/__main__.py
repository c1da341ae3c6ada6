"""The ``trifinger`` command of a pip install, also run as ``python -m trifinger_rpc``."""

import os
import signal
import subprocess
import sys

from ._transport.node import trifinger_command
from .errors import TriFingerError


def main() -> None:
    try:
        command = [*trifinger_command(), *sys.argv[1:]]
    except TriFingerError as error:
        sys.exit(f"error: {error}")
    if os.name == "posix":
        os.execv(command[0], command)  # Signals and the exit status are then the server's own.
    signal.signal(signal.SIGINT, lambda *_: None)  # The child gets Ctrl-C too, and parks the robot before it ends.
    sys.exit(subprocess.call(command))


if __name__ == "__main__":
    main()
