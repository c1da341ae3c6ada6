"""Training beyond the Pro's three recipes: any task, the Edu, and a start from another policy."""

import dataclasses
import subprocess
import sys
from contextlib import closing

import numpy as np
import pytest
import torch
from support import ROOT

from trifinger_rpc import InvalidArgumentError, Task, TriFingerVectorEnv, register_task
from trifinger_rpc.policy_file import OnnxPolicy, pretrained
from trifinger_rpc.scoring import score_policy
from trifinger_rpc.training import DEFAULT_RECIPE, RECIPES, State, train
from trifinger_rpc.training.own_reward import OwnReward
from trifinger_rpc.training.scales import Scales, measure_scales
from trifinger_rpc.training.shaped_env import ShapedEnv
from trifinger_rpc.training.solids import Shape, Solid
from trifinger_rpc.training.warm_start import _read_weights

REACH, LIFT, STACK = "TriFinger/Reach-v0", "TriFinger/CubeLift-v0", "TriFinger/StackCubes-v0"
FINGERS_M = np.array([[0.086, 0.061, 0], [0.01, -0.105, 0], [-0.096, 0.044, 0]])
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


class Point(Task):
    """No object, and a goal that is a dictionary."""

    objects = "none"
    episode_s = 2

    def start(self, rng):
        return {"goal": {"tips": 0.5 * FINGERS_M + rng.uniform([-0.02, -0.02, 0.04], [0.02, 0.02, 0.1], (3, 3))}}

    def reward(self, state, goal):
        return {"near": -np.linalg.norm(state.tip_positions - goal["tips"], axis=-1).sum(-1)}

    def success(self, state, goal):
        return (np.linalg.norm(state.tip_positions - goal["tips"], axis=-1) < 0.02).all(-1)


def test_the_default_recipe_learns_a_task_in_python(tmp_path):
    register_task("Test/Point-v0", Point)
    recipe = dataclasses.replace(DEFAULT_RECIPE, worlds=256, minibatch=512)
    train("Test/Point-v0", tmp_path / "p.onnx", steps=150_000, recipe=recipe, progress=False)
    assert score_policy(OnnxPolicy(tmp_path / "p.onnx"), "Test/Point-v0", episodes=20).successes >= 17


@pytest.mark.parametrize("mean", [-3, 3])
def test_it_pays_neither_to_give_up_nor_to_linger_before_a_success(mean):
    own = OwnReward(Scales([], [], reward_mean=mean, reward_spread=1), [], discount=0.9)
    rewards, succeeded = mean + torch.tensor([-1.0, 0.9, 1.0]), torch.tensor([False, False, True])
    bad, near, done = shaped = own.of_step(rewards, succeeded, State(torch.zeros(3, 0), {}), share=0)
    after = own.after_end(shaped, succeeded)
    assert after[0] <= 9 * bad + 1e-4
    assert done + after[2] > 10 * near


class Alive(Task):
    step_size = 10

    def reward(self, state, goal):
        return {"alive": np.full(len(state.joint_positions), 0.1)}


def test_a_task_keeps_its_own_settings_and_a_constant_reward_its_size():
    register_task("Test/Alive-v0", Alive, randomization={"object_mass": [0.5, 2]})
    with closing(ShapedEnv("Test/Alive-v0", small(DEFAULT_RECIPE), torch.float32, seed=0)) as env:
        assert (env.cfg["step_size"], env.cfg["randomization"]) == (10, {"object_mass": [0.5, 2]})
        assert measure_scales(env.env).reward_spread == pytest.approx(0.1)


@pytest.mark.parametrize(
    ("keys", "gap_m"),
    [
        ({"shape": "sphere", "radius_m": 0.03}, [0.07, 0, 0]),
        ({"shape": "box", "size_m": [0.02, 0.04, 0.08]}, [0.06, 0, 0]),
        ({"shape": "capsule", "radius_m": 0.01, "length_m": 0.1}, [0.05, 0, 0]),
    ],
)
def test_a_tip_s_gap_is_to_the_surface_of_a_turned_object(keys, gap_m):
    z_along_x = torch.tensor([[0, 0.5**0.5, 0, 0.5**0.5]])
    solid = Solid(Shape.of(keys), torch.tensor([[0.1, 0.2, 0.3]]), z_along_x, torch.zeros(1, 6))
    gaps_m = solid.gaps(torch.tensor([[[0.2, 0.2, 0.3], [0.101, 0.2, 0.3]]]))
    np.testing.assert_allclose(gaps_m[0], [gap_m, [0, 0, 0]], atol=1e-6)


def test_a_recipe_with_a_parent_starts_as_the_lift_policy(tmp_path):
    out = tmp_path / "stack.onnx"
    trained = train(STACK, out, steps=1, recipe=small(RECIPES[STACK]), progress=False)
    assert OnnxPolicy(out).metadata["started_from"] == pretrained(LIFT).metadata["run"]
    first, lift = trained.network.hidden[0].weight, _read_weights(pretrained(LIFT).content)["hidden.0.weight"]
    assert torch.equal(first[:, : lift.shape[1]], lift)
    assert first.shape[1] > lift.shape[1]
    assert not first[:, lift.shape[1] :].any()
    with pytest.raises(InvalidArgumentError, match="other widths than the recipe"):
        train(
            STACK, tmp_path / "p.onnx", steps=1, recipe=dataclasses.replace(small(RECIPES[STACK]), actor_widths=(32,))
        )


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
