"""Real servers and client processes, each on a free port and stopped afterwards."""

import contextlib
import os
import subprocess
import sys
import textwrap

import gymnasium
import pytest
from support import PATIENCE_S, serve

from trifinger_rpc import TriFingerPlatformWithObjectFrontend

# Or a compiler would run beside the tests. CI runs those of the fast simulator again with native code.
os.environ.setdefault("TRIFINGER_KERNEL", "wasm")


@pytest.fixture(scope="session")
def lockstep_server():
    with serve("--mode", "lockstep") as server:
        yield server


@pytest.fixture(scope="session")
def realtime_server():
    with serve("--mode", "realtime") as server:
        yield server


@pytest.fixture
def server(request):
    """The lockstep server, unless the test is marked `realtime` or `both_modes`. Either has no run."""
    server = request.getfixturevalue(f"{getattr(request, 'param', 'lockstep')}_server")
    with server.connect() as robot:
        robot.emergency_stop("a new test starts")
        robot.reset()
    return server


@pytest.fixture
def robot(server):
    robot = TriFingerPlatformWithObjectFrontend(server.address, timeout=PATIENCE_S)
    yield robot
    robot.close(drop_queued=True)


@pytest.fixture
def reader(server):
    with server.connect() as reader:
        yield reader


@pytest.fixture
def make(lockstep_server):
    """Makes environments on the lockstep server: a vector one if given a count."""
    with contextlib.ExitStack() as stack:

        def make(env_id, count=None, **options):
            options = {"address": lockstep_server.address, **options}
            env = gymnasium.make(env_id, **options) if count is None else gymnasium.make_vec(env_id, count, **options)
            return stack.enter_context(contextlib.closing(env))

        yield make


@pytest.fixture
def start_script(server):
    """Runs Python code in a process of its own, with the package's names and a connected `robot`."""
    with contextlib.ExitStack() as stack:

        def start(code):
            prelude = (
                "import os, sys, time\nfrom trifinger_rpc import *\nrobot = TriFingerPlatformFrontend(timeout=60)\n"
            )
            # A shell starts background jobs with SIGINT ignored, and children inherit that.
            prelude += "import signal\nsignal.signal(signal.SIGINT, signal.default_int_handler)\n"
            process = subprocess.Popen(
                [sys.executable, "-u", "-c", prelude + textwrap.dedent(code)],
                env={**os.environ, "TRIFINGER_ADDRESS": server.address},
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                text=True,
            )
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        yield start
