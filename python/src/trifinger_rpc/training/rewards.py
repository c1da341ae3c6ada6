"""Shaped rewards for training, from the true state. The benchmark's own reward is left as it is."""

import math

import torch
from torch import Tensor

from .state import State, length


def reach(truth: State) -> Tensor:
    distances_m = length(truth.vectors("desired_goal") - truth.vectors("achieved_goal"))
    return (_bell(distances_m, 30) + _bell(distances_m, 150) - 4 * distances_m).mean(1)


def push(truth: State) -> Tensor:
    return _placed(truth) - 4 * _aloofness_m(truth, 0.045)


def lift(truth: State) -> Tensor:
    """Turning the cube pays near the goal's place, and pays most once both are nearly right."""
    distance_m, (_, angle_rad) = length(truth.goal_offset), truth.goal_rotation
    turned = 2 * _bell(distance_m, 15) * (1 - angle_rad / math.pi)
    arrived = _bell(distance_m, 40) * torch.exp(-((2 * angle_rad) ** 2))
    return _placed(truth) / 2 - 4 * _aloofness_m(truth, 0.04) + turned + arrived


def _placed(truth: State) -> Tensor:
    distance_m = length(truth.goal_offset)
    return _bell(distance_m, 30) + _bell(distance_m, 100) / 2 - 4 * distance_m


def _aloofness_m(truth: State, touching_m: float) -> Tensor:
    """How much farther the tips are from the cube's centre than when they hold it."""
    return (length(truth.tip_offsets).mean(1) - touching_m).clamp(min=0)


def _bell(distance_m: Tensor, per_m: float) -> Tensor:
    """The benchmark's kernel: 1 at no distance, and falling smoothly to 0."""
    return torch.cosh(per_m * distance_m / 2) ** -2
