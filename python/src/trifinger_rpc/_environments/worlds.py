"""The server's side of an environment, which the single and the vector environment share."""

import contextlib
import copy
import dataclasses
import json
import math
import reprlib
import weakref
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, SupportsIndex, TypeAlias, TypeVar

import numpy as np
from google.protobuf.message import Message
from numpy.typing import ArrayLike, NDArray

from .._arguments import MAX_EXACT_INTEGER, FloatArray, as_seed, as_text
from .._gen import environment_pb2 as pb
from .._transport.stopping import take_over
from ..errors import InvalidArgumentError, NoRunError, ResetNeededError, UnsupportedError
from ..images import Image, convert_image, decode_images
from ..registry import EnvironmentInfo, decode_environment_info
from ..state import State
from .connection import EnvConnection, EnvModule
from .layout import Layout, Nested, copy_floats
from .options import encode_env_options, encode_reset_options, encode_value
from .service import Arrays, EnvService

_Response = TypeVar("_Response", bound=Message)

Chosen: TypeAlias = ArrayLike | slice | None
ResetOptions: TypeAlias = Mapping[str, Any] | Sequence[Mapping[str, Any] | None] | None

RENDER_MODES = ("rgb_array",)

_GOAL_VALUES_PER_CALL = 2**16  # 1 MiB of pairs, well within gRPC's usual limit on a message.


class Worlds:
    """``batch`` is the leading shape of actions: () for a single environment, and (N,) for a vector."""

    _REPORTS_EPISODES = False

    def __init__(
        self,
        env_id: str,
        batch: tuple[int, ...],
        autoreset: pb.Autoreset,
        address: str | None,
        env_module: EnvModule,
        render_mode: str | None,
        options: Mapping[str, Any],
        dashboard: bool,
    ) -> None:
        if render_mode not in (None, *RENDER_MODES):
            raise UnsupportedError(f"render_mode is {render_mode!r}; use 'rgb_array', or None")
        self._request = pb.CreateEnvironmentRequest(
            id=as_text(env_id),
            options_json=encode_env_options(options),
            count=batch[0] if batch else 1,
            autoreset=autoreset,
            packed=bool(batch),
            reports_episodes=self._REPORTS_EPISODES,
        )
        self._connection = EnvConnection(address, env_module, dashboard)
        self._service = EnvService(self._connection)
        try:
            reply = self._service.create(self._request)
        except InvalidArgumentError as error:
            if options.get("robot") != "pro" or not str(error).startswith("robot is not a known key"):
                raise
            # A server of release 0.1.0 has no such option, and only the Pro.
            self._request.options_json = encode_env_options({**options, "robot": None})
            reply = self._service.create(self._request)
        self.address = self._connection.address
        self.dashboard_url = self._connection.dashboard_url
        self.realtime, self._recorded = reply.realtime, reply.recorded
        self.info = decode_environment_info(reply.info)
        self.observations = Layout(reply.info.observation_space)
        self.actions = Layout(reply.info.action_space)
        self.goals = Layout(reply.info.goal_space)
        self.count = self._request.count
        self._state_shapes = {box.path[0]: tuple(box.shape) for box in reply.info.state_space.boxes}
        self._parameter_shapes = {box.path[0]: tuple(box.shape) for box in reply.info.parameter_space.boxes}
        self._state_size = sum(map(math.prod, self._state_shapes.values()))
        self._observed_bytes = self.count * (4 * self.observations.float_size + self.observations.byte_size)
        self.reward_terms: dict[str, FloatArray] = {}
        """Of the last step. Only a task in Python has them."""
        self._batch = batch
        self._closed = False
        self._compiling = reply.info.kernel.compiling
        self._last_time_index = reply.info.last_time_index
        self._own(reply.handle)

    def _own(self, handle: int) -> None:
        self._handle = handle
        self._free = weakref.finalize(self, self._service.free, handle)
        self._free.atexit = False  # The service then disconnects, which frees all the copies at once.

    def current_info(self) -> EnvironmentInfo:
        """Asks the server only while native code is still on its way."""
        if self._compiling and self._connection.usable and not self._closed:
            kernel = self._call("GetKernel", pb.GetKernelRequest(handle=self._handle), pb.GetKernelResponse).kernel
            self.info = dataclasses.replace(self.info, kernel=kernel.name, kernel_note=kernel.reason)
            self._compiling = kernel.compiling
        return self.info

    @property
    def can_be_copied(self) -> bool:
        return self._connection.usable and not (self._closed or self.realtime)

    def __deepcopy__(self, memo: dict[int, object]) -> "Worlds":
        """Further worlds on the same connection, in the same state."""
        twin = copy.copy(self)
        twin.goals = copy.deepcopy(self.goals, memo)  # Its space has random numbers.
        twin._own(self._service.create(self._request).handle)
        # Before the first reset there is no state, and a plug-in may be unable to save one. The twin needs a reset.
        with contextlib.suppress(NoRunError, UnsupportedError):
            twin.restore_state(self.save_state())
        return twin

    @property
    def last_time_index(self) -> int:
        """That of the step which the time limit truncates."""
        self._require_newer_server("compute_truncated")
        return self._last_time_index

    def chosen(self, worlds: Chosen) -> list[int] | None:
        """As indices. None for all."""
        if worlds is None:
            return None
        given = np.atleast_1d(np.arange(self.count)[worlds] if isinstance(worlds, slice) else np.asarray(worlds))
        if given.dtype == np.bool_ and given.shape == (self.count,):
            given = np.flatnonzero(given)
        if given.size and (
            given.dtype.kind not in "iu" or given.ndim > 1 or given.min() < 0 or given.max() >= self.count
        ):
            wanted = f"indices from 0 to {self.count - 1}, or {self.count} booleans"
            raise InvalidArgumentError(f"worlds is {reprlib.repr(worlds)}; it must be {wanted}")
        return list(given.tolist())

    def resets(self, seeds: Mapping[int, SupportsIndex | None], options: ResetOptions) -> list[pb.WorldReset]:
        """For the worlds that are keys of ``seeds``. A list of options has an entry for each of those."""
        difficulty = self.info.options.get("difficulty")
        if isinstance(options, list | tuple):
            texts = [encode_reset_options(one, difficulty) for one in options_of_each(options, len(seeds))]
        else:
            texts = [encode_reset_options(as_options(options), difficulty)] * len(seeds)
        resets = []
        for (index, given), text in zip(seeds.items(), texts, strict=True):
            seed = None if given is None else as_seed(given)
            if seed is None or seed <= MAX_EXACT_INTEGER:
                resets.append(pb.WorldReset(index=index, seed=seed, options_json=text))
            else:
                self._require_newer_server("a seed of 2**53 or more")  # It would take the reset for an unseeded one.
                resets.append(pb.WorldReset(index=index, large_seed=str(seed), options_json=text))
        return resets

    def reset(self, seeds: Mapping[int, SupportsIndex | None], options: ResetOptions) -> pb.Outcomes:
        request = pb.ResetEnvironmentRequest(handle=self._handle, worlds=self.resets(seeds, options))
        self._check_open()
        return self._service.reset(request, self._observed_bytes)

    def step(self, action: object) -> tuple[pb.StepEnvironmentResponse, Nested, State | None]:
        """The response, its observations, and with the option ``with_state`` its state."""
        reply, (floats, uint8s, states) = self._step(self.actions.flatten("action", action, self._batch))
        observations = self.observations.decode(reply.outcomes, self._batch, (floats, uint8s))
        return reply, observations, self.to_state(states, self.count) if states.size else None

    def _step(self, actions: FloatArray) -> tuple[pb.StepEnvironmentResponse, Arrays]:
        self._check_open()
        with _reset_needed():
            return self._service.step(self._handle, actions, self._observed_bytes)

    def set_next_resets(self, worlds: Sequence[int], options: ResetOptions) -> None:
        if resets := self.resets(dict.fromkeys(worlds), options):
            self.ask("ChangeWorlds", pb.ChangeWorldsRequest(next_resets=resets), pb.ChangeWorldsResponse)

    def rollout(self, actions: object) -> State:
        rows = self.actions.flatten("actions", actions, None)
        if not self._batch and rows.ndim == 2:
            rows = rows[:, None]
        if rows.ndim != 3 or rows.shape[1] != self.count:
            wanted = f"(steps, {self.count}, {self.actions.size})"
            raise InvalidArgumentError(f"actions has shape {rows.shape}; it must have shape {wanted}")
        self._check_open()
        with _reset_needed():
            states = self._service.rollout(self._handle, rows, len(rows) * self.count * self._state_size)
        return self.to_state(states, len(rows), self.count)

    def to_state(self, values: NDArray[np.float32], *leading: int) -> State:
        """Views of ``values``."""
        rows, start, fields = values.reshape(*leading, -1), 0, {}
        for name, shape in self._state_shapes.items():
            fields[name] = rows[..., start : start + math.prod(shape)].reshape(*leading, *shape)
            start += math.prod(shape)
        return State(**fields)

    def state_in(self, outcomes: pb.Outcomes) -> State | None:
        values = copy_floats(outcomes.states)
        return self.to_state(values, values.size // self._state_size) if values.size else None

    def ask(self, method: str, request: Any, response: type[_Response]) -> _Response:  # noqa: ANN401
        """Any call that takes a handle, and that release 0.1 lacked."""
        if not self._state_size:
            raise UnsupportedError(f"the server at {self.address} is too old for {method}; upgrade it")
        request.handle = self._handle
        with _reset_needed():
            if method != "ChangeWorlds":
                return self._call(method, request, response)
            self._check_open()
            self._service.change(request)
            return response()

    def compute_reward(self, achieved_goal: object, desired_goal: object) -> float | FloatArray:
        if self.goals.size == 0:
            raise InvalidArgumentError(f"{self.info.id} has no goal, and so no reward to compute")
        if isinstance(achieved_goal, State):
            return self._score_states(*self._paired(achieved_goal, desired_goal))
        achieved = self.goals.flatten("achieved_goal", achieved_goal, None)
        desired = self.goals.flatten("desired_goal", desired_goal, None)
        try:
            pairs = np.stack(np.broadcast_arrays(achieved, desired))
        except ValueError:
            raise InvalidArgumentError(
                f"achieved_goal is a batch of shape {achieved.shape[:-1]} and desired_goal of {desired.shape[:-1]}; "
                "they must be alike, or one must be a single goal"
            ) from None
        rows: NDArray[Any] = pairs.reshape(2, -1, self.goals.size)
        if self.goals.has_bytes:
            rows = _as_bytes(rows)
        rows_per_call = max(1, _GOAL_VALUES_PER_CALL // self.goals.size)
        rewards: list[float] = []
        for start in range(0, rows.shape[1], rows_per_call):
            first, second = rows[:, start : start + rows_per_call]
            request = pb.ComputeRewardRequest(
                handle=self._handle, achieved_goals=first.tobytes(), desired_goals=second.tobytes()
            )
            rewards += self._call("ComputeReward", request, pb.ComputeRewardResponse).rewards
        return rewards[0] if pairs.ndim == 2 else np.reshape(rewards, pairs.shape[1:-1])

    def _paired(self, state: State, goal: object) -> tuple[NDArray[np.float32], FloatArray]:
        """Both as rows, with the state's leading axes."""
        batch = state.joint_positions.shape[:-1]
        for name, shape in self._state_shapes.items():
            if (found := getattr(state, name).shape) != batch + shape:
                raise InvalidArgumentError(f"{name} has shape {found}; it must have shape {batch + shape}")
        parts = [getattr(state, name).reshape(*batch, math.prod(shape)) for name, shape in self._state_shapes.items()]
        goals = self.goals.flatten("desired_goal", goal, None) if self.goals.size else np.zeros(0)
        try:
            goals = np.broadcast_to(goals, (*batch, self.goals.size))
        except ValueError:
            raise InvalidArgumentError(
                f"the state is a batch of shape {batch} and desired_goal of {goals.shape[:-1]}; "
                "they must be alike, or there must be a single goal"
            ) from None
        return np.concatenate(parts, -1, dtype=np.float32), goals

    def _score_states(self, states: NDArray[np.float32], goals: FloatArray) -> FloatArray:
        rows, wanted = states.reshape(-1, self._state_size), goals.reshape(-1, self.goals.size)
        rows_per_call = max(1, 2 * _GOAL_VALUES_PER_CALL // (self._state_size + self.goals.size))
        rewards: list[float] = []
        for start in range(0, len(rows), rows_per_call):
            part = slice(start, start + rows_per_call)
            request = pb.ComputeRewardRequest(states=rows[part].tobytes(), desired_goals=wanted[part].tobytes())
            rewards += self.ask("ComputeReward", request, pb.ComputeRewardResponse).rewards[:]
        return np.reshape(rewards, states.shape[:-1])

    def render(self, index: int, camera: Mapping[str, Any] | None = None) -> Image:
        camera_json = "" if camera is None else json.dumps(encode_value("camera", camera))
        request = pb.RenderEnvironmentRequest(handle=self._handle, index=index, camera_json=camera_json)
        with _reset_needed():
            reply = self._call("RenderEnvironment", request, pb.RenderEnvironmentResponse)
        if reply.width_px:
            return np.frombuffer(reply.rgb, np.uint8).reshape(-1, reply.width_px, 3).copy()
        if camera_json:
            raise UnsupportedError(f"the server at {self.address} is too old for a free camera; upgrade it")
        return np.hstack([convert_image(image, "rgb") for image in decode_images(reply.images)])

    def save_state(self) -> list[bytes]:
        return list(self._call("SaveState", pb.SaveStateRequest(handle=self._handle), pb.SaveStateResponse).states)

    def restore_state(self, states: Sequence[bytes], worlds: Chosen = None) -> pb.Outcomes:
        if not isinstance(states, Sequence) or not all(isinstance(state, bytes) for state in states):
            raise InvalidArgumentError(f"the state is {reprlib.repr(states)}; it must be what save_state() returned")
        if (chosen := self.chosen(worlds)) == []:
            raise InvalidArgumentError("worlds is empty; name one or more, or leave it out for all")
        request = pb.RestoreStateRequest(handle=self._handle, states=states, worlds=chosen)
        if chosen and not self._state_size:  # It would restore the worlds in their own order.
            raise UnsupportedError(f"the server at {self.address} is too old to restore chosen worlds; upgrade it")
        return self._call("RestoreState", request, pb.RestoreStateResponse).outcomes

    def take_over(self) -> None:
        self._check_open()
        take_over(self._connection, None)

    def close(self) -> None:
        if not self._connection.inherited:
            self._closed = True
            self._free()

    def _call(self, method: str, request: Message, response: type[_Response]) -> _Response:
        self._check_open()
        return self._service.call(method, request, response)

    def _check_open(self) -> None:
        """A copy may be keeping the connection open."""
        if self._closed:
            raise self._connection.closed_error()
        self._connection.check_usable()  # Before a forked child can write into its parent's shared memory.

    def _require_newer_server(self, feature: str) -> None:
        if not self._last_time_index:
            raise UnsupportedError(f"the server at {self.address} is too old for {feature}; upgrade it")


@contextlib.contextmanager
def _reset_needed() -> Iterator[None]:
    try:
        yield
    except NoRunError as error:
        raise ResetNeededError(*error.args) from None


def as_options(options: object) -> dict[str, Any]:
    if options is not None and not isinstance(options, Mapping):
        raise InvalidArgumentError(f"options is {reprlib.repr(options)}; it must be a dictionary")
    return dict(options or {})


def options_of_each(options: ResetOptions, count: int) -> list[dict[str, Any]]:
    if not isinstance(options, list | tuple):
        return [as_options(options)] * count
    if len(options) != count:
        raise InvalidArgumentError(f"options is a list of {len(options)}; give one for each of {count} worlds")
    return [as_options(one) for one in options]


def _as_bytes(goals: FloatArray) -> Image:
    if not ((goals >= 0) & (goals <= 255) & (goals == np.floor(goals))).all():
        raise InvalidArgumentError("a goal holds a value that is no uint8; use whole numbers from 0 to 255")
    return goals.astype(np.uint8)
