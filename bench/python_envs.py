"""Measures the environments from Python, and native MuJoCo as their ceiling. Each subcommand prints a line of JSON."""

import argparse
import itertools
import json
import os
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

WARM_UP_S = 1.5  # Enough for the server's JIT compiler to settle.
DISTINCT_ACTIONS = 100  # Drawn before the clock starts.
WHOLE_EPISODE_WORLDS = 2048  # So many are timed over an episode and its reset.
ROBOT_STEPS_PER_STEP = 20
NATIVE_ROLLOUTS = 16


def serve(torque_nm: float, seconds: float) -> dict[str, float]:
    """Answers each line `TASK SIMULATOR COUNT` with a rate. Environments stay open, so each warms up only once."""
    steppers: dict[str, Callable[[], float]] = {}
    with ExitStack() as stack:
        for line in sys.stdin:
            if line not in steppers:
                task, simulator, count = line.split()
                steppers[line] = stepper(stack, task, simulator, int(count), torque_nm, seconds)
            print(steppers[line](), flush=True)
    return {}


def vector(task: str, simulator: str, torque_nm: float, seconds: float, count: int, address: str) -> dict[str, float]:
    """World steps per second at an address."""
    with ExitStack() as stack:
        return {"steps_per_s": stepper(stack, task, simulator, count, torque_nm, seconds, address)()}


def stepper(
    stack: ExitStack,
    task: str,
    simulator: str,
    count: int,
    torque_nm: float,
    seconds: float,
    address: str | None = None,
) -> Callable[[], float]:
    """What measures world steps per second, resets included."""
    import trifinger_rpc as tf  # Not at the top, so that `native` runs where only MuJoCo is installed.

    choose_kernel(simulator)
    env: tf.TriFingerEnv | tf.TriFingerVectorEnv
    if count == 1:
        env = tf.TriFingerEnv(task, address, **options(simulator))
    else:  # In this mode every step of every world is a real one.
        env = tf.TriFingerVectorEnv(task, count, address, autoreset_mode="SameStep", **options(simulator))
    stack.callback(env.close)
    env.reset(seed=0)
    actions = itertools.cycle(random_torques(torque_nm, env.action_space.shape or ()))

    def step() -> None:
        _, _, terminated, truncated, _ = env.step(next(actions))
        if count == 1 and (terminated or truncated):
            env.reset()

    timed(step, WARM_UP_S)
    if count == WHOLE_EPISODE_WORLDS and not address:
        return lambda: count * timed(step, 0, env.info.max_episode_steps)
    return lambda: count * timed(step, seconds)


def first_start(task: str) -> dict[str, float]:
    """Seconds until `make_vec` returns on a machine that has compiled nothing, and until native code has taken over."""
    import gymnasium

    import trifinger_rpc  # noqa: F401

    with tempfile.TemporaryDirectory() as cache:
        os.environ["XDG_CACHE_HOME"] = cache
        start_s = time.perf_counter()
        with closing(gymnasium.make_vec(task, 2048, simulator="fast", randomization="real")) as envs:
            made_s = time.perf_counter() - start_s
            while "being compiled" in envs.info.kernel_note:  # type: ignore[attr-defined]
                time.sleep(0.1)
        return {"made_s": made_s, "native_s": time.perf_counter() - start_s}


def interventions(task: str, torque_nm: float, seconds: float) -> dict[str, float]:
    """World steps per second of rollouts in 512 worlds, and how many steps of 2,048 it takes to set all parameters."""
    from trifinger_rpc import TriFingerVectorEnv

    choose_kernel("native")
    with closing(TriFingerVectorEnv(task, 512, simulator="fast")) as model:
        model.reset(seed=0)
        plans = itertools.cycle(random_torques(torque_nm, (512, 9)).reshape(-1, 10, 512, 9))
        rollouts_per_s = calls_per_s(lambda: model.rollout(next(plans)), seconds)
    with closing(TriFingerVectorEnv(task, 2048, **options("native"))) as envs:
        drawn = itertools.cycle([envs.reset(seed=seed) and envs.get_parameters() for seed in (0, 2048)])
        actions = itertools.cycle(random_torques(torque_nm, (2048, 9)))
        steps_per_s = calls_per_s(lambda: envs.step(next(actions)), seconds)
        settings_per_s = calls_per_s(lambda: envs.set_parameters(**next(drawn)), seconds)
    return {"steps_per_s": 10 * 512 * rollouts_per_s, "steps_per_setting": steps_per_s / settings_per_s}


def options(simulator: str) -> dict[str, Any]:
    """``simulator`` is "mujoco", or else a kernel of the fast one."""
    return {"simulator": "mujoco" if simulator == "mujoco" else "fast", "randomization": "real", "flatten_obs": True}


def choose_kernel(simulator: str) -> None:
    if simulator != "mujoco":
        os.environ["TRIFINGER_KERNEL"] = simulator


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
    timed(call, WARM_UP_S)
    return timed(call, seconds)


def timed(call: Callable[[], object], least_s: float, least_calls: int = 0) -> float:
    """Calls per second."""
    calls, elapsed_s, start_s = 0, 0.0, time.perf_counter()
    while elapsed_s <= least_s or calls < least_calls:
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

    add_command(serve, torque_nm=float, seconds=float)
    add_command(vector, task=str, simulator=str, torque_nm=float, seconds=float, count=int, address=str)
    add_command(first_start, task=str)
    add_command(interventions, task=str, torque_nm=float, seconds=float)
    add_command(native, model_file=Path, torques_file=Path)
    arguments = vars(parser.parse_args())
    print(json.dumps(arguments.pop("measure")(**arguments)))


if __name__ == "__main__":
    main()
