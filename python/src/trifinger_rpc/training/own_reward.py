"""What a recipe with no reward of its own makes of the task's."""

from collections.abc import Sequence
from dataclasses import dataclass

import torch
from torch import Tensor

from .scales import Scales
from .solids import TIP_RADIUS_M, Shape, true_solids
from .state import State, length

_SPREAD = 0.5  # That of the shaped rewards, for which the recipes' settings are made.
_LINEAR = 4.0  # Beyond this a reward, which may be far above any that chance earned, grows as its logarithm.
_GUIDE_PER_M = 4.0
_GUIDED_SHARE = 0.5  # Of the training. After it, the task alone says where the tips belong.
_TIPS = "robot_observation.fingertip_position"


@dataclass(frozen=True)
class OwnReward:
    scales: Scales
    shapes: Sequence[Shape]
    discount: float

    def of_step(self, rewards: Tensor, succeeded: Tensor, truth: State, share: float) -> Tensor:
        """Success pays too, since a distance hardly asks for precision. ``share`` of the training has passed."""
        shaped = self._scaled(rewards) + succeeded
        solids = true_solids(truth, self.shapes) if share < _GUIDED_SHARE and _TIPS in truth else []
        if not solids:
            return shaped
        # At first the tips are drawn to the objects, which a task may leave to chance.
        gaps_m = torch.stack([length(solid.gaps(truth.vectors(_TIPS))) for solid in solids]).amin(0)
        return shaped - _GUIDE_PER_M * (1 - share / _GUIDED_SHARE) * (gaps_m.mean(1) - TIP_RADIUS_M).relu()

    def after_end(self, shaped: Tensor, succeeded: Tensor) -> Tensor:
        """What the steps after a task's own end are worth: the last one for ever, or nothing, which scaling has moved.

        A success gets the better of the two, and any other end the worse. So it pays neither to give up nor to linger.
        """
        nothing = self._scaled(torch.zeros(1))
        each = torch.where(succeeded, shaped.maximum(nothing), shaped.minimum(nothing))
        return each * self.discount / (1 - self.discount)

    def _scaled(self, rewards: Tensor) -> Tensor:
        scaled = _SPREAD * (rewards - self.scales.reward_mean) / self.scales.reward_spread
        return _LINEAR * torch.asinh(scaled / _LINEAR)
