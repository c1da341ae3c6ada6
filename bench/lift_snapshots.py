"""Prints what the cameras saw of an expert's lift episodes: for each frame, nine joint angles and the cube's pose.

Usage: lift_snapshots.py POLICY FIRST_SEED EPISODES FRAMES_PER_EPISODE
"""

import json
import sys

import gymnasium

from trifinger_rpc.policies import Policy, load_policy

STEP_S = 0.02


def snapshots_of(env: gymnasium.Env, policy: Policy, seed: int, count: int) -> list[list[float]]:
    observation, _ = env.reset(seed=seed)
    joints: list[list[float]] = []
    snapshots: list[list[float]] = []
    last_age_s = 0.0
    while len(snapshots) < count:
        camera = observation["camera_observation"]
        joints.append(observation["robot_observation"]["position"].tolist())
        age_s = float(camera["delay"][0])
        if age_s < last_age_s:
            at_capture = joints[-1 - round(age_s / STEP_S)]
            snapshots.append([*at_capture, *camera["object_position"].tolist(), *camera["object_orientation"].tolist()])
        last_age_s = age_s
        observation, *_ = env.step(policy(gymnasium.spaces.flatten(env.observation_space, observation)))
    return snapshots


def main() -> None:
    policy = load_policy(sys.argv[1])
    first_seed, episodes, count = map(int, sys.argv[2:])
    with gymnasium.make("TriFinger/CubeLift-v0", flatten_obs=False) as env:
        print(json.dumps([snapshots_of(env, policy, first_seed + i, count) for i in range(episodes)]))


if __name__ == "__main__":
    main()
