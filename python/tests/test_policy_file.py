import json
import subprocess
import sys
import tracemalloc

import gymnasium
import numpy as np
import pytest
from hatchling.metadata.core import ProjectMetadata
from packaging.requirements import Requirement
from support import ROOT, serve

from trifinger_rpc import InvalidArgumentError, UnsupportedError
from trifinger_rpc._transport.wire import field_header
from trifinger_rpc.policies import load_policy
from trifinger_rpc.scoring import score_policy

REACH, PUSH, LIFT = (f"TriFinger/{name}-v0" for name in ("Reach", "CubePush", "CubeLift"))
PRETRAINED = ROOT / "python/src/trifinger_rpc/pretrained"


def command(module, *arguments):
    return subprocess.run([sys.executable, "-m", f"trifinger_rpc.{module}", *arguments], capture_output=True, text=True)


@pytest.mark.parametrize("robot", ["pro", "edu"])
@pytest.mark.parametrize(("env_id", "least"), [(REACH, 7), (PUSH, 7), (LIFT, 6)])
def test_the_pretrained_policies_are_small_and_succeed(lockstep_server, env_id, least, robot):
    policy = load_policy("pretrained", env_id, robot)
    assert (policy.robot, len(policy.content) < 500_000) == (robot, True)
    assert policy.metadata["command"].startswith(f"python -m trifinger_rpc.train {env_id}")
    score = score_policy(policy, env_id, episodes=8, address=lockstep_server.address, simulator="fast", robot=robot)
    assert score.successes >= least


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("MoveCube", {"difficulty": 1}),
        ("MoveCube", {"difficulty": 4}),
        ("CubeTrajectory", {}),
        ("MoveCuboid", {"difficulty": 4}),
        ("StackCubes", {}),
    ],
)
def test_the_policies_that_carry_things_succeed(lockstep_server, name, options):
    env_id, where = f"TriFinger/{name}-v0", {"address": lockstep_server.address, "simulator": "fast"}
    score = score_policy(
        load_policy("pretrained", env_id), env_id, episodes=8, max_episode_steps=500, **where, **options
    )
    assert score.successes >= 6


def test_a_server_s_robot_picks_the_pretrained_policy_and_refuses_another_s():
    with serve("--mode", "realtime", "--robot", "edu", "--object", "none") as server:
        where = ["--address", server.address, "--episodes", "1", "--option", "max_episode_steps=5"]
        refused = command("evaluate", REACH, PRETRAINED / "Reach-v0.onnx", *where)
        assert "it is for the robot pro, not edu" in refused.stderr
        with pytest.raises(UnsupportedError, match="this server's robot is edu"):
            gymnasium.make(REACH, address=server.address, **load_policy("pretrained", REACH).env_options)
        assert (
            json.loads(command("evaluate", REACH, "pretrained", *where, "--json").stdout)["options"]["robot"] == "edu"
        )
    refused = command("evaluate", REACH, PRETRAINED / "Reach-v0.edu.onnx", "--robot", "pro")
    assert "it is for the robot edu, not pro" in refused.stderr


def test_typescript_runs_the_same_file(lockstep_server):
    example = ["node", ROOT / "dist/examples/run-policy.js", PRETRAINED / "Reach-v0.onnx", lockstep_server.address]
    (episode,) = score_policy(
        load_policy("pretrained", REACH), REACH, episodes=1, address=lockstep_server.address
    ).episodes
    assert subprocess.check_output(example, text=True) == f"{REACH}: success, return {episode.total_reward:.1f}\n"


def test_what_is_no_policy_for_the_task_is_refused(tmp_path):
    model = (PRETRAINED / "Reach-v0.onnx").read_bytes()
    newer = json.dumps({"format": 3}).encode()
    entry = field_header(1, 13) + b"trifinger_rpc" + field_header(2, len(newer)) + newer
    deep = field_header(1, 13) + b"trifinger_rpc" + field_header(2, 100_000) + b"[" * 100_000
    unnamed = model.replace(b"trifinger_rpc\x12", b"somebody_else\x12")
    for content, message in [
        (b"", "not a policy"),
        (model[:1000], "cannot load it"),
        (unnamed + field_header(14, len(deep)) + deep, "nested more than 64"),
        (unnamed, "lacks the metadata"),
        (unnamed + field_header(14, len(entry)) + entry, "has format 3"),
        (model.replace(b'"step_size"', b'"address"  ', 1), "its options hold 'address'"),
        (model, f"was trained for {REACH}, not {PUSH}"),
    ]:
        (tmp_path / "policy.onnx").write_bytes(content)
        with pytest.raises(InvalidArgumentError, match=message):
            load_policy(tmp_path / "policy.onnx", PUSH)
    with pytest.raises(InvalidArgumentError, match="has no pretrained policy"):
        load_policy("pretrained", "TriFinger/RearrangeDice-v0")


@pytest.mark.parametrize(("name", "limit"), [("huge.onnx", "256 MiB"), ("huge.json", "32 MiB")])
def test_a_huge_file_is_refused_unread(tmp_path, name, limit):
    with open(tmp_path / name, "wb") as file:
        file.truncate(2**30)
    tracemalloc.start()
    with pytest.raises(InvalidArgumentError, match=f"larger than {limit}"):
        load_policy(tmp_path / name)
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak_bytes < 2**24


def test_repr_names_the_file_and_the_task():
    path = PRETRAINED / "Reach-v0.onnx"
    assert repr(load_policy(path)) == f"<OnnxPolicy '{path}' for {REACH}>"


@pytest.mark.parametrize(
    ("system", "machine", "python", "has_a_build"),
    [
        ("darwin", "x86_64", "3.13", True),
        ("darwin", "x86_64", "3.14", False),
        ("darwin", "arm64", "3.14", True),
        ("linux", "x86_64", "3.14", True),
        ("linux", "aarch64", "3.10", True),
        ("linux", "armv7l", "3.11", False),
        ("win32", "AMD64", "3.10", True),
        ("win32", "ARM64", "3.10", False),
        ("win32", "ARM64", "3.11", True),
        ("win32", "x86", "3.11", False),
    ],
)
def test_onnx_runtime_is_required_only_where_it_can_be_installed(system, machine, python, has_a_build):
    required = map(Requirement, ProjectMetadata(str(ROOT / "python"), None).core.dependencies)
    (marker,) = (one.marker for one in required if one.name == "onnxruntime")
    assert (
        marker.evaluate({"sys_platform": system, "platform_machine": machine, "python_version": python}) == has_a_build
    )


def test_without_onnx_runtime_a_policy_says_what_it_needs(monkeypatch):
    monkeypatch.setitem(sys.modules, "onnxruntime", None)
    with pytest.raises(UnsupportedError, match="pip install onnxruntime"):
        load_policy("pretrained", REACH)


def test_nan_ends_its_own_episode_before_any_motion(lockstep_server):
    calls = iter(range(1000))

    def policy(_observation):
        return np.full(9, np.nan if next(calls) == 4 else 0.0)

    score = score_policy(
        policy, REACH, episodes=2, address=lockstep_server.address, action_type="torque", max_episode_steps=5
    )
    assert [(episode.steps, episode.error) for episode in score.episodes] == [
        (2, "the policy's action holds NaN or an infinite value"),
        (5, None),
    ]


def test_a_world_that_stays_nan_does_not_hold_up_the_others(lockstep_server):
    calls = []

    def policy(_observation):
        calls.append(1)
        return np.full(9, np.nan if len(calls) % 2 else 0.0)

    options = {"action_type": "torque", "max_episode_steps": 5}
    score = score_policy(policy, REACH, episodes=4, num_envs=2, address=lockstep_server.address, **options)
    assert [episode.steps for episode in score.episodes] == [0, 5, 0, 0]
    assert len(calls) == 2 * 5


def test_an_interrupted_scoring_tells_what_it_had(lockstep_server):
    calls = iter(range(1000))

    def policy(_observation):
        if next(calls) == 7:
            raise KeyboardInterrupt
        return np.zeros(9)

    options = {"action_type": "torque", "max_episode_steps": 3}
    with pytest.warns(UserWarning, match="cut short at 0 of 2 successes"), pytest.raises(KeyboardInterrupt):
        score_policy(policy, REACH, episodes=4, num_envs=1, address=lockstep_server.address, **options)


def test_training_refuses_a_bad_output_at_once(tmp_path):
    (tmp_path / "taken.onnx").write_text("mine")
    for name, flags, message in [
        ("taken.onnx", [], "exists; use another name"),
        ("nowhere/new.onnx", [], "cannot write"),
        ("new.pt", [], "must end in .onnx"),
        ("taken.onnx", ["--resume"], "to resume"),
    ]:
        result = command("train", REACH, "--out", tmp_path / name, *flags)
        assert (result.returncode, message in result.stderr) == (1, True)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("taken.onnx", "mine")]


def test_training_names_the_missing_extra(tmp_path):
    script = (
        "import runpy, sys; sys.modules['torch'] = None; runpy.run_module('trifinger_rpc.train', run_name='__main__')"
    )
    result = subprocess.run([sys.executable, "-c", script, REACH, "--out", tmp_path / "new.onnx"], capture_output=True)
    assert b"pip install 'trifinger-rpc[train]'" in result.stderr
