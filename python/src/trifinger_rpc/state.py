"""Where the joints and the objects of some worlds are, and how they move."""

import dataclasses
from typing import Any

import numpy as np
from numpy.typing import NDArray

Field = NDArray[np.float32]


@dataclasses.dataclass(frozen=True, eq=False)
class State:
    """Each array has the worlds first, even for a single environment. In a rollout's, the steps come before those.

    Positions are in m, in the table's frame, whose origin is its centre, with z up.
    """

    joint_positions: Field
    """(worlds, 9), in rad."""
    joint_velocities: Field
    """(worlds, 9), in rad/s."""
    tip_positions: Field
    """(worlds, 3, 3): x, y, z of each fingertip."""
    tip_forces: Field
    """(worlds, 3): the fingertip sensors' readings: 0.05 at rest, and 0.2 more for each newton, up to 1."""
    object_positions: Field
    """(worlds, objects, 3)."""
    object_orientations: Field
    """(worlds, objects, 4): unit quaternions as x, y, z, w."""
    object_velocities: Field
    """(worlds, objects, 6): the linear velocity in m/s, then the angular one in rad/s."""

    def __getitem__(self, index: Any) -> "State":  # noqa: ANN401  # Whatever NumPy takes.
        """Indexes every array's leading axes, as in ``rollout[-1]`` or ``state[:4]``."""
        return State(**{name: array[index] for name, array in vars(self).items()})
