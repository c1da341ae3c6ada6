"""Trains a policy on the fast simulator: ``python -m trifinger_rpc.train ENV_ID --out FILE.onnx``."""

import argparse
import math
import os
import re
import shlex
import signal
import sys
import time

from ._policies.command_line import add_option_flag
from ._policies.training_files import TrainingFiles
from .errors import TriFingerError

_EXAMPLES = """Ctrl-C or SIGTERM ends the training, and keeps its best policy. Checkpoints and TensorBoard's
events go into FILE.training/. With --resume, one command line serves for the first start and for every restart.

examples:
  %(prog)s TriFinger/CubePush-v0 --minutes 3 --out push.onnx
  %(prog)s TriFinger/CubeLift-v0 --steps 2e7 --out lift.onnx --resume
  %(prog)s TriFinger/CubeLift-v0 --out lift.onnx --option physics=physics.yml
  %(prog)s TriFinger/CubeLift-v0 --out lift.onnx --robot edu --start-from pretrained --minutes 3
  %(prog)s roll.py:Me/Roll-v0 --out roll.onnx"""


def main() -> None:
    started_s = time.monotonic()
    arguments = _parser().parse_args()
    env_id, out, seed = arguments.env_id, arguments.out, arguments.seed
    options = ({"env_module": arguments.env_module} if arguments.env_module else {}) | dict(arguments.option)
    signal.signal(signal.SIGTERM, _exit_unfinished)
    try:
        files = TrainingFiles(out, arguments.resume)
        from .training import train  # Torch takes seconds to import.

        train(
            env_id,
            out,
            minutes=arguments.minutes,
            steps=arguments.steps,
            seed=seed,
            resume=arguments.resume,
            start_from=arguments.start_from,
            bfloat16=arguments.bfloat16,
            progress=not arguments.no_progress,
            command=shlex.join(["python", "-m", "trifinger_rpc.train", *map(_without_folders, sys.argv[1:])]),
            started_s=started_s,
            dashboard=arguments.dashboard,
            **options,
        )
    except (TriFingerError, ModuleNotFoundError, OSError) as error:
        sys.exit(f"error: {error}")
    except KeyboardInterrupt:
        print("Interrupted. To go on, run the same command with --resume.", file=sys.stderr)
        sys.exit(130)
    modules = "".join(f" --env-module {module}" for module in arguments.env_module or ())
    print(f"Wrote {files.policy}. To score it:\n  python -m trifinger_rpc.evaluate {env_id} {files.policy}{modules}")


def _exit_unfinished(number: int, _frame: object) -> None:
    """Not with 0, which would tell a scheduler that the job is done. In a container, the default would do nothing."""
    print("Terminated. To go on, run the same command with --resume.", file=sys.stderr)
    sys.exit(128 + number)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="python -m trifinger_rpc.train",
        description="Trains a policy with PPO on the fast simulator, and writes it as one ONNX file.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add(
        "env_id",
        metavar="ENV_ID",
        help="such as TriFinger/CubePush-v0, or module:ID or file.py:ID for a task in Python",
    )
    add("--out", required=True, metavar="FILE.onnx", help="must not exist, but with --resume")
    budget = parser.add_mutually_exclusive_group()
    budget.add_argument(
        "--minutes", type=_minutes, metavar="M", help="by the clock, in all; default: 1 to 10, by the task"
    )
    budget.add_argument(
        "--steps", type=_steps, metavar="N", help="of all worlds, as 3e6; the same seed then gives the same policy"
    )
    add("--seed", type=_seed, metavar="S", help="default: 0")
    add("--resume", action="store_true", help="go on from the checkpoint, if any, with the same seed and options")
    add("--start-from", metavar="POLICY", help="refine a .onnx file, pretrained, or pretrained:pro on an Edu")
    add("--dashboard", action="store_true", help="watch the worlds in a browser")
    add("--bfloat16", action=argparse.BooleanOptionalAction, help="default: where the processor has it")
    own = ("env_id", "out", "minutes", "seed", "recipe", "resume", "bfloat16", "progress", "command", "started_s")
    add_option_flag(parser, (*own, "steps", "start_from", "log", "num_envs", "dtype", "dashboard", "autoreset_mode"))
    add("--env-module", action="append", metavar="FILE", help="a module of tasks in JavaScript")
    add("--no-progress", action="store_true", help="show no progress bar")
    return parser


def _without_folders(argument: str) -> str:
    """A policy gets shared, and should not tell of its maker's files."""
    if (match := re.fullmatch(r"(.*\.py)(:.*)", argument)) is not None:
        return os.path.basename(match[1]) + match[2]
    name, equals, value = argument.rpartition("=")
    return name + equals + (os.path.basename(value) if os.path.splitext(value)[1][1:].isalpha() else value)


def _minutes(text: str) -> float:
    if not 0 < (minutes := float(text)) < math.inf:
        raise argparse.ArgumentTypeError(f"{text!r} must be a number above 0")
    return minutes


def _steps(text: str) -> int:
    if not ((steps := float(text)) > 0 and steps.is_integer()):
        raise argparse.ArgumentTypeError(f"{text!r} must be a whole number above 0")
    return int(steps)


def _seed(text: str) -> int:
    if (seed := int(text)) < 0:
        raise argparse.ArgumentTypeError(f"{text!r} must be a whole number from 0")
    return seed


if __name__ == "__main__":
    main()
