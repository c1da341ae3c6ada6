"""Draws the README's animation: the first seconds of the pretrained lift policy's episodes, in MuJoCo.

Usage: draw_lift.py docs/images/lift.gif
"""

import sys

import gymnasium
import numpy as np
from PIL import Image

from trifinger_rpc.files import whole_file
from trifinger_rpc.policy_file import pretrained

LIFT = "TriFinger/CubeLift-v0"
SEEDS = (0, 1)
STEP_MS = 20
STEPS = 150
STEPS_PER_FRAME = 3


def main() -> None:
    policy = pretrained(LIFT)
    frames: list[Image.Image] = []
    with gymnasium.make(LIFT, render_mode="rgb_array", **policy.env_options) as env:
        for seed in SEEDS:
            observation, _ = env.reset(seed=seed)
            for step in range(STEPS):
                if step % STEPS_PER_FRAME == 0:
                    frames.append(Image.fromarray(np.asarray(env.render())))
                observation, *_ = env.step(policy(observation))
    # With one palette and no dithering, what stands still is stored once.
    sample = Image.fromarray(np.vstack([np.asarray(frame) for frame in frames[::10]]))
    palette = sample.quantize(64, Image.Quantize.FASTOCTREE)
    first, *others = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    with whole_file(sys.argv[1]) as file:
        first.save(file, "GIF", save_all=True, append_images=others, duration=STEP_MS * STEPS_PER_FRAME, loop=0)


if __name__ == "__main__":
    main()
