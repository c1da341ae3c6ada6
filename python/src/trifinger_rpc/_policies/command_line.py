"""What the commands ``train`` and ``evaluate`` share."""

import argparse
import json
from collections.abc import Collection


def add_option_flag(parser: argparse.ArgumentParser, reserved: Collection[str]) -> None:
    """``--option NAME=VALUE``, as a list of pairs. The command sets the ``reserved`` names itself."""

    def option(text: str) -> tuple[str, object]:
        name, equals, value = text.partition("=")
        if not equals:
            raise argparse.ArgumentTypeError(f"{text!r} must be NAME=VALUE, such as step_size=20")
        if name in reserved:
            raise argparse.ArgumentTypeError(f"{name} is not an environment's option that can be given; see --help")
        try:
            return name, json.loads({"True": "true", "False": "false"}.get(value, value))
        except ValueError:
            return name, value  # A bare word, as in action_type=torque.

    help_text = "an environment's option"
    parser.add_argument("--option", type=option, action="append", default=[], metavar="NAME=VALUE", help=help_text)
