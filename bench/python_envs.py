"""Measures the environments from Python, and native MuJoCo as their ceiling. Each subcommand prints a line of JSON."""

import argparse
import itertools
import json
import time
from collections.abc import Callable
from contextlib import closing
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

TASK = "TriFinger/CubePush-v0"
MAX_TORQUE_NM = 0.1
WARM_UP_S = 1.5  # Enough for the server's JIT compiler to settle.
DISTINCT_ACTIONS = 750  # An episode's worth, drawn before the clock starts.


def single(address: str, seconds: float) -> dict[str, float]:
    """Steps per second of one environment, resets included."""
    from trifinger_rpc import TriFingerEnv  # Not at the top, so that `native` runs where only MuJoCo is installed.

    actions = itertools.cycle(random_torques((9,)))
    with closing(TriFingerEnv(TASK, address, flatten_obs=True)) as env:
        env.reset(seed=0)

        def step() -> None:
            _, _, terminated, truncated, _ = env.step(next(actions))
            if terminated or truncated:
                env.reset()

        return {"steps_per_s": calls_per_s(step, seconds)}


def vector(address: str, count: int, seconds: float) -> dict[str, float]:
    """World steps per second of a vector environment, resets included."""
    from trifinger_rpc import TriFingerVectorEnv

    actions = itertools.cycle(random_torques((count, 9)))
    # In this mode every step of every world is a real one.
    with closing(TriFingerVectorEnv(TASK, count, address, autoreset_mode="SameStep", flatten_obs=True)) as env:
        env.reset(seed=0)
        return {"steps_per_s": count * calls_per_s(lambda: env.step(next(actions)), seconds)}


def native(model_file: Path, torques_file: Path) -> dict[str, float]:
    """Native mj_step calls per second, replaying rows of nine float64 torques. Only those calls are timed."""
    import mujoco

    model = mujoco.MjModel.from_xml_string(model_file.read_text(encoding="utf-8"))
    data = mujoco.MjData(model)
    torques = np.fromfile(torques_file, "<f8").reshape(-1, 9)
    applied = data.qfrc_applied[:9]

    def replay_s() -> float:
        mujoco.mj_resetData(model, data)
        data.qpos[:9] = [0, 0.9, -1.7] * 3
        total_s = 0.0
        for row in torques:
            applied[:] = row
            start_s = time.perf_counter()
            mujoco.mj_step(model, data)
            total_s += time.perf_counter() - start_s
        return total_s

    replay_s()
    return {"steps_per_s": len(torques) / replay_s()}


def random_torques(shape: tuple[int, ...]) -> NDArray[np.float64]:
    return np.random.default_rng(0).uniform(-MAX_TORQUE_NM, MAX_TORQUE_NM, (DISTINCT_ACTIONS, *shape))


def calls_per_s(call: Callable[[], object], seconds: float) -> float:
    for duration_s in (WARM_UP_S, seconds):
        calls, elapsed_s, start_s = 0, 0.0, time.perf_counter()
        while elapsed_s <= duration_s:
            call()
            calls, elapsed_s = calls + 1, time.perf_counter() - start_s
    return calls / elapsed_s


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    commands = parser.add_subparsers(required=True)

    def add_command(measure: Callable[..., dict[str, float]], **types: type) -> None:
        command = commands.add_parser(measure.__name__, help=measure.__doc__)
        command.set_defaults(measure=measure)
        for name, kind in types.items():
            command.add_argument(name, type=kind)

    add_command(single, address=str, seconds=float)
    add_command(vector, address=str, count=int, seconds=float)
    add_command(native, model_file=Path, torques_file=Path)
    arguments = vars(parser.parse_args())
    print(json.dumps(arguments.pop("measure")(**arguments)))


if __name__ == "__main__":
    main()
