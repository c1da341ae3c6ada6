"""What the joints are asked to do for one step, and how it is put on the wire."""

from __future__ import annotations

import math
import reprlib
from collections.abc import Iterable
from typing import overload

import numpy as np
from numpy.typing import ArrayLike

from ._arguments import FloatArray, as_joint_vector
from ._transport.wire import field_header
from .errors import InvalidArgumentError

# In the order of the proto's field numbers, which start at 1.
_NAMES = ("torque", "position", "position_kp", "position_kd")
_DEFAULTS = (0.0, math.nan, math.nan, math.nan)
_TRIFINGER_JOINT_COUNT = 9


class _Vector:
    """A field of `Action`. A default takes no memory, and no room on the wire, until it is read."""

    def __set_name__(self, owner: type[Action], name: str) -> None:
        self._index = _NAMES.index(name)

    @overload
    def __get__(self, action: None, owner: type[Action]) -> _Vector: ...
    @overload
    def __get__(self, action: Action, owner: type[Action]) -> FloatArray: ...
    def __get__(self, action: Action | None, owner: type[Action]) -> _Vector | FloatArray:
        if action is None:
            return self
        vector = action._vectors[self._index]
        if vector is None:
            size = next((other.size for other in action._vectors if other is not None), _TRIFINGER_JOINT_COUNT)
            vector = action._vectors[self._index] = np.full(size, _DEFAULTS[self._index], dtype="<f8")
            action._guessed_sizes |= 1 << self._index
        return vector

    def __set__(self, action: Action, values: ArrayLike | None) -> None:
        action._vectors[self._index] = None if values is None else as_joint_vector(_NAMES[self._index], values)
        action._guessed_sizes &= ~(1 << self._index)


class Action:
    """Torques and position targets for one step, one value per joint. ``Action()`` is zero torque.

    Each field reads as a NumPy array, and can be changed in place. Assigning copies; ``None`` restores the default.
    """

    __slots__ = ("_guessed_sizes", "_vectors")

    torque = _Vector()
    """N·m, finite. Default 0."""
    position = _Vector()
    """Target in rad. NaN, the default, turns that joint's position controller off."""
    position_kp = _Vector()
    """N·m/rad, not negative. NaN, the default, means the robot's own gain."""
    position_kd = _Vector()
    """N·m·s/rad, not negative. NaN, the default, means the robot's own gain."""

    def __init__(
        self,
        torque: ArrayLike | None = None,
        position: ArrayLike | None = None,
        position_kp: ArrayLike | None = None,
        position_kd: ArrayLike | None = None,
    ) -> None:
        self._vectors = [
            None if values is None else as_joint_vector(name, values)
            for name, values in zip(_NAMES, (torque, position, position_kp, position_kd), strict=True)
        ]
        # One bit for each vector that began as a default, whose length the user therefore did not choose.
        self._guessed_sizes = 0

    def __copy__(self) -> Action:
        twin = Action(*self._vectors)
        twin._guessed_sizes = self._guessed_sizes
        return twin

    def __repr__(self) -> str:
        given = zip(_NAMES, self._vectors, strict=True)
        return f"Action({', '.join(f'{name}={vector.tolist()}' for name, vector in given if vector is not None)})"


class ActionEncoder:
    """Writes the ``actions`` field of ``AppendActionsRequest`` for a robot with a given number of joints.

    Packed doubles are a NumPy array's own bytes. The generated classes convert them one by one, which takes about as
    long as the simulator needs for the step.
    """

    def __init__(self, joint_count: int) -> None:
        self._joint_count = joint_count
        self._vector_bytes = 8 * joint_count
        self._vector_headers = [field_header(index + 1, self._vector_bytes) for index in range(len(_NAMES))]
        field_bytes = len(self._vector_headers[0]) + self._vector_bytes
        self._action_headers = {
            count * field_bytes: field_header(1, count * field_bytes) for count in range(len(_NAMES) + 1)
        }

    def encode(self, actions: Iterable[Action]) -> bytes:
        parts = []
        for action in actions:
            if not isinstance(action, Action):
                raise InvalidArgumentError(
                    f"{reprlib.repr(action)} is not an Action; pass Action(torque=...) or Action(position=...)"
                )
            body = b""
            for index, vector in enumerate(action._vectors):
                if vector is not None:
                    data = vector.tobytes()
                    if len(data) != self._vector_bytes:
                        data = self._fit(action, index, vector).tobytes()
                    body += self._vector_headers[index] + data
            parts.append(self._action_headers[len(body)] + body)
        return b"".join(parts)

    def _fit(self, action: Action, index: int, vector: FloatArray) -> FloatArray:
        """Cuts a default's nine values down for a smaller rig, provided that nothing the user wrote is lost."""
        surplus = vector[self._joint_count :]
        untouched = np.array_equal(surplus, np.full_like(surplus, _DEFAULTS[index]), equal_nan=True)
        if action._guessed_sizes >> index & 1 and surplus.size > 0 and untouched:
            return vector[: self._joint_count]
        raise InvalidArgumentError(
            f"{_NAMES[index]} has {vector.size} values; this robot needs {self._joint_count}, one per joint"
        )
