"""The parts of a motion command."""

import enum
from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Duration:
    """Arrive after this long."""

    seconds: float


@dataclass(frozen=True)
class Speed:
    """Move at this speed until there."""

    rad_per_s: float


@dataclass(frozen=True)
class Iteration:
    """Arrive at this step. One that is already past acts at once."""

    t: int


Timing = Duration | Speed | Iteration


class Mode(enum.Enum):
    """What becomes of the joint's earlier commands."""

    QUEUE = "queue"
    """They run first."""
    OVERWRITE = "overwrite"
    """They are dropped, and count as completed."""


CommandStage = Literal["received", "started", "completed"]


@dataclass(frozen=True)
class CommandEvent:
    """An item of ``watch_commands``."""

    id: int
    """As ``add_command`` returned it."""
    joint: int
    stage: CommandStage
    t: int
    run: int
    missed: int
    """Events just before this one that were lost because the reader fell behind."""
