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

WARM_UP_S = 1.5  # Enough for the server's JIT compiler to settle.
DISTINCT_ACTIONS = 100  # Drawn before the clock starts.
ROBOT_STEPS_PER_STEP = 20
NATIVE_ROLLOUTS = 16


def single(address: str, task: str, simulator: str, torque_nm: float, seconds: float) -> dict[str, float]:
    """Steps per second of one environment, resets included."""
    from trifinger_rpc import TriFingerEnv  # Not at the top, so that `native` runs where only MuJoCo is installed.

    actions = itertools.cycle(random_torques(torque_nm, (9,)))
    with closing(TriFingerEnv(task, address, simulator=simulator, flatten_obs=True)) as env:
        env.reset(seed=0)

        def step() -> None:
            _, _, terminated, truncated, _ = env.step(next(actions))
            if terminated or truncated:
                env.reset()

        return {"steps_per_s": calls_per_s(step, seconds)}


def vector(address: str, task: str, simulator: str, torque_nm: float, seconds: float, count: int) -> dict[str, float]:
    """World steps per second of a vector environment, resets included."""
    from trifinger_rpc import TriFingerVectorEnv

    actions = itertools.cycle(random_torques(torque_nm, (count, 9)))
    # In this mode every step of every world is a real one.
    env = TriFingerVectorEnv(task, count, address, autoreset_mode="SameStep", simulator=simulator, flatten_obs=True)
    with closing(env):
        env.reset(seed=0)
        return {"steps_per_s": count * calls_per_s(lambda: env.step(next(actions)), seconds)}


def native(model_file: Path, torques_file: Path) -> dict[str, float]:
    """Native MuJoCo on two threads, each replaying rows of nine float64 torques with no Python between its steps."""
    import mujoco
    from mujoco.rollout import rollout

    model = mujoco.MjModel.from_xml_string(model_file.read_text(encoding="utf-8"))
    torques = np.fromfile(torques_file, "<f8").reshape(-1, 9)
    applied = np.zeros((NATIVE_ROLLOUTS, len(torques), model.nv))
    applied[..., :9] = torques
    datas = [mujoco.MjData(model) for _ in range(2)]
    datas[0].qpos[:9] = [0, 0.9, -1.7] * 3
    start = np.empty(mujoco.mj_stateSize(model, mujoco.mjtState.mjSTATE_FULLPHYSICS))
    mujoco.mj_getState(model, datas[0], start, mujoco.mjtState.mjSTATE_FULLPHYSICS)
    start_s = time.perf_counter()
    rollout(model, datas, start, applied, control_spec=mujoco.mjtState.mjSTATE_QFRC_APPLIED)
    return {"steps_per_s": NATIVE_ROLLOUTS * len(torques) / ROBOT_STEPS_PER_STEP / (time.perf_counter() - start_s)}


def random_torques(torque_nm: float, shape: tuple[int, ...]) -> NDArray[np.float64]:
    return np.random.default_rng(0).uniform(-torque_nm, torque_nm, (DISTINCT_ACTIONS, *shape))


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

    add_command(single, address=str, task=str, simulator=str, torque_nm=float, seconds=float)
    add_command(vector, address=str, task=str, simulator=str, torque_nm=float, seconds=float, count=int)
    add_command(native, model_file=Path, torques_file=Path)
    arguments = vars(parser.parse_args())
    print(json.dumps(arguments.pop("measure")(**arguments)))


if __name__ == "__main__":
    main()
