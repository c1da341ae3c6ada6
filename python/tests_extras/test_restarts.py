"""Training on other people's machines: signals, restarts, full disks, and no network."""

import contextlib
import dataclasses
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
import torch
from namespaces import in_namespace, outside, traces_of
from support import REACH
from tensorboard.backend.event_processing.event_accumulator import EventAccumulator

from trifinger_rpc import InvalidArgumentError, ServerUnavailableError, UnsupportedError
from trifinger_rpc.policy_file import OnnxPolicy
from trifinger_rpc.training import RECIPES, rewards, train

SMALL = dataclasses.replace(RECIPES[REACH], worlds=16, minibatch=64, minutes=0.01)
COMMAND = [sys.executable, "-m", "trifinger_rpc.train", REACH, "--no-progress", "--out"]


def logged_steps(out):
    folder = out.with_suffix(".training")
    events = EventAccumulator(str(folder)).Reload() if folder.exists() else None
    return [one.step for one in events.Scalars("Train/reward")] if events and events.Tags()["scalars"] else []


@contextlib.contextmanager
def training(out, *flags):
    """From its first update on."""
    before = logged_steps(out)
    with subprocess.Popen([*COMMAND, out, "--minutes", "30", *flags], stderr=subprocess.PIPE, text=True) as process:
        try:
            while logged_steps(out) in ([], before):
                assert process.poll() is None, process.stderr.read()
                time.sleep(0.2)
            yield process
        finally:
            process.kill()


def servers_of(pid):
    children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
    return [int(child) for child in children if b"serve" in Path(f"/proc/{child}/cmdline").read_bytes()]


def test_one_command_line_serves_through_a_kill_and_two_terminations(tmp_path):
    out = tmp_path / "reach.onnx"
    with training(out, "--resume") as process:
        process.kill()

    with training(out, "--resume") as process:
        for resume in (True, False):
            with pytest.raises(InvalidArgumentError, match=r"another training is writing|checkpoint\.pt exists"):
                train(REACH, out, resume=resume)
        process.terminate()
        time.sleep(0.1)
        process.terminate()
        assert process.wait() == 143
    first = OnnxPolicy(out).metadata

    with training(out, "--resume") as process:
        with pytest.raises(InvalidArgumentError, match="another training is writing"):
            train(REACH, out, resume=True)
        (server,) = servers_of(process.pid)
        for pid in (server, process.pid):  # As SLURM does.
            os.kill(pid, signal.SIGTERM)
        assert (process.wait(), "Traceback" in process.stderr.read()) == (143, False)
    second = OnnxPolicy(out).metadata
    assert (second["run"], second["steps"] > first["steps"]) == (first["run"], True)
    assert logged_steps(out) == sorted(set(logged_steps(out)))
    assert logged_steps(out)[-1] == second["steps"]


def test_a_finished_training_only_writes_its_policy_again(tmp_path):
    out = tmp_path / "reach.onnx"
    train(REACH, out, recipe=dataclasses.replace(SMALL, minutes=0.001), resume=True, progress=False)
    first = OnnxPolicy(out).metadata
    out.unlink()  # As if it had been killed while it exported.
    train(REACH, out, minutes=0.001, recipe=SMALL, resume=True, progress=False)
    assert OnnxPolicy(out).metadata == first


@pytest.mark.parametrize(
    ("minutes", "steps"), [(-1, None), (float("nan"), None), (float("inf"), None), (None, 0), (None, 1.5), (1, 1)]
)
def test_bad_budgets(tmp_path, minutes, steps):
    with pytest.raises(InvalidArgumentError, match=r"(minutes|steps) is"):
        train(REACH, tmp_path / "reach.onnx", minutes=minutes, steps=steps)


def test_the_physics_stay_those_of_the_first_run(tmp_path, capsys):
    out, physics = tmp_path / "reach.onnx", tmp_path / "physics.yml"
    physics.write_text(f"physics_format: 1\nmotor_strength: {[1] * 9}\n")
    train(REACH, out, recipe=SMALL, progress=False, physics=physics)
    physics.write_text(f"physics_format: 1\nmotor_strength: {[0.8] * 9}\n")
    for warning in ("has changed", "cannot read physics"):
        first = OnnxPolicy(out).metadata
        out.unlink()  # So that only the checkpoint knows.
        train(REACH, out, minutes=(first["seconds"] + 4) / 60, recipe=SMALL, resume=True, physics=physics)
        assert OnnxPolicy(out).metadata["steps"] > first["steps"]
        assert OnnxPolicy(out).metadata["training"]["physics"]["motor_strength"] == [1] * 9
        assert warning in capsys.readouterr().err
        physics.unlink(missing_ok=True)


def test_a_server_that_dies_leaves_a_checkpoint(tmp_path):
    calls, others = iter(range(10**6)), set(servers_of(os.getpid()))

    def reward(truth):
        if next(calls) == 40:
            (server,) = set(servers_of(os.getpid())) - others
            os.kill(server, signal.SIGKILL)
        return rewards.reach(truth)

    with pytest.raises(ServerUnavailableError):
        train(REACH, tmp_path / "reach.onnx", minutes=5, recipe=dataclasses.replace(SMALL, reward=reward))
    assert torch.load(tmp_path / "reach.training/checkpoint.pt")["infos"]["steps"] > 0


def test_an_export_that_would_not_load_is_refused_before_training(tmp_path, monkeypatch):
    """Torch 2.6 ignores the named size of the batch, which this makes any Torch do."""
    export = torch.onnx.export
    monkeypatch.setattr(torch.onnx, "export", lambda *a, dynamic_shapes, **k: export(*a, **k))
    with pytest.raises(UnsupportedError, match=r"use Torch 2\.7 or later"):
        train(REACH, tmp_path / "reach.onnx", minutes=5, recipe=SMALL)
    assert list(tmp_path.iterdir()) == []


def test_a_full_disk_is_one_line_and_the_policy_is_kept_elsewhere(tmp_path):
    disk = tmp_path / "disk"
    disk.mkdir()
    command = in_namespace("--mount", f"mount -t tmpfs -o size=4k none '{disk}'", COMMAND)
    command += [disk / "reach.onnx", "--minutes", "0.01"]
    result = subprocess.run(command, capture_output=True, text=True, env={**os.environ, "TMPDIR": str(tmp_path)})
    (line,) = result.stderr.splitlines()
    assert (result.returncode, "the disk is full; the policy is in" in line) == (1, True)
    assert OnnxPolicy(line.split()[-1]).metadata["steps"] > 0


def test_training_contacts_nobody(tmp_path):
    addresses, files = traces_of([*COMMAND, "reach.onnx", "--minutes", "0.01"], tmp_path)
    assert addresses, "the call to its own server should have been seen"
    kernels = tmp_path / "home/.cache/trifinger-rpc/kernels"  # What it compiles is all that it may leave.
    assert (outside(addresses), [path for path in files if path.parent != kernels]) == (set(), [])
