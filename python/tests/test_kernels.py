"""The kernel and the way to Python make no difference to what a world gives."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import trifinger_rpc as tf
from trifinger_rpc._transport.shared_memory import SharedMemory

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="native code and shared memory are Linux's")

WORLDS = 100
FLAGS = Path("/proc/cpuinfo").read_text().split() if sys.platform == "linux" else []
NATIVE = [name for name, flag in (("avx512", "avx512dq"), ("avx2", "avx2")) if flag in FLAGS]


def make(address=None):
    options = {"simulator": "fast", "randomization": "real", "flatten_obs": True, "max_episode_steps": 25}
    return tf.TriFingerVectorEnv("TriFinger/CubeLift-v0", WORLDS, address, autoreset_mode="SameStep", **options)


def play(envs):
    """Arrays as they were handed out, through two resets of every world."""
    envs.reset(seed=3)
    steps = [envs.step(actions) for actions in np.random.default_rng(0).uniform(-0.4, 0.4, (60, WORLDS, 9))]
    kernel = envs.info.kernel
    envs.close()
    return kernel, np.array([np.c_[observations, rewards] for observations, rewards, *_ in steps]).view(np.uint64)


@pytest.fixture(scope="module")
def over_grpc(lockstep_server):
    return play(make(lockstep_server.address))[1]


@pytest.mark.parametrize("kernel", ["wasm", *NATIVE])
def test_each_kernel_gives_the_same_bits_and_kept_arrays_never_change(monkeypatch, over_grpc, kernel):
    monkeypatch.setenv("TRIFINGER_KERNEL", kernel)
    envs = make()
    memory = envs._worlds._connection.shared_memory
    envs.reset()
    envs.step(np.zeros((WORLDS, 9)))
    assert os.stat(memory.path).st_size == WORLDS * (139 * 4 + 19)  # The observations, and the rewards and ends.
    named, bits = play(envs)
    assert named == kernel
    assert_array_equal(bits, over_grpc)


def test_a_reset_of_some_worlds_and_a_refusal_are_as_over_grpc(lockstep_server):
    def results(address):
        options = {"simulator": "fast", "flatten_obs": True, "true_state": True, "with_state": True}
        envs = tf.TriFingerVectorEnv("TriFinger/CubeLift-v0", WORLDS, address, **options)
        envs.reset(seed=3)
        with pytest.raises(tf.InvalidArgumentError, match="must be finite"):
            envs.step(np.full((WORLDS, 9), np.nan))
        stepped = envs.step(np.full((WORLDS, 9), 0.1))
        reset = envs.reset(options={"reset_mask": np.arange(WORLDS) % 3 == 0})
        envs.close()
        return [(*arrays, {**infos, "state": vars(infos["state"])}) for *arrays, infos in (stepped, reset)]

    np.testing.assert_equal(results(None), results(lockstep_server.address))


def test_worlds_start_without_waiting_for_the_compiler_and_say_why_it_failed(monkeypatch, tmp_path, over_grpc):
    compiler = tmp_path / "cc"
    compiler.write_text(f"#!/bin/sh\nuntil [ -e {tmp_path}/go ]; do sleep 0.1; done; echo no licence >&2; exit 1\n")
    compiler.chmod(0o700)
    monkeypatch.delenv("TRIFINGER_KERNEL")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.setenv("CC", str(compiler))
    envs = make()
    first_note = envs.info.kernel_note
    (tmp_path / "go").touch()
    while "being compiled" in envs.info.kernel_note:
        time.sleep(0.1)
    if NATIVE:
        assert ("being compiled" in first_note, "no licence" in envs.info.kernel_note) == (True, True)
    named, bits = play(envs)
    assert named == "wasm"
    assert_array_equal(bits, over_grpc)


def test_an_unknown_kernel_is_refused(monkeypatch):
    monkeypatch.setenv("TRIFINGER_KERNEL", "quick")
    with pytest.raises(tf.InvalidArgumentError, match="TRIFINGER_KERNEL is quick; set it to one of wasm"):
        make()


@pytest.mark.parametrize("room", [0, 10_000], ids=["for nothing", "for the actions alone"])
def test_with_too_little_shared_memory_steps_go_through_grpc(monkeypatch, over_grpc, room):
    import fcntl

    descriptor = os.memfd_create("small", os.MFD_ALLOW_SEALING | os.MFD_CLOEXEC)
    os.ftruncate(descriptor, room)
    fcntl.fcntl(descriptor, fcntl.F_ADD_SEALS, fcntl.F_SEAL_GROW)
    monkeypatch.setattr(SharedMemory, "create", lambda: SharedMemory(descriptor))
    assert_array_equal(play(make())[1], over_grpc)


def test_a_forked_child_cannot_write_into_the_memory_of_its_parent():
    program = f"""
import numpy as np, os, trifinger_rpc as tf
envs = tf.TriFingerVectorEnv("TriFinger/CubeLift-v0", {WORLDS}, simulator="fast")
envs.reset()
read = lambda: open(envs._worlds._connection.shared_memory.path, "rb").read()
before = read()
if os.fork() == 0:
    for call in (envs.reset, lambda: envs.step(np.ones(({WORLDS}, 9)))):
        try:
            call()
        except tf.UnsupportedError:
            print("refused", flush=True)
    os._exit(0)
os.wait()
print(read() == before)
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, check=True)
    assert done.stdout.split() == [b"refused", b"refused", b"True"]


def test_a_killed_program_leaves_no_shared_memory():
    program = f"""
import numpy as np, os, trifinger_rpc as tf
envs = tf.TriFingerVectorEnv("TriFinger/CubeLift-v0", {WORLDS}, simulator="fast")
envs.reset()
envs.step(np.zeros(({WORLDS}, 9)))
worlds = envs._worlds._connection
print(worlds._server._process.pid, os.stat(worlds.shared_memory.path).st_nlink, flush=True)
os.kill(os.getpid(), {signal.SIGKILL})
"""
    server, names = subprocess.run([sys.executable, "-c", program], capture_output=True, check=False).stdout.split()
    assert names == b"0"  # So it goes with the last process that has it open.
    for _ in range(300):
        if not list(Path(f"/proc/{int(server)}").glob("fd/*")):
            return
        time.sleep(0.1)
    pytest.fail("the server has outlived its parent")
