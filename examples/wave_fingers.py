"""Waves the three fingers for two seconds. The robot is at TRIFINGER_ADDRESS, by default 127.0.0.1:50051."""

import numpy as np

from trifinger_rpc import Action, TriFingerPlatformFrontend

with TriFingerPlatformFrontend() as robot:
    t = 0
    while t < 2000:
        target = robot.info.initial_position_rad + 0.1 * (1 - np.cos(2 * np.pi * t / 1000))
        t = robot.append_desired_action(Action(position=target))
        observation = robot.get_robot_observation(t)
    print(f"joint positions at step {t}: {observation.position.round(2)}")
