import gymnasium
import numpy as np
import pytest
from support import MOVE_CUBE, PUSH, REACH, realtime

from trifinger_rpc import (
    InvalidArgumentError,
    LimitExceededError,
    ResetNeededError,
    TriFingerEnv,
    TriFingerError,
    UnsupportedError,
)


def test_an_unknown_id(lockstep_server):
    with pytest.raises(InvalidArgumentError, match="did you mean TriFinger/CubePush-v0"):
        TriFingerEnv("TriFinger/CubePsh-v0", lockstep_server.address)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"step_sise": 5}, "step_sise"),
        ({"step_size": 0}, "step_size"),
        ({"step_size": float("nan")}, "step_size is NaN"),
        ({"action_type": "velocity"}, "action_type"),
        ({"randomization": {"friction": object()}}, "randomization.friction"),
        ({"env_module": "task.js"}, "--env"),
        ({"address": "nowhere"}, "HOST:PORT"),
        ({"count": 0}, "num_envs"),
        ({"count": 2, "autoreset_mode": "always"}, "SameStep"),
    ],
)
def test_bad_options(make, options, message):
    with pytest.raises(InvalidArgumentError, match=message):
        make(PUSH, **options)


def test_too_many_worlds(make):
    with pytest.raises(LimitExceededError, match="too many"):
        make(PUSH, 1_000_000)


@realtime
def test_a_realtime_server_has_one_world(make, server):
    with pytest.raises((UnsupportedError, LimitExceededError), match="lockstep"):
        make(PUSH, 2, address=server.address)


def test_step_before_reset_and_after_close(make):
    env = make(PUSH)
    with pytest.raises(ResetNeededError, match="reset") as caught:
        env.step(np.zeros(9))
    assert isinstance(caught.value, gymnasium.error.ResetNeeded)
    env.close()
    with pytest.raises(TriFingerError, match=r"environment .* is closed"):
        env.step(np.zeros(9))


REFUSED = [
    (lambda env: env.step(np.zeros(9)), r"shape \(9,\); it must have shape \(2, 9\)"),
    (lambda env: env.step(np.zeros((9, 2))), r"shape \(9, 2\)"),
    (lambda env: env.step(None), "real numbers"),
    (lambda env: env.step({"torque": np.zeros((2, 9))}), "real numbers"),
    (lambda env: env.step([[0] * 9, [0] * 8 + [np.nan]]), r"action\[8\] of world 1 is NaN"),
    (lambda env: env.step(np.full((2, 9), np.inf)), "finite"),
    (lambda env: env.reset(options={"goal": {"position": [1, 0, 0.0325]}}), "goal"),
    (lambda env: env.reset(options={"goal": {"position": [np.nan, 0, 0.0325]}}), r"goal.position\[0\] is NaN"),
    (lambda env: env.reset(options={"gaol": 1}), "gaol"),
    (lambda env: env.reset(options={"joint_positions": np.full(9, 3)}), "joint_positions"),
    (lambda env: env.reset(options={"goal_file": "missing.json"}), "cannot read"),
    (lambda env: env.reset(options={"goal_file": __file__}), "not valid JSON"),
    (lambda env: env.reset(options={"reset_mask": [0, 1]}), "booleans"),
    (lambda env: env.reset(options="goal"), "dictionary"),
    (lambda env: env.reset(seed=[1, -1]), "seed is -1"),
    (lambda env: env.reset(seed=[1, 2, 3]), "one per world"),
    (lambda env: env.reset(seed=1.5), "integer"),
    (lambda env: env.restore_state([env.save_state()[1], b"junk"]), "state"),
    (lambda env: env.restore_state("junk"), "save_state"),
    (lambda env: env.compute_reward(np.zeros((2, 7)), np.zeros((3, 7))), "alike"),
    (lambda env: env.compute_reward({"position": [0, 0, 0]}, np.zeros(7)), "orientation"),
]


@pytest.mark.parametrize(("call", "message"), REFUSED)
def test_a_refusal_changes_no_world(make, call, message):
    env = make(MOVE_CUBE, 2, action_type="torque")
    env.reset(seed=0)
    env.step(np.full((2, 9), 0.1))
    before = env.save_state()
    with pytest.raises(InvalidArgumentError, match=message):
        call(env)
    assert env.save_state() == before
    env.step(np.zeros((2, 9)))


def test_a_dictionary_action_needs_its_keys(make):
    with pytest.raises(InvalidArgumentError, match=r"keys \['position', 'torque'\]"):
        make(REACH, action_type="torque_and_position").step({"torque": np.zeros(9)})


def test_a_goal_file_of_another_difficulty(make, tmp_path):
    path = tmp_path / "goal.json"
    path.write_text('{"difficulty": 4}')
    with pytest.raises(InvalidArgumentError, match="has difficulty 4, but the environment has 1"):
        make(MOVE_CUBE).reset(options={"goal_file": path})


@pytest.mark.parametrize("count", [None, 2])
def test_an_unknown_option_is_also_an_unexpected_keyword(make, count):
    with pytest.raises(TypeError, match=r"unexpected keyword argument 'stepsize'.*did you mean step_size") as refusal:
        make(REACH, count, stepsize=1)
    assert isinstance(refusal.value, InvalidArgumentError)
