"""Which environments there are: on a server, and in Gymnasium's registry."""

import json
from contextlib import closing
from dataclasses import dataclass
from typing import Any

import gymnasium

from ._environments.connection import EnvConnection, EnvModule
from ._gen import environment_pb2 as pb

ENTRY_POINTS: dict[str, Any] = {
    "entry_point": "trifinger_rpc:TriFingerEnv",
    "vector_entry_point": "trifinger_rpc:TriFingerVectorEnv",
    # The server checks every call and keeps the time limit, so no wrapper has to.
    "order_enforce": False,
    "disable_env_checker": True,
}
"""What every spec of an environment has, those in datasets too."""


@dataclass(frozen=True)
class EnvironmentInfo:
    """A task under some options."""

    id: str
    description: str
    options: dict[str, Any]
    """Every option, with the defaults filled in."""
    step_period_s: float
    max_episode_steps: int
    success_keys: tuple[str, ...]
    """The keys under which a step's ``info`` reports success."""
    kernel: str | None = None
    """What runs the fast simulator's worlds now: "avx512", "avx2" or "wasm". None for any other worlds."""
    kernel_note: str = ""
    """Why that is not native code."""
    objects: tuple[dict[str, Any], ...] = ()
    """What lies in the arena, in the form of the option ``objects``. A server of release 0.1 does not tell."""


def list_environments(address: str | None = None, *, env_module: EnvModule = None) -> list[EnvironmentInfo]:
    """The tasks of the server at ``address``, or else of a private one, each with its default options."""
    with closing(EnvConnection(address, env_module)) as connection:
        method = "EnvironmentService/ListEnvironments"
        reply = connection.call(method, pb.ListEnvironmentsRequest(), pb.ListEnvironmentsResponse, None)
    return [decode_environment_info(info) for info in reply.environments]


def register_environment(env_id: str, **defaults: object) -> None:
    """Makes a server's task known to ``gymnasium.make`` and ``make_vec``, whose keywords override ``defaults``."""
    gymnasium.register(env_id, kwargs={"env_id": env_id, **defaults}, **ENTRY_POINTS)


def decode_environment_info(info: pb.EnvironmentInfo) -> EnvironmentInfo:
    return EnvironmentInfo(
        id=info.id,
        description=info.description,
        options=json.loads(info.options_json),
        step_period_s=info.step_period_s,
        max_episode_steps=info.max_episode_steps,
        success_keys=tuple(info.success_keys),
        kernel=info.kernel.name or None,
        kernel_note=info.kernel.reason,
        objects=tuple(json.loads(info.objects_json or "[]")),
    )


_TASKS = "Reach MoveCube MoveCuboid CubeTrajectory CubePush CubeLift StackCubes RearrangeDice Sandbox"
for _task in _TASKS.split():
    register_environment(f"TriFinger/{_task}-v0")
