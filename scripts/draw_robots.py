"""Draws docs/images/free-camera.png: each robot's pretrained policy on its way to the goal."""

from contextlib import closing
from pathlib import Path

import numpy as np
from PIL import Image

from trifinger_rpc import TriFingerEnv
from trifinger_rpc.needs import needs_of
from trifinger_rpc.policies import load_policy

LIFT = "TriFinger/CubeLift-v0"
GOAL = {"position": [-0.1, -0.06, 0.08], "orientation": [0, 0, 0, 1]}
HEIGHT_M = 0.045


def picture(robot: str) -> np.ndarray:
    policy = load_policy("pretrained", LIFT, robot)
    with closing(TriFingerEnv(LIFT, **needs_of(policy).options)) as env:
        observation, _ = env.reset(seed=3, options={"goal": GOAL})
        while env.get_state().object_positions[0, 0, 2] < HEIGHT_M:
            observation, *_ = env.step(policy(observation))
        return np.asarray(env.render({"width_px": 800, "height_px": 680, "fov_deg": 32}))


if __name__ == "__main__":
    path = Path(__file__).parent.parent / "docs/images/free-camera.png"
    Image.fromarray(np.hstack([picture("pro"), picture("edu")])).save(path, optimize=True)
