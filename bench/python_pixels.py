"""Measures environments that observe images, and the free camera. Prints a line of JSON.

Given the folder of a release's Python sources, it measures only the large images of that release.
"""

import itertools
import json
import os
import sys
import time
from contextlib import closing
from typing import Any

import numpy as np

PUSH = "TriFinger/CubePush-v0"
SMALL = {"image_obs": True, "image_size": 64, "cameras": ["camera60"], "fresh_images": True}
WARM_UP_STEPS = 10


def steps_per_s(kernel: str, count: int, steps: int, **options: Any) -> float:  # noqa: ANN401
    """Under random torques, which swing the fingers through the cameras' view."""
    from trifinger_rpc import TriFingerVectorEnv  # Not at the top, since it may be that of a release.

    os.environ["TRIFINGER_KERNEL"] = kernel
    actions = itertools.cycle(np.random.default_rng(0).uniform(-0.2, 0.2, (50, count, 9)))
    with closing(TriFingerVectorEnv(PUSH, count, simulator="fast", **options)) as env:
        env.reset(seed=0)
        for _ in range(WARM_UP_STEPS):
            env.step(next(actions))
        start_s = time.perf_counter()
        for _ in range(steps):
            env.step(next(actions))
        return count * steps / (time.perf_counter() - start_s)


def free_camera_ms(kernel: str) -> float:
    from trifinger_rpc import TriFingerEnv

    os.environ["TRIFINGER_KERNEL"] = kernel
    with closing(TriFingerEnv(PUSH, simulator="fast")) as env:
        env.reset(seed=0)
        durations_s = []
        for _ in range(4):
            start_s = time.perf_counter()
            env.render({})
            durations_s.append(time.perf_counter() - start_s)
        return 1000 * float(np.median(durations_s[1:]))


def main() -> None:
    sys.path[:0] = sys.argv[1:]
    # The better of two batches. A frame lasts five steps, so this counts whole frames.
    figures = {"full": max(steps_per_s("native", count, 320 // count, image_obs=True) for count in (4, 32))}
    if not sys.argv[1:]:
        figures |= {
            "small": steps_per_s("native", 512, 120, **SMALL),
            "with_depth": steps_per_s("native", 512, 40, **SMALL, depth_obs=True, mask_obs=True),
            "varied": steps_per_s("native", 512, 20, **SMALL, randomization={"image_variation": True}),
            "portable": steps_per_s("wasm", 512, 30, **SMALL),
            "free_ms": free_camera_ms("native"),
            "free_portable_ms": free_camera_ms("wasm"),
        }
    print(json.dumps(figures))


if __name__ == "__main__":
    main()
