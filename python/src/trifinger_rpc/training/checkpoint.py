"""What a training keeps so that it can be resumed."""

import pickle
import secrets
from dataclasses import dataclass, field
from typing import Any

import torch

from .._policies.training_files import TrainingFiles
from ..errors import InvalidArgumentError
from ..policy_file import OnnxPolicy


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


def read_checkpoint(files: TrainingFiles, wanted: Progress) -> tuple[dict[str, Any], Progress]:
    """Gives RSL-RL's state too. Refuses a checkpoint of another kind of training than ``wanted``."""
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
    if files.policy.exists() and OnnxPolicy(files.policy).metadata.get("run") != done.run:
        raise InvalidArgumentError(f"{files.policy} is not from this training, which would replace it; move it away")
    return saved, done
