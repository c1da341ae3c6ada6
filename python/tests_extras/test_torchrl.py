from contextlib import closing

import pytest
from support import PUSH, REACH
from torchrl.envs import GymEnv


@pytest.mark.parametrize(("env_id", "frame_skip"), [(REACH, 1), (PUSH, 2)])
def test_gym_env_makes_an_environment_and_rolls_it_out(env_id, frame_skip):
    with closing(GymEnv(f"trifinger_rpc:{env_id}", simulator="fast", frame_skip=frame_skip)) as env:
        assert env.rollout(3)["next", "reward"].shape == (3, 1)
