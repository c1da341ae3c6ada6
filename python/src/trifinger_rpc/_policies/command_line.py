"""What the commands ``train`` and ``evaluate`` share."""

import argparse
from collections.abc import Collection

from .._json import parse_json
from ..errors import InvalidArgumentError


def add_option_flag(parser: argparse.ArgumentParser, reserved: Collection[str]) -> None:
    """``--option NAME=VALUE``, and ``--robot``, as a list of pairs. The command sets the ``reserved`` names itself."""

    def option(text: str) -> tuple[str, object]:
        name, equals, value = text.partition("=")
        if not equals:
            raise argparse.ArgumentTypeError(f"{text!r} must be NAME=VALUE, such as step_size=20")
        if name in reserved:
            raise argparse.ArgumentTypeError(f"{name} is not an environment's option that can be given; see --help")
        try:
            return name, parse_json(name, {"True": "true", "False": "false"}.get(value, value))
        except InvalidArgumentError as error:
            raise argparse.ArgumentTypeError(str(error)) from None
        except ValueError:
            return name, value  # A bare word, as in action_type=torque.

    def robot(text: str) -> tuple[str, object]:
        return "robot", text

    help_text = "an environment's option"
    parser.add_argument("--option", type=option, action="append", default=[], metavar="NAME=VALUE", help=help_text)
    help_text = "pro or edu; short for --option robot=MODEL"
    parser.add_argument("--robot", type=robot, action="append", dest="option", metavar="MODEL", help=help_text)
