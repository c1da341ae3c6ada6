"""Measures the Python client against a running server. Each subcommand prints one line of JSON."""

import argparse
import json
import statistics
import time
from collections.abc import Callable

import grpc

from trifinger_rpc import Action, TriFingerPlatformFrontend

WARM_UP_CALLS = 3000  # Enough for the server's JIT compiler to settle.
ROUNDS = 30
CALLS_PER_ROUND = 200
BATCH_SIZE = 1000


def closed_loop(address: str, seconds: float) -> dict[str, float]:
    """The share of a realtime server's steps that get a fresh action from an append-then-observe loop."""
    return fresh_share(address, seconds, append_and_get)


def camera_loop(address: str, seconds: float) -> dict[str, float]:
    """The same, with the camera observation of every step too."""

    def step(robot: TriFingerPlatformFrontend) -> int:
        t = append_and_get(robot)
        robot.get_camera_observation(t)
        return t

    return fresh_share(address, seconds, step)


def fresh_share(address: str, seconds: float, step: Callable[[TriFingerPlatformFrontend], int]) -> dict[str, float]:
    with TriFingerPlatformFrontend(address) as robot:
        for _ in range(WARM_UP_CALLS):
            t = step(robot)
        first_t, actions = t, 0
        end_s = time.monotonic() + seconds
        while time.monotonic() < end_s:
            t = step(robot)
            actions += 1
    # Each action has a step of its own, so all the other steps were repetitions.
    return {"fresh_fraction": actions / (t - first_t), "steps": t - first_t}


def lockstep(address: str, echo_address: str) -> dict[str, float]:
    """An append and a get, beside a bare echo of one action's worth of bytes. Rounds alternate, to share any noise."""
    with (
        TriFingerPlatformFrontend(address) as robot,
        grpc.insecure_channel(echo_address, [("grpc.enable_http_proxy", 0)]) as channel,
    ):
        echo: grpc.UnaryUnaryMultiCallable[bytes, bytes] = channel.unary_unary("/bench.Echo/Echo")
        payload = robot.info.initial_position_rad.tobytes()
        calls: tuple[Callable[[], object], ...] = (lambda: append_and_get(robot), lambda: echo(payload))
        for call in calls:
            mean_seconds(call, WARM_UP_CALLS)
        rounds = [[mean_seconds(call, CALLS_PER_ROUND) for call in calls] for _ in range(ROUNDS)]
    step_s, echo_s = (statistics.median(column) for column in zip(*rounds, strict=True))
    return {"append_get_us": 1e6 * step_s, "echo_us": 1e6 * echo_s, "ratio": step_s / echo_s}


def batch(address: str) -> dict[str, float]:
    """Appending a batch that holds the initial position, then getting its last step. Encoding is included."""
    with TriFingerPlatformFrontend(address) as robot:
        actions = [Action(position=robot.info.initial_position_rad) for _ in range(BATCH_SIZE)]

        def run_batch() -> None:
            robot.get_step(robot.append_desired_actions(actions)[-1])

        mean_seconds(run_batch, 10)
        batch_s = statistics.median(mean_seconds(run_batch, 1) for _ in range(ROUNDS))
    return {"actions_per_s": BATCH_SIZE / batch_s}


def append_and_get(robot: TriFingerPlatformFrontend) -> int:
    t = robot.append_desired_action(Action(position=robot.info.initial_position_rad))
    robot.get_robot_observation(t)
    return t


def mean_seconds(call: Callable[[], object], count: int) -> float:
    start_s = time.perf_counter()
    for _ in range(count):
        call()
    return (time.perf_counter() - start_s) / count


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    commands = parser.add_subparsers(required=True)

    def add_command(measure: Callable[..., dict[str, float]]) -> argparse.ArgumentParser:
        command = commands.add_parser(measure.__name__.replace("_", "-"), help=measure.__doc__)
        command.set_defaults(measure=measure)
        command.add_argument("address")
        return command

    add_command(closed_loop).add_argument("seconds", type=float)
    add_command(camera_loop).add_argument("seconds", type=float)
    add_command(lockstep).add_argument("echo_address")
    add_command(batch)
    arguments = vars(parser.parse_args())
    print(json.dumps(arguments.pop("measure")(**arguments)))


if __name__ == "__main__":
    main()
