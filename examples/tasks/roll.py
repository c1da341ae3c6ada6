"""python -m trifinger_rpc.evaluate examples/tasks/roll.py:Example/Roll-v0 planner --watch --episodes 1"""

import numpy as np

import trifinger_rpc as tf


class Roll(tf.Task):
    """Roll a ball to a place on the table."""

    objects = [tf.Sphere(radius_m=0.03, mass_kg=0.05)]
    episode_s = 6

    def start(self, rng):
        return {"goal": [*rng.uniform(-0.09, 0.09, 2), 0.03]}

    def reward(self, state, goal):
        ball = state.object_positions[:, 0]
        reach = np.linalg.norm(state.tip_positions - ball[:, None], axis=-1).mean(-1)
        return {"near": -10 * np.linalg.norm(ball - goal, axis=-1), "reach": -2 * reach}

    def success(self, state, goal):
        return np.linalg.norm(state.object_positions[:, 0] - goal, axis=-1) < 0.02


tf.register_task("Example/Roll-v0", Roll)
