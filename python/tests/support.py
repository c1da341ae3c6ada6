import contextlib
import os
import socket
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

import pytest

from trifinger_rpc import Action, TriFingerPlatformFrontend

ROOT = Path(__file__).parents[2]
RELEASE = ROOT / "test/release/edefbd1"  # Files that this commit made.
PATIENCE_S = 60  # Only a failing test waits this long.
INITIAL_POSITION = [0, 0.9, -1.7] * 3
REACH, MOVE_CUBE, TRAJECTORY, PUSH, LIFT = TASKS = [
    f"TriFinger/{name}-v0" for name in ("Reach", "MoveCube", "CubeTrajectory", "CubePush", "CubeLift")
]
DICE = "TriFinger/RearrangeDice-v0"
HOLD = Action(position=INITIAL_POSITION)

realtime = pytest.mark.parametrize("server", ["realtime"], indirect=True)
both_modes = pytest.mark.parametrize("server", ["lockstep", "realtime"], indirect=True)


@dataclass
class Server:
    address: str
    process: subprocess.Popen

    def connect(self):
        return TriFingerPlatformFrontend(self.address, timeout=PATIENCE_S)


@contextlib.contextmanager
def serve(*flags):
    command = ["node", ROOT / "dist/src/cli/main.js", "serve", "--port", "0", *flags]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            line = process.stdout.readline()
            assert line.startswith("listening on "), "the server did not start; has `npm run build` been run?"
            yield Server(line.split()[-1], process)
        finally:
            process.kill()


def finish(server):
    """Stops a server so that its recording is complete."""
    server.process.terminate()
    assert server.process.wait(PATIENCE_S) == 0


def is_listening(address):
    host, port = address.split(":")
    with socket.socket() as probe:
        return probe.connect_ex((host, int(port))) == 0


def wait_for_state(robot, condition):
    deadline_s = time.monotonic() + PATIENCE_S
    while not condition(state := robot.get_state()):
        assert time.monotonic() < deadline_s, f"gave up waiting, at {state}"
        time.sleep(0.01)
    return state


def reference(name):
    if not (folder := os.environ.get("TRIFINGER_REFERENCE_DIR")):
        pytest.skip("TRIFINGER_REFERENCE_DIR is not set")
    return Path(folder, name)


def run_module(name, *arguments, **options):
    command = [sys.executable, "-m", name, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=3 * PATIENCE_S, **options)
