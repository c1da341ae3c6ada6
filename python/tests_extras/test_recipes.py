"""Features, rewards and the update compute what released checkpoints were trained with."""

import copy
import dataclasses
from contextlib import closing

import numpy as np
import pytest
import torch
from rsl_rl.algorithms import PPO
from rsl_rl.modules import GaussianDistribution
from support import RELEASE

from trifinger_rpc import InvalidArgumentError
from trifinger_rpc.training import RECIPES, RslRlEnv, State, rewards, train
from trifinger_rpc.training.networks import SharedMlp
from trifinger_rpc.training.optimizer import MuonAndAdam
from trifinger_rpc.training.shaped_env import POLICY_OPTIONS, ShapedEnv
from trifinger_rpc.training.trainer import _create_runner

PUSH, LIFT = "TriFinger/CubePush-v0", "TriFinger/CubeLift-v0"


def small(env_id, **changes):
    return dataclasses.replace(RECIPES[env_id], worlds=16, minibatch=64, **changes)


def released(env_id):
    """Twelve moments of the pretrained policy's episodes, with what edefbd1's recipe made of them."""
    prefix = env_id.split("/")[1] + "."
    with np.load(RELEASE / "recipes.npz") as file:
        arrays = {key.removeprefix(prefix): torch.from_numpy(file[key]) for key in file if key.startswith(prefix)}
    with closing(RslRlEnv(env_id, 1, simulator="fast", **POLICY_OPTIONS)) as env:
        return arrays, env.columns


@pytest.mark.parametrize("env_id", ["TriFinger/Reach-v0", PUSH, LIFT])
def test_features_and_rewards_are_the_released_ones(env_id):
    recipe, (expected, columns) = RECIPES[env_id], released(env_id)
    truth = State(expected["observations"], columns, expected.get("true_state"))
    actual = {
        "actor": recipe.features.actor(State(expected["observations"], columns)),
        "critic": recipe.features.critic(truth),
        "reward": recipe.reward(truth),
    }
    torch.testing.assert_close(actual, {key: expected[key] for key in actual}, rtol=0, atol=1e-4)


@pytest.mark.parametrize(
    ("env_id", "at_the_goal"),
    [
        (PUSH, {"near": 0.5, "arrived": 1}),
        (LIFT, {"turned": 2.2, "airborne": 0.4, "near": 1, "very_near": 0.5, "arrived": 1}),
    ],
)
def test_a_cube_held_at_its_goal_earns_each_weight_and_less_elsewhere(env_id, at_the_goal):
    columns = {"robot_observation.fingertip_position": slice(0, 9)}
    goal = torch.tensor([[0.02, 0, 0.08]])
    if env_id == LIFT:
        columns["desired_goal.object_keypoints"] = slice(9, 33)
        sides = torch.tensor([0.0325, -0.0325])
        goals = goal + torch.cartesian_prod(sides, sides, sides).flip(1)
    else:
        columns["desired_goal.object_position"], goals = slice(9, 12), goal

    def terms(away_m=0.0, tips_m=0.04, turn=(0.0, 0, 0, 1)):
        cube = goal + torch.tensor([away_m, 0, 0])
        observation = torch.cat([cube + tips_m * torch.eye(3), goals]).reshape(1, -1)
        truth = State(observation, columns, torch.cat([cube, torch.tensor([turn])], 1))
        return {name: value.item() for name, value in rewards.terms_of(RECIPES[env_id].reward, truth).items()}

    best = terms()
    assert best == pytest.approx({**at_the_goal, "distance": 0, "aloof": 0}, abs=2e-3)
    assert sum(best.values()) > sum(terms(away_m=0.01).values()) > sum(terms(away_m=0.1).values())
    assert terms(tips_m=0.145)["aloof"] == pytest.approx(-0.4 if env_id == PUSH else -0.42)
    assert (terms(turn=(0.0, 0, 0.6, 0.8))["arrived"] < 0.01) == (env_id == LIFT)


@pytest.mark.parametrize(
    ("reward", "names"),
    [
        (rewards.push, {"near", "arrived", "distance", "aloof"}),
        (lambda truth: {"push": rewards.push(truth), "calm": -truth["action"].abs().mean(1)}, {"push", "calm"}),
    ],
)
def test_each_term_is_logged(tmp_path, reward, names):
    logged = []
    train(PUSH, tmp_path / "p.onnx", steps=512, recipe=small(PUSH, reward=reward), log=lambda f, _: logged.append(f))
    terms = {key.removeprefix("Reward/"): mean for key, mean in logged[-1].items() if key.startswith("Reward/")}
    assert terms.keys() == names
    assert sum(terms.values()) == pytest.approx(logged[-1]["Train/reward"], abs=0.05)


@pytest.mark.parametrize(
    ("term", "message"), [(torch.zeros(16, 1), r"is \(16, 1\)"), (1.0, "is float"), (torch.zeros(16).log(), "is NaN")]
)
def test_a_bad_term_is_named(tmp_path, term, message):
    recipe = small(PUSH, reward=lambda _: {"good": torch.zeros(16), "bad": term})
    with pytest.raises(InvalidArgumentError, match=f"'bad' {message}"):
        train(PUSH, tmp_path / "push.onnx", recipe=recipe)


def test_bfloat16_gives_the_outputs_and_gradients_of_float32():
    torch.manual_seed(0)
    network = SharedMlp(60, 9, (48, 32), copies=3)
    for parameter in network.parameters():
        torch.nn.init.normal_(parameter, std=0.2)
    features = torch.randn(256, 60).bfloat16()

    def results(values):
        outputs = network(values)
        return outputs, *torch.autograd.grad(outputs.square().sum(), list(network.parameters()))

    for rough, exact in zip(results(features), results(features.float()), strict=True):
        assert (rough - exact).norm() < 0.03 * exact.norm()


def test_the_update_is_that_of_rsl_rl():
    recipe = small(PUSH, rollout_steps=16)
    with closing(ShapedEnv(PUSH, recipe, torch.float32, seed=0)) as env:
        runner = _create_runner(env, recipe, "cpu", torch.float32)
        runner.learn(1)
    ours = runner.alg
    ours.actor.distribution._distribution = None  # A result with a gradient cannot be copied.
    theirs = copy.deepcopy(ours.actor), copy.deepcopy(ours.critic), copy.copy(ours.storage)
    theirs[0].distribution.__class__ = GaussianDistribution
    del theirs[2].mini_batch_generator
    theirs = PPO(*theirs, num_mini_batches=4, schedule="fixed", use_clipped_value_loss=False, **recipe.ppo)
    for algorithm in (ours, theirs):
        algorithm.optimizer = torch.optim.SGD([*algorithm.actor.parameters(), *algorithm.critic.parameters()], lr=0.01)
        torch.manual_seed(0)
        algorithm.update()
    torch.testing.assert_close(ours.actor.state_dict(), theirs.actor.state_dict())
    torch.testing.assert_close(ours.critic.state_dict(), theirs.critic.state_dict())


def test_muon_moves_each_matrix_along_its_own_gradient_s_singular_vectors():
    torch.manual_seed(0)
    matrices = [torch.zeros(shape, requires_grad=True) for shape in ((48, 16), (24, 64))]
    gradients = [scale * torch.randn_like(matrix) for scale, matrix in zip((1e-3, 10), matrices, strict=True)]
    for matrix, gradient in zip(matrices, gradients, strict=True):
        matrix.grad = gradient
    MuonAndAdam(matrices, torch.float32).step()
    for matrix, gradient in zip(matrices, gradients, strict=True):
        left, _, right = torch.linalg.svd(gradient, full_matrices=False)
        assert torch.cosine_similarity(matrix.flatten(), -(left @ right).flatten(), 0) > 0.97
        assert matrix.square().mean().sqrt().item() == pytest.approx(0.4e-3, rel=0.25)
