"""Draws a circle with each fingertip, and prints how closely they followed it.

The path is planned with inverse kinematics and sent as one batch, so its timing does not depend on this process.
The robot is at TRIFINGER_ADDRESS, by default 127.0.0.1:50051.
"""

import numpy as np

from trifinger_rpc import Action, TriFingerPlatformFrontend

RADIUS_M = 0.02
WAYPOINTS = 50
STEPS_PER_WAYPOINT = 20

with TriFingerPlatformFrontend() as robot:
    start = robot.forward_kinematics(robot.info.initial_position_rad)
    angles = np.linspace(0, 2 * np.pi, WAYPOINTS)
    path = [start + RADIUS_M * np.array([np.sin(angle), 1 - np.cos(angle), 0]) for angle in angles]

    actions = []
    position = robot.info.initial_position_rad
    for tips in path:
        position, errors_m = robot.inverse_kinematics(tips, initial_guess=position)
        if errors_m.max() > 0.001:
            raise SystemExit(f"out of reach: {tips.round(3).tolist()}")
        actions += [Action(position=position)] * STEPS_PER_WAYPOINT

    times = robot.append_desired_actions(actions)
    # Read each waypoint's last step before it leaves the time series.
    reached = [robot.get_robot_observation(t).position for t in times[STEPS_PER_WAYPOINT - 1 :: STEPS_PER_WAYPOINT]]

    distances_m = np.linalg.norm(np.array([robot.forward_kinematics(q) for q in reached]) - path, axis=-1)
    print(f"mean fingertip error: {1000 * distances_m.mean():.1f} mm")
