import dataclasses
import signal
import subprocess
import sys
import time
from contextlib import closing

import numpy as np
import pytest
import torch
from rsl_rl.runners import OnPolicyRunner

from trifinger_rpc import InvalidArgumentError, TriFingerVectorEnv
from trifinger_rpc.policy_file import OnnxPolicy
from trifinger_rpc.scoring import score_policy
from trifinger_rpc.training import RECIPES, RslRlEnv, train

REACH, LIFT = "TriFinger/Reach-v0", "TriFinger/CubeLift-v0"


def test_reach_improves_and_survives_ctrl_c_and_resuming(tmp_path):
    out, checkpoint = tmp_path / "reach.onnx", tmp_path / "reach.training/checkpoint.pt"
    command = [sys.executable, "-m", "trifinger_rpc.train", REACH, "--out", out, "--no-progress"]
    with subprocess.Popen([*command, "--minutes", "30"]) as process:
        while not checkpoint.exists() and process.poll() is None:
            time.sleep(0.2)
        process.send_signal(signal.SIGINT)
    assert process.returncode == 0
    first = OnnxPolicy(out).metadata

    subprocess.run([*command, "--resume", "--steps", str(first["steps"] + 500_000)], check=True)
    policy = OnnxPolicy(out)
    assert policy.metadata["steps"] > first["steps"]
    assert policy.metadata["command"].startswith(first["command"] + " && ")
    assert list(checkpoint.parent.glob("events.out.tfevents*"))
    idle = score_policy(lambda _: np.zeros(9), REACH, episodes=16, **policy.env_options)
    assert score_policy(policy, REACH, episodes=16).return_mean > idle.return_mean / 2


def test_with_steps_the_seed_alone_decides_the_policy(tmp_path):
    recipe = dataclasses.replace(RECIPES[LIFT], worlds=64, rollout_steps=4, minibatch=128, episode_steps=10)

    def weights(name, **more):
        return train(LIFT, tmp_path / name, steps=3000, recipe=recipe, progress=False, **more).state_dict()

    first = weights("first.onnx", seed=1)
    torch.testing.assert_close(weights("slow.onnx", seed=1, log=lambda *_: time.sleep(0.1)), first, rtol=0, atol=0)
    assert not torch.equal(weights("other.onnx", seed=2)["network.head.bias"], first["network.head.bias"])
    assert OnnxPolicy(tmp_path / "first.onnx").metadata["steps"] == 12 * 256

    with pytest.raises(InvalidArgumentError, match="has had 3,072 steps"):
        train(LIFT, tmp_path / "first.onnx", steps=2000, recipe=recipe, resume=True)
    logged = []
    train(LIFT, tmp_path / "first.onnx", steps=3500, recipe=recipe, resume=True, log=lambda _, n: logged.append(n))
    assert logged == [13 * 256, 14 * 256]


@pytest.mark.parametrize("env_id", [REACH, LIFT])
def test_onnx_and_torch_agree(tmp_path, env_id):
    recipe = dataclasses.replace(RECIPES[env_id], worlds=16, minibatch=64, reward=lambda truth: truth["action"][:, 0])
    in_torch = train(env_id, tmp_path / "policy.onnx", minutes=0.01, recipe=recipe, progress=False)
    in_onnx = OnnxPolicy(tmp_path / "policy.onnx")
    with closing(TriFingerVectorEnv(env_id, 37, simulator="fast", **in_onnx.env_options)) as env:
        env.reset(seed=0)
        for _ in range(20):
            observations = env.step(env.action_space.sample())[0]
    expected = in_torch(torch.from_numpy(observations)).detach().numpy()
    assert np.abs(expected).max() > 0.01
    np.testing.assert_allclose(in_onnx(observations), expected, atol=1e-4)
    np.testing.assert_allclose(in_onnx(observations[3]), expected[3], atol=1e-4)


def test_a_failed_start_leaves_nothing_and_a_resumed_training_stays_what_it_was(tmp_path):
    out = tmp_path / "reach.onnx"
    recipe = dataclasses.replace(RECIPES[REACH], worlds=16, minibatch=64)
    broken = dataclasses.replace(recipe, reward=lambda truth: truth["action"][:, 0] * np.nan)
    with pytest.raises(InvalidArgumentError, match=r"reward .* NaN"):
        train(REACH, out, minutes=0.01, recipe=broken, progress=False)
    assert list(tmp_path.iterdir()) == []

    train(REACH, out, minutes=0.001, recipe=recipe, progress=False, step_size=np.int64(10))
    assert OnnxPolicy(out).env_options["step_size"] == 10
    with pytest.raises(InvalidArgumentError, match="give more than that"):
        train(REACH, out, minutes=0.002, recipe=recipe, resume=True)
    with pytest.raises(InvalidArgumentError, match="has the seed 0, not 5"):
        train(REACH, out, minutes=5, seed=5, recipe=recipe, resume=True)
    with pytest.raises(InvalidArgumentError, match="another recipe"):
        train(REACH, out, minutes=5, recipe=broken, resume=True)
    checkpoint = tmp_path / "reach.training/checkpoint.pt"
    checkpoint.write_bytes(checkpoint.read_bytes()[:5000])
    with pytest.raises(InvalidArgumentError, match="damaged"):
        train(REACH, out, minutes=5, recipe=recipe, resume=True)


def test_the_adapter_serves_rsl_rl_s_own_models_with_staggered_episodes():
    settings = {
        "algorithm": {"class_name": "PPO"},
        "actor": {"class_name": "MLPModel", "distribution_cfg": {"class_name": "GaussianDistribution"}},
        "critic": {"class_name": "MLPModel"},
        "obs_groups": {"actor": ["policy"], "critic": ["policy", "true_state"]},
        "num_steps_per_env": 13,
    }
    with closing(RslRlEnv(LIFT, 32, seed=0, simulator="fast", true_state=True, max_episode_steps=10)) as env:
        OnPolicyRunner(env, settings).learn(1, init_at_random_ep_len=True)
        ends = []
        for _ in range(10):
            groups, _, dones, extras = env.step(torch.zeros(32, 9))
            assert torch.equal(extras["time_outs"], dones)
            torch.testing.assert_close(groups["true_state"][:, 3:7].norm(dim=1), torch.ones(32))
            ends.append(int(dones.sum()))
    assert sum(ends) == 32
    assert max(ends) < 16
