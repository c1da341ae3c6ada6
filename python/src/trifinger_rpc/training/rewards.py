"""Shaped rewards for training, from the true state. The benchmark's own reward is left as it is."""

import math
from collections.abc import Callable, Mapping

import torch
from torch import Tensor

from .carrying import Tower
from .solids import TIP_RADIUS_M, Shape, Solid
from .state import State, length

Terms = Mapping[str, Tensor]
"""The named parts of a reward, each already weighted, with a value for each world."""


def reach_terms(truth: State) -> Terms:
    distances_m = length(truth.vectors("desired_goal") - truth.vectors("achieved_goal"))
    return {
        "near": 1.0 * _bell(distances_m, per_m=30).mean(1),
        "arrived": 1.0 * _bell(distances_m, per_m=150).mean(1),
        "distance": -4.0 * distances_m.mean(1),
    }


def push_terms(truth: State) -> Terms:
    distance_m = length(truth.goal_offset)
    return {
        "near": 0.5 * _bell(distance_m, per_m=30),
        "arrived": 1.0 * _bell(distance_m, per_m=120),
        "distance": -6.0 * distance_m,
        "aloof": -4.0 * _aloofness_m(truth, touching_m=0.045),
    }


def lift_terms(truth: State) -> Terms:
    """Turning the cube pays on the table too. Lifting it pays little until it is turned, since it then turns badly."""
    distance_m, (_, angle_rad) = length(truth.goal_offset), truth.goal_rotation
    once_turned = 0.15 + 0.85 * _gaussian(angle_rad, width_rad=0.68)
    return {
        "turned": 2.2 * _bell(distance_m, per_m=10) * (1 - angle_rad / math.pi),
        "airborne": 0.4 * once_turned * _airborne(truth, fully_m=0.008),
        "near": 1.0 * once_turned * _bell(distance_m, per_m=50),
        "very_near": 0.5 * once_turned * _bell(distance_m, per_m=120),
        "arrived": 1.0 * _bell(distance_m, per_m=70) * _gaussian(angle_rad, width_rad=0.4),
        "distance": -2.0 * distance_m,
        "aloof": -4.0 * _aloofness_m(truth, touching_m=0.04),
    }


def cuboid(truth: State) -> Terms:
    """Chance hardly ever lifts so thin a bar, so the last three terms describe a grip from both sides."""
    distance_m, (_, angle_rad) = length(truth.goal_offset), truth.goal_rotation
    once_turned = 0.3 + 0.7 * _gaussian(angle_rad, width_rad=1.0)
    axis, offsets = truth.cube_axes[:, None, 1], truth.tip_offsets
    from_axis = offsets - axis * (offsets * axis).sum(2, keepdim=True).clamp(-0.035, 0.035)
    return {
        "turned": 2.2 * _bell(distance_m, per_m=10) * (1 - angle_rad / math.pi),
        "raised": 1.0 * once_turned * ((truth.cube_position[:, 2] - 0.01) / 0.025).clamp(0, 1),
        "airborne": 0.6 * once_turned * _airborne(truth, fully_m=0.005),
        "near": 1.0 * once_turned * _bell(distance_m, per_m=50),
        "very_near": 0.5 * once_turned * _bell(distance_m, per_m=120),
        "arrived": 1.0 * _bell(distance_m, per_m=70) * _gaussian(angle_rad, width_rad=0.4),
        "distance": -2.0 * distance_m,
        "aloof": -8.0 * (_gaps_m(truth).mean(1) - TIP_RADIUS_M).clamp(min=0),
        "one_sided": -8.0 * length(from_axis.mean(1)),
        "above": -10.0 * from_axis[:, :, 2].clamp(0, 0.02).mean(1),
    }


def stack(truth: State) -> Terms:
    """Each stage pays more than the one before: the lower cube in its place, the upper one on it, and letting go."""
    assert isinstance(truth, Tower)
    lower_m, upper_m, based = length(truth.lower_offset), length(truth.upper_offset), truth.is_based[:, 0]
    freedom = ((_gaps_m(truth) - TIP_RADIUS_M) / 0.015).clamp(0, 1)
    return {
        "lower_near": 0.5 * _bell(lower_m, per_m=30) + 0.5 * _bell(lower_m, per_m=120) - 4.0 * lower_m,
        "based": 0.8 * based,
        "raised": 0.8 * based * _airborne(truth, fully_m=0.062),
        "upper_near": based * (0.5 * _bell(upper_m, per_m=20) + 0.8 * _bell(upper_m, per_m=70)),
        "let_go": truth.stacked * (1.0 * freedom.mean(1) + 0.7 * freedom.amin(1)),
        "aloof": -4.0 * (1 - truth.stacked) * _aloofness_m(truth, touching_m=0.04),
    }


def reach(truth: State) -> Tensor:
    return _total(reach_terms(truth))


def push(truth: State) -> Tensor:
    return _total(push_terms(truth))


def lift(truth: State) -> Tensor:
    return _total(lift_terms(truth))


def terms_of(reward: Callable[[State], Tensor | Terms], truth: State) -> Terms:
    """A reward may give its terms, or just their sum."""
    result = next((terms for total, terms in _TERMS if total is reward), reward)(truth)
    return result if isinstance(result, Mapping) else {"total": result}


_TERMS = ((reach, reach_terms), (push, push_terms), (lift, lift_terms))


def _total(terms: Terms) -> Tensor:
    return torch.stack(list(terms.values())).sum(0)


def _airborne(truth: State, fully_m: float) -> Tensor:
    """From 0 to 1, by the height of the cube's lowest corner."""
    height_m = truth.cube_position[:, 2] - truth.cube_axes[:, :, 2].abs() @ torch.tensor(truth.half_m)
    return (height_m / fully_m).clamp(0, 1)


def _gaps_m(truth: State) -> Tensor:
    """From the cube's surface to each tip's centre."""
    cube = Solid(Shape(truth.half_m), *truth.cube.split([3, 4, 6], 1))
    return length(cube.gaps(truth.vectors("robot_observation.fingertip_position")))


def _gaussian(angle_rad: Tensor, width_rad: float) -> Tensor:
    return torch.exp(-((angle_rad / width_rad) ** 2))


def _aloofness_m(truth: State, touching_m: float) -> Tensor:
    """How much farther the tips are from the cube's centre than when they hold it."""
    return (length(truth.tip_offsets).mean(1) - touching_m).clamp(min=0)


def _bell(distance_m: Tensor, per_m: float) -> Tensor:
    """The benchmark's kernel: 1 at no distance, and falling smoothly to 0."""
    return torch.cosh(per_m * distance_m / 2) ** -2
