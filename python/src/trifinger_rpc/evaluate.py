"""Scores a policy over seeded episodes: ``python -m trifinger_rpc.evaluate ENV_ID POLICY``."""

import argparse
import contextlib
import dataclasses
import json
import sys

from ._environments.connection import EnvConnection
from ._policies.command_line import add_option_flag
from ._tasks.registry import imported_id
from .errors import TriFingerError
from .planner import Planner
from .policies import Policy, load_policy
from .scoring import Score, score_policy
from .video import Filmed

_EXAMPLES = """examples:
  %(prog)s TriFinger/CubeLift-v0 pretrained --watch --episodes 1
  %(prog)s roll.py:Me/Roll-v0 planner --watch --episodes 1
  %(prog)s TriFinger/CubePush-v0 push.json --episodes 200
  %(prog)s TriFinger/Reach-v0 ppo_reach.zip --address 127.0.0.1:50051
  %(prog)s TriFinger/MoveCube-v0 agent.py:act --option difficulty=4 --option step_size=20"""
_OWN_ARGUMENTS = ("policy", "env_id", "episodes", "seed", "num_envs", "address", "progress", "watch", "recenter")


def main() -> None:
    arguments = _parser().parse_args()
    options = dict(arguments.option)
    try:
        arguments.env_id = imported_id(arguments.env_id)
        policy = _policy(arguments, options.get("robot"))
        score = score_policy(
            policy if arguments.video is None else Filmed(policy, arguments.video),
            arguments.env_id,
            episodes=arguments.episodes,
            seed=arguments.seed,
            num_envs=arguments.num_envs,
            address=arguments.address,
            watch=arguments.watch,
            recenter=arguments.recenter,
            dataset=arguments.dataset,
            progress=not arguments.no_progress,
            **{"env_module": arguments.env_module, **options},
        )
    except (TriFingerError, ModuleNotFoundError, OSError) as error:
        sys.exit(f"error: {error}")
    except KeyboardInterrupt:
        sys.exit(130)
    print(json.dumps(dataclasses.asdict(score)) if arguments.json else _summary(score))


def _policy(arguments: argparse.Namespace, robot: str | None) -> Policy | Planner:
    if arguments.policy == "planner":
        return Planner()
    if arguments.policy == "pretrained" and arguments.address and not robot:
        with contextlib.closing(EnvConnection(arguments.address, None)) as connection:
            robot = connection.robot.robot_model
    return load_policy(arguments.policy, arguments.env_id, robot or "pro")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="python -m trifinger_rpc.evaluate",
        description="Scores a policy over seeded episodes. An episode succeeds if its last step does.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("env_id", help="such as TriFinger/CubePush-v0, or module:ID or file.py:ID for a task in Python")
    add("policy", help="pretrained, planner, a .onnx, module:name or file.py:name, an SB3 .zip, or an expert's .json")
    add("--episodes", type=int, default=100, metavar="N", help="default: 100")
    add("--seed", type=int, default=0, help="of the first episode, counting up from there; default: 0")
    add("--num-envs", type=int, metavar="N", help="most worlds at once; default: 64. Use 1 for a function with memory")
    add("--address", metavar="HOST:PORT", help="default: a private simulator")
    add("--watch", action="store_true", help="one world at the robot's pace, with a dashboard to see it in")
    add("--video", metavar="FILE", help="film the first world's episodes, as .mp4 or .gif; needs the extra [video]")
    add("--recenter", action="store_true", help="bring the cube to the table's centre before each episode")
    add("--dataset", metavar="ID", help="keep the episodes as a new Minari dataset, such as lab/push-v0")
    add_option_flag(parser, (*_OWN_ARGUMENTS, "dataset", "autoreset_mode"))
    add("--env-module", action="append", metavar="FILE", help="a module of tasks for the private simulator")
    add("--json", action="store_true", help="print the score and every episode as JSON")
    add("--no-progress", action="store_true", help="show no progress bar")
    return parser


def _summary(score: Score) -> str:
    count, (low, high) = len(score.episodes), score.success_interval
    lines = [
        f"{score.env_id}, seeds {score.episodes[0].seed} to {score.episodes[-1].seed}",
        f"success  {score.success_rate:.1%} ({score.successes} of {count}), 95% interval {low:.1%} to {high:.1%}",
        f"return   {score.return_mean:.2f}, standard deviation {score.return_std:.2f}",
    ]
    if failed := [episode for episode in score.episodes if episode.error is not None]:
        lines.append(f"errors   {len(failed)}, the first at seed {failed[0].seed}: {failed[0].error}")
    return "\n".join(lines)


if __name__ == "__main__":
    main()
