"""An environment's state and physics, between two steps."""

import json
import reprlib
from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .._arguments import FloatArray, as_array
from .._gen import environment_pb2 as pb
from ..errors import InvalidArgumentError
from ..state import State
from .layout import Nested, copy_floats
from .options import encode_value
from .worlds import Chosen, ResetOptions, Worlds

Setting: TypeAlias = bool | str | Mapping[str, Any]


class Interventions:
    """``worlds`` is a world's index, a list of them, or a mask, and by default all. Arrays broadcast over those."""

    _worlds: Worlds

    def get_state(self, *, observed: bool = False) -> State:
        """The truth at the last observed step. With ``observed``, what the agent saw of it, which a robot has too."""
        worlds = self._worlds
        reply = worlds.ask("GetState", pb.GetStateRequest(observed=observed), pb.GetStateResponse)
        return worlds.to_state(copy_floats(reply.states), worlds.count)

    def set_state(self, state: State | None = None, /, *, worlds: Chosen = None, **arrays: ArrayLike) -> None:
        """Takes a `State`, or some of its fields by name. A small overlap is resolved, and a large one refused."""
        if not isinstance(state, State | None):
            raise InvalidArgumentError(
                f"state is {reprlib.repr(state)}; give a State, or arrays by their fields' names"
            )
        self._change(worlds, state=named_arrays({**(vars(state) if state else {}), **arrays}))

    def get_parameters(self) -> dict[str, FloatArray]:
        """What each world has drawn or been given, under the names of the randomization's keys."""
        reply = self._worlds.ask("GetParameters", pb.GetParametersRequest(), pb.GetParametersResponse)
        return {one.name: np.frombuffer(one.values, "<f8").reshape(one.shape[:]).copy() for one in reply.parameters}

    def set_parameters(self, *, worlds: Chosen = None, **arrays: ArrayLike) -> None:
        """For the rest of the episode. The next one draws its own."""
        self._change(worlds, parameters=named_arrays(arrays))

    def set_randomization(self, setting: Setting | None = None, /, *, worlds: Chosen = None, **keys: object) -> None:
        """For later episodes. ``setting`` replaces the option ``randomization``. ``keys`` change only themselves."""
        whole: object = keys if setting is None else setting
        if keys and setting is not None:
            whole = {**setting, **keys} if isinstance(setting, Mapping) else {"base": setting, **keys}
        text = json.dumps(encode_value("randomization", whole))
        self._change(worlds, randomization_json=text, updates_randomization=setting is None)

    def set_next_reset(self, options: ResetOptions, *, worlds: Chosen = None) -> None:
        """The goal and start of the next automatic reset: one dictionary as for ``reset``, or one for each world."""
        chosen = self._worlds.chosen(worlds)
        self._worlds.set_next_resets(range(self._worlds.count) if chosen is None else chosen, options)

    def apply_force(self, forces: ArrayLike = 0, torques: ArrayLike = 0, *, worlds: Chosen = None) -> None:
        """Pushes the objects during the next step. Each is (worlds, objects, 3), in N and N·m, in the table's frame."""
        self._change(worlds, pushes=named_arrays({"forces": forces, "torques": torques}))

    def rollout(self, actions: Nested) -> State:
        """The state after each step of ``actions``, which are (steps, worlds, 9). The worlds stay as they were."""
        return self._worlds.rollout(actions)

    def _change(self, worlds: Chosen, **change: Any) -> None:  # noqa: ANN401  # The request's own fields.
        chosen = self._worlds.chosen(worlds)
        if chosen != []:  # On the wire, none would mean all.
            self._worlds.ask("ChangeWorlds", pb.ChangeWorldsRequest(worlds=chosen, **change), pb.ChangeWorldsResponse)


def named_arrays(arrays: Mapping[str, ArrayLike]) -> list[pb.NamedArray]:
    converted = {name: as_array(name, values) for name, values in arrays.items()}
    return [pb.NamedArray(name=name, shape=array.shape, values=array.tobytes()) for name, array in converted.items()]
