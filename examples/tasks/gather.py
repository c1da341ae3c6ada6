import numpy as np

import trifinger_rpc as tf


class Gather(tf.Task):
    """Bring a block and a ball together at one place."""

    objects = [tf.Box(size_m=[0.04, 0.04, 0.04], mass_kg=0.03), tf.Sphere(radius_m=0.02, mass_kg=0.02)]

    def start(self, rng):
        return {"goal": [*rng.uniform(-0.06, 0.06, 2), 0.02]}

    def distances_m(self, state, goal):
        return np.linalg.norm(state.object_positions - goal[:, None], axis=-1)

    def reward(self, state, goal):
        block, ball = self.distances_m(state, goal).T
        gaps = np.linalg.norm(state.tip_positions[:, :, None] - state.object_positions[:, None], axis=-1)
        return {"block": -10 * block, "ball": -10 * ball, "reach": -2 * gaps.min(1).mean(-1)}

    def success(self, state, goal):
        return (self.distances_m(state, goal) < 0.04).all(-1)


tf.register_task("Example/Gather-v0", Gather)
