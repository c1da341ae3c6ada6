"""Shaped rewards for training, from the true state. The benchmark's own reward is left as it is."""

import math

import torch
from torch import Tensor

from .state import CUBE_WIDTH_M, State, length


def reach(truth: State) -> Tensor:
    distances_m = length(truth.vectors("desired_goal") - truth.vectors("achieved_goal"))
    return (_bell(distances_m, 30) + _bell(distances_m, 150) - 4 * distances_m).mean(1)


def push(truth: State) -> Tensor:
    distance_m = length(truth.goal_offset)
    return _bell(distance_m, 30) / 2 + _bell(distance_m, 120) - 6 * distance_m - 4 * _aloofness_m(truth, 0.045)


def lift(truth: State) -> Tensor:
    """Turning the cube pays on the table too. Lifting it pays little until it is turned, since it then turns badly."""
    distance_m, (_, angle_rad) = length(truth.goal_offset), truth.goal_rotation
    turned = 2.2 * _bell(distance_m, 10) * (1 - angle_rad / math.pi)
    lowest_corner_m = truth.cube_position[:, 2] - CUBE_WIDTH_M / 2 * truth.cube_axes[:, :, 2].abs().sum(1)
    lifted = _bell(distance_m, 50) + _bell(distance_m, 120) / 2 + 0.4 * (lowest_corner_m / 0.008).clamp(0, 1)
    gate = 0.15 + 0.85 * torch.exp(-((angle_rad / 0.68) ** 2))
    arrived = _bell(distance_m, 70) * torch.exp(-((2.5 * angle_rad) ** 2))
    return turned + gate * lifted + arrived - 2 * distance_m - 4 * _aloofness_m(truth, 0.04)


def _aloofness_m(truth: State, touching_m: float) -> Tensor:
    """How much farther the tips are from the cube's centre than when they hold it."""
    return (length(truth.tip_offsets).mean(1) - touching_m).clamp(min=0)


def _bell(distance_m: Tensor, per_m: float) -> Tensor:
    """The benchmark's kernel: 1 at no distance, and falling smoothly to 0."""
    return torch.cosh(per_m * distance_m / 2) ** -2
