"""What a training keeps so that it can be resumed."""

import os
import pickle
import secrets
import sys
from contextlib import closing
from dataclasses import asdict, dataclass, field
from typing import Any

import torch
from rsl_rl.runners import OnPolicyRunner

from .._policies.training_files import TrainingFiles
from ..errors import InvalidArgumentError
from ..files import whole_file
from ..policy_file import OnnxPolicy
from .adapter import RslRlEnv

_EXPORT_S = 5  # Left at the end for writing the file, but at most a tenth of the time.


@dataclass
class Progress:
    """What a checkpoint holds beside the networks."""

    env_id: str
    options: dict[str, Any]
    seed: int
    recipe: str
    """Its outline."""
    minutes: float = 0.0
    commands: list[str] = field(default_factory=list)
    run: str = field(default_factory=lambda: secrets.token_hex(8))
    """Also in the policy's metadata, so that resuming replaces no other file."""
    seconds: float = 0.0
    steps: int = 0
    best_reward: float = -float("inf")
    best_actor: dict[str, torch.Tensor] = field(default_factory=dict)
    physics: dict[str, Any] | None = None
    """The values, since the file that ``options`` names may change."""
    budget_steps: int | None = None
    """If set, it takes the place of ``minutes``, and nothing that is learned depends on the clock."""
    started_from: str | None = None
    """The ``run`` of the policy that gave the first weights, if any did."""
    scales: dict[str, Any] | None = None
    """The `Scales` that the first run measured, if the recipe needs any."""

    def set_budget(self, minutes: float | None, steps: int | None) -> None:
        """With neither, the last one stands. The same again is no error, since a finished job may be restarted."""
        if steps:
            if steps != self.budget_steps and steps <= self.steps:
                raise InvalidArgumentError(f"the training has had {self.steps:,} steps; give more than that")
            self.budget_steps = int(steps)
        elif minutes:
            if (minutes != self.minutes or self.budget_steps) and 60 * minutes <= self.seconds:
                raise InvalidArgumentError(f"the training has had {self.seconds / 60:.1f} minutes; give more than that")
            self.minutes, self.budget_steps = float(minutes), None

    @property
    def budget(self) -> str:
        return f"{self.budget_steps:,} steps" if self.budget_steps else f"{self.minutes:g} minutes"

    @property
    def share(self) -> float:
        """Of the budget that is spent, from 0 to 1."""
        if self.budget_steps:
            return min(self.steps / self.budget_steps, 1)
        total_s = 60 * self.minutes
        return min(self.seconds / max(total_s - min(_EXPORT_S, total_s / 10), 1), 1)

    @property
    def is_finished(self) -> bool:
        return self.share == 1


def write_checkpoint(files: TrainingFiles, runner: OnPolicyRunner, done: Progress) -> None:
    """In the layout of RSL-RL's own."""
    with whole_file(files.checkpoint) as file:
        torch.save({**runner.alg.save(), "iter": runner.current_learning_iteration, "infos": asdict(done)}, file)


def read_checkpoint(files: TrainingFiles, wanted: Progress, seed: int | None) -> tuple[dict[str, Any], Progress]:
    """Gives RSL-RL's state too. Refuses a checkpoint of another kind of training than ``wanted``, or another seed."""
    path = files.checkpoint
    try:
        saved = torch.load(path, map_location="cpu", weights_only=True)
        done = Progress(**saved["infos"])
    except (pickle.UnpicklingError, EOFError, OSError, RuntimeError, LookupError, TypeError) as error:
        raise InvalidArgumentError(f"{path} is damaged or no checkpoint; start anew, with another output") from error
    if done.env_id != wanted.env_id or wanted.options not in ({}, done.options):
        raise InvalidArgumentError(f"{path} is of {done.env_id} with options {done.options}; give the same")
    if done.recipe != wanted.recipe:
        raise InvalidArgumentError(f"{path} is of another recipe, with {done.recipe}; give the same")
    if seed not in (None, done.seed):
        raise InvalidArgumentError(f"{path} has the seed {done.seed}, not {seed}; give the same, or another output")
    if files.policy.exists():
        metadata = OnnxPolicy(files.policy).metadata
        if metadata.get("run") != done.run:
            raise InvalidArgumentError(f"{files.policy} is not from this training, which would replace it; move it")
        done.physics = done.physics or metadata["training"].get("physics")  # Checkpoints of 0.1.0 lack the values.
    return saved, done


def warn_of_other_physics(path: object, env: RslRlEnv) -> None:
    """Tells if the file no longer gives the values that ``env`` has from the checkpoint."""
    if not isinstance(path, str | os.PathLike):
        return
    try:
        with closing(env.variant(physics=path)) as now:
            problem = None if now.info.options["physics"] == env.cfg["physics"] else f"{path} has changed"
    except InvalidArgumentError as error:
        problem = str(error)
    if problem:
        print(f"warning: {problem}; the training keeps the physics of its first run", file=sys.stderr)
