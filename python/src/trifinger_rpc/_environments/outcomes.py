"""What some worlds show after a reset or a step, as arrays."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._gen import environment_pb2 as pb

_TRUE_STATE_LENGTH = 13
COLUMNS = {
    "rewards": ("<f8", np.float64),
    "terminated": ("u1", np.bool_),
    "truncated": ("u1", np.bool_),
    "success": ("u1", np.bool_),
    "time_index": ("<u4", int),
    "action_repetitions": ("<u4", int),
}


def column(outcomes: pb.Outcomes, name: str) -> NDArray[Any]:
    """A new array, with a value per world."""
    on_wire, dtype = COLUMNS[name]
    if outcomes.HasField("packed"):
        return np.frombuffer(getattr(outcomes.packed, name), on_wire).astype(dtype)
    # A server of release 0.1.0 sends lists. Slicing makes one that NumPy reads quickly.
    return np.array(getattr(outcomes, name)[:], dtype)


def set_column(outcomes: pb.Outcomes, name: str, values: NDArray[Any], *, packed: bool) -> None:
    if packed:
        setattr(outcomes.packed, name, values.astype(COLUMNS[name][0]).tobytes())
    else:
        getattr(outcomes, name)[:] = values.tolist()


def errors(outcomes: pb.Outcomes) -> list[str]:
    """Why each terminated world stopped, in order."""
    return outcomes.packed.errors[:] or [error for error in outcomes.errors if error]


def true_states(outcomes: pb.Outcomes) -> NDArray[np.float32] | None:
    """A row per world, with the option ``true_state``."""
    packed = outcomes.true_states
    return np.frombuffer(packed, "<f4").astype(np.float32).reshape(-1, _TRUE_STATE_LENGTH) if packed else None
