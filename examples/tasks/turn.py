import numpy as np

import trifinger_rpc as tf


class Turn(tf.Task):
    """Turn the cube to a yaw. The goal is where its x axis must point."""

    def start(self, rng):
        yaw = rng.uniform(-np.pi, np.pi)
        return {"goal": [np.cos(yaw), np.sin(yaw)]}

    def error_rad(self, state, goal):
        x, y, z, w = state.object_orientations[:, 0].T
        return np.arccos(np.clip((1 - 2 * (y * y + z * z)) * goal[:, 0] + 2 * (x * y + w * z) * goal[:, 1], -1, 1))

    def reward(self, state, goal):
        cube = state.object_positions[:, 0]
        reach = np.linalg.norm(state.tip_positions - cube[:, None], axis=-1).mean(-1)
        off_centre = np.linalg.norm(cube[:, :2], axis=-1)
        return {"yaw": -self.error_rad(state, goal), "reach": -4 * reach, "centre": -4 * off_centre}

    def success(self, state, goal):
        return self.error_rad(state, goal) < 0.2


tf.register_task("Example/Turn-v0", Turn)
