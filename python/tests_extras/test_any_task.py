"""Training beyond the Pro's three recipes: any task, the Edu, and a start from another policy."""

import dataclasses
import subprocess
import sys
from contextlib import closing

import numpy as np
import pytest
import torch
from support import ROOT

from trifinger_rpc import InvalidArgumentError, TriFingerVectorEnv
from trifinger_rpc.policy_file import OnnxPolicy, pretrained
from trifinger_rpc.scoring import score_policy
from trifinger_rpc.training import DEFAULT_RECIPE, RECIPES, train
from trifinger_rpc.training.scales import measure_scales
from trifinger_rpc.training.shaped_env import ShapedEnv

REACH, LIFT = "TriFinger/Reach-v0", "TriFinger/CubeLift-v0"
EXAMPLES = [f"{ROOT}/examples/tasks/{name.lower()}.py:Example/{name}-v0" for name in ("Turn", "Gather")]


def small(recipe):
    return dataclasses.replace(recipe, worlds=16, minibatch=64)


@pytest.mark.parametrize("env_id", [REACH, LIFT, "TriFinger/MoveCube-v0", *EXAMPLES])
def test_the_default_features_fit_each_task(env_id):
    with closing(ShapedEnv(env_id, small(DEFAULT_RECIPE), torch.float32, seed=0)) as env:
        env.use_scales(measure_scales(env.env))
        env.restart()
        groups, rewards, *_ = env.step(torch.zeros(16, 9))
    for group in groups.values():
        assert 0.3 < group.square().mean().sqrt() < 2
    assert 0 < rewards.abs().max() < 0.1


def test_a_javascript_task_trains_and_resumes_with_its_first_scales(tmp_path):
    out, logged = tmp_path / "press.onnx", []
    settings = {"recipe": small(DEFAULT_RECIPE), "env_module": ROOT / "examples/task.js", "resume": True}
    train("Example/Press-v0", out, steps=256, log=lambda figures, _: logged.append(figures), **settings)
    assert logged[-1]["Reward/total"] == pytest.approx(logged[-1]["Train/reward"])
    assert logged[-1]["Reward/total"] < 0
    scales = OnnxPolicy(out).metadata["scales"]
    in_torch = train("Example/Press-v0", out, steps=512, **settings)
    policy = OnnxPolicy(out)
    assert policy.metadata["scales"] == scales
    observations = torch.randn(5, len(scales["mean"]))
    np.testing.assert_allclose(policy(observations), in_torch(observations).detach(), atol=1e-5)


def test_the_pros_policy_is_mirrored_for_an_edu_and_the_files_say_so(tmp_path):
    out, settings = tmp_path / "lift.onnx", {"recipe": small(RECIPES[LIFT]), "resume": True}
    train(LIFT, out, steps=256, start_from="pretrained:pro", robot="edu", **settings)
    policy = OnnxPolicy(out)
    assert (policy.robot, policy.metadata["format"]) == ("edu", 2)
    assert policy.metadata["started_from"] == pretrained(LIFT).metadata["run"]
    # Unmirrored, it succeeds in about half of the episodes.
    assert score_policy(policy, LIFT, episodes=32, simulator="fast", max_episode_steps=400).successes >= 27
    with pytest.raises(InvalidArgumentError, match="'robot': 'edu'"):
        train(LIFT, out, steps=512, robot="pro", **settings)


def test_a_refined_policy_starts_as_the_given_one(tmp_path):
    train(REACH, tmp_path / "p.onnx", steps=256, start_from="pretrained", recipe=small(RECIPES[REACH]))
    policy = OnnxPolicy(tmp_path / "p.onnx")
    assert (policy.metadata["format"], "robot" in policy.metadata["options"]) == (
        1,
        False,
    )  # As release 0.1.0 reads it.
    with closing(TriFingerVectorEnv(REACH, 4, simulator="fast", **policy.env_options)) as env:
        observations, _ = env.reset(seed=0)
    np.testing.assert_allclose(policy(observations), pretrained(REACH)(observations), atol=1e-4)


def test_a_start_that_does_not_fit_is_refused(tmp_path):
    recipe = dataclasses.replace(small(RECIPES[REACH]), actor_widths=(32, 32))
    with pytest.raises(InvalidArgumentError, match="other features or widths"):
        train(REACH, tmp_path / "p.onnx", steps=256, start_from="pretrained", recipe=recipe)


def test_the_command_trains_a_python_task_whose_policy_refuses_another_scene(tmp_path):
    task, out = f"{ROOT}/examples/tasks/roll.py:Example/Roll-v0", tmp_path / "roll.onnx"
    subprocess.run([sys.executable, "-m", "trifinger_rpc.train", task, "--steps", "1", "--out", out], check=True)
    events = b"".join(path.read_bytes() for path in tmp_path.glob("roll.training/events*"))
    assert b"Reward/near" in events
    assert b"Reward/reach" in events
    policy, brief = OnnxPolicy(out), {"episodes": 1, "max_episode_steps": 2, "simulator": "fast"}
    assert str(ROOT) not in policy.metadata["command"]
    ball = {"shape": "sphere", "radius_m": 0.03, "mass_kg": 0.06}
    assert score_policy(policy, task, objects=[ball], **brief).episodes[0].steps == 2
    with pytest.raises(InvalidArgumentError, match=r"trained with the objects .*0\.03.* not .*0\.025"):
        score_policy(policy, task, objects=[{**ball, "radius_m": 0.025}], **brief)
