"""Prints, as JSON, the steps a second of CubeLift's training, once it has warmed up. Updates are included."""

import json
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

MINUTES = 0.6


def main() -> None:
    sys.path[:0] = sys.argv[1:]  # A release's Python sources, if any.
    from trifinger_rpc.training import RslRlEnv, train

    calls: list[tuple[float, int]] = []
    step = RslRlEnv.step

    def timed(env: RslRlEnv, actions: Any) -> Any:  # noqa: ANN401
        calls.append((time.monotonic(), env.num_envs))
        return step(env, actions)

    RslRlEnv.step = timed  # type: ignore[method-assign, assignment, unused-ignore]
    with tempfile.TemporaryDirectory() as folder:
        train("TriFinger/CubeLift-v0", Path(folder, "lift.onnx"), minutes=MINUTES, progress=False)
    # Whole rollouts of either release, so that each has its update.
    kept = calls[len(calls) // 64 * 16 :]
    kept = kept[: (len(kept) - 1) // 16 * 16 + 1]
    print(json.dumps({"rate": sum(count for _, count in kept[:-1]) / (kept[-1][0] - kept[0][0])}))


if __name__ == "__main__":
    main()
