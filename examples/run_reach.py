"""Runs the policy from train_reach.py: on a private simulator, or on whatever robot is at --address."""

import argparse

import gymnasium

from trifinger_rpc.needs import needs_of
from trifinger_rpc.policies import load_policy

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("policy", nargs="?", default="ppo_reach.zip")
parser.add_argument("--address", metavar="HOST:PORT")
parser.add_argument("--episodes", type=int, default=5)
arguments = parser.parse_args()

policy = load_policy(arguments.policy)
with gymnasium.make("TriFinger/Reach-v0", address=arguments.address, **needs_of(policy).options) as env:
    policy(env.observation_space.sample())  # Torch's first call is slow, and a real robot would not wait for it.
    for seed in range(arguments.episodes):
        observation, info = env.reset(seed=seed)
        terminated = truncated = False
        while not (terminated or truncated):
            observation, reward, terminated, truncated, info = env.step(policy(observation))
        if terminated:
            raise SystemExit(f"the robot stopped: {info['error']}")
        print(f"episode {seed}: final fingertip error {-1000 * float(reward):.1f} mm")
