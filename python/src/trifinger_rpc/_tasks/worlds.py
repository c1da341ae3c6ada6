"""The Sandbox's worlds with a task in Python on top. They answer as a server that had the task would."""

import contextlib
import copy
import dataclasses
import hashlib
import inspect
import json
import math
import time
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, SupportsIndex

import numpy as np
from numpy.typing import NDArray

from .._arguments import FloatArray, as_seed
from .._environments.connection import EnvModule
from .._environments.endings import Flags
from .._environments.goal_file import read_goal
from .._environments.interventions import named_arrays
from .._environments.layout import Nested, copy_floats, copy_observations
from .._environments.options import encode_value
from .._environments.outcomes import column, errors, set_column, true_states
from .._environments.worlds import Chosen, ResetOptions, Worlds, as_options, options_of_each
from .._gen import environment_pb2 as pb
from ..errors import InvalidArgumentError, TaskError, TriFingerError, UnsupportedError
from ..state import State
from .checked import CheckedTask
from .dry_run import DRY_WORLDS, dry_run
from .observations import Observations
from .report import EpisodeReport

_SHOW_PERIOD_S = 0.05  # How often the dashboard is told the scores.
_DIGEST_BYTES = 32
_PUSHES = ("forces", "torques")
_FIELDS = tuple(field.name for field in dataclasses.fields(State))


@dataclasses.dataclass
class _Shown:
    """What every world shows."""

    floats: NDArray[np.float32]
    uint8s: NDArray[np.uint8]
    states: NDArray[np.float32]


class TaskWorlds(Worlds):
    _REPORTS_EPISODES = True
    _report: EpisodeReport | None = None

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
        self.task = task = CheckedTask(options["task"])
        given = task.options(options)
        own = {name: given.get(name, False) for name in ("flatten_obs", "with_state")}
        for name, value in own.items():
            if not isinstance(value, bool | np.bool_):
                raise InvalidArgumentError(f"{name} is {value!r}; it must be true or false")
        self._autoreset = autoreset
        # The server cannot know which episodes the task will end in a step.
        served = pb.AUTORESET_UNSPECIFIED if autoreset == pb.AUTORESET_SAME_STEP else autoreset
        given |= {"flatten_obs": False, "with_state": True}
        super().__init__("TriFinger/Sandbox-v0", batch, served, address, env_module, render_mode, given, dashboard)
        try:
            pushes = dict.fromkeys(_PUSHES, self._state_shapes["object_positions"])
            state = self.to_state(np.zeros(DRY_WORLDS * self._state_size, np.float32), DRY_WORLDS)
            goals = dry_run(task, state, pushes | self._state_shapes | self._parameter_shapes)
            self._observer = Observations(task, self.observations, goals, flat=own["flatten_obs"])
        except BaseException:
            self.close()
            raise
        self.observations, self.goals = self._observer.layout, copy.deepcopy(task.goals)
        description = inspect.cleandoc(type(task.task).__doc__ or "").partition("\n")[0]
        self.info = dataclasses.replace(self.info, id=env_id, description=description, options=self.info.options | own)
        self.goal_rows = np.zeros((self.count, task.goals.size))
        self._rngs: dict[int, np.random.Generator] = {}
        self._next: dict[int, dict[str, Any]] = {}
        self._over = np.zeros(self.count, np.bool_)
        self._show_at_s = 0.0 if dashboard or address else math.inf
        if self._recorded:
            self._report = EpisodeReport(self.info, self.observations, self.actions)

    def reset(self, seeds: Mapping[int, SupportsIndex | None], options: ResetOptions) -> pb.Outcomes:
        self._send_report()
        with self._stopping():
            given = options_of_each(options, len(seeds))
            goals, rngs, starts = self._draw(seeds, given)
            with self._blaming_start(given):
                outcomes = super().reset(seeds, starts)
            self.goal_rows, self._rngs = goals, rngs
            outcomes = self._answer(outcomes)
        if self._report:
            self._report.begin(seeds[0], outcomes, outcomes.observations)
        return outcomes

    def set_next_resets(self, worlds: Sequence[int], options: ResetOptions) -> None:
        each = [self._with_goal(one) for one in options_of_each(options, len(worlds))]
        for one in each:
            if one.get("goal") is not None:
                self.task.goal_rows(one["goal"], ())
        super().set_next_resets(worlds, [{**one, "goal": None} for one in each])  # So that the server checks them.
        self._next = self._next | {
            world: as_options(encode_value("options", one)) for world, one in zip(worlds, each, strict=True)
        }

    def step(self, action: object) -> tuple[pb.StepEnvironmentResponse, Nested, State | None]:
        actions, task = self.actions.flatten("action", action, self._batch), self.task
        with self._stopping():
            goals, restarts = self.goal_rows, self._over
            if self._autoreset == pb.AUTORESET_NEXT_STEP and restarts.any():
                worlds = np.flatnonzero(restarts).tolist()
                goals, self._rngs, starts = self._draw(dict.fromkeys(worlds), self._take_next(worlds))
                with self._blaming_start([]):
                    super().set_next_resets(worlds, starts)
            reply, (floats, uint8s, states) = self._step(actions)
            self.goal_rows, outcomes, state = goals, reply.outcomes, self.to_state(states, self.count)
            failed, truncated = column(outcomes, "terminated"), column(outcomes, "truncated")
            live = ~(restarts | failed)
            self.reward_terms = task.reward(state, goals, live)
            rewards = sum(self.reward_terms.values(), np.zeros(self.count))
            success = task.flags("success", state, goals) & ~failed
            ended = task.flags("terminated", state, goals) & live
            self._over = failed | truncated | ended
            if task.has("events"):
                self._apply_events(state, column(outcomes, "time_index"), np.flatnonzero(live & ~self._over))
            shown = _Shown(*self._observer.rows((floats, uint8s), self.goal_rows), states.reshape(self.count, -1))
            reasons = np.full(self.count, "", object) if self._over.any() else np.empty(0, object)
            if failed.any():
                reasons[failed] = errors(outcomes)
            scores = {"rewards": rewards, "terminated": failed | ended, "truncated": truncated}
            self._write(outcomes, reasons, success=success, **scores)
            if self._report and restarts[0]:
                self._report.begin(None, outcomes, shown.floats.tobytes())
            elif self._report:
                self._report.add(actions, outcomes, shown.floats.tobytes())
            self._show(rewards, success, at_once=bool(self._over.all() or (self._report and self._report.due)))
            if self._autoreset == pb.AUTORESET_SAME_STEP and self._over.any():
                shown = self._reset_ended(reply, shown, reasons, scores)
            elif ended.any():
                self._change(worlds=np.flatnonzero(ended).tolist(), ends_episodes=True)
        observations = self.observations.decode(outcomes, self._batch, (shown.floats, shown.uint8s))
        outcomes.ClearField("states")
        return reply, observations, self.to_state(shown.states, self.count) if self.info.options["with_state"] else None

    def compute_reward(self, achieved_goal: object, desired_goal: object) -> float | FloatArray:
        if not isinstance(achieved_goal, State):
            raise UnsupportedError(f"{self.info.id} scores whole states; give a State in place of achieved_goal")
        states, goals = self._paired(achieved_goal, desired_goal)
        count = math.prod(states.shape[:-1])
        rows = goals.reshape(count, self.goals.size)
        terms = self.task.reward(self.to_state(states, count), rows, np.ones(count, np.bool_))
        return sum(terms.values(), np.zeros(count)).reshape(states.shape[:-1])

    def save_state(self) -> list[bytes]:
        """Each is a digest, a line of JSON for the task, and the server's own state."""
        bodies = []
        for world, state in enumerate(super().save_state()):
            own = [self.goal_rows[world].tolist(), self._rngs[world].bit_generator.state, self._next.get(world)]
            bodies.append(json.dumps(own).encode() + b"\n" + state)
        return [self._digest(body) + body for body in bodies]

    def restore_state(self, states: Sequence[bytes], worlds: Chosen = None) -> pb.Outcomes:
        if not isinstance(states, Sequence) or not all(isinstance(state, bytes) for state in states):
            return super().restore_state(states, worlds)  # Which refuses them.
        for i, state in enumerate(states):
            if self._digest(state[_DIGEST_BYTES:]) != state[:_DIGEST_BYTES]:
                raise InvalidArgumentError(f"state {i} is damaged, or was not saved by {self.info.id}")
        parts = [state[_DIGEST_BYTES:].partition(b"\n") for state in states]
        outcomes = super().restore_state([served for _, _, served in parts], worlds)
        # A deep copy has shared these so far.
        self.goal_rows, self._rngs, self._next = self.goal_rows.copy(), dict(self._rngs), dict(self._next)
        for i, world in enumerate(self.chosen(worlds) or range(self.count)):
            self._rngs[world] = rng = np.random.default_rng(0)
            self.goal_rows[world], rng.bit_generator.state, following = json.loads(parts[i % len(parts)][0])
            self._next[world] = following or {}
        return self._answer(outcomes)

    def close(self) -> None:
        try:
            with contextlib.suppress(TriFingerError):  # A server that cannot be reached records nothing more.
                self._send_report()
        finally:
            super().close()

    def _send_report(self) -> None:
        if self._report and (report := self._report.take()):
            self._change(**report)

    def _digest(self, body: bytes) -> bytes:
        return hashlib.sha256(f"{self.info.id} {self.goals.size} ".encode() + body).digest()

    @contextlib.contextmanager
    def _stopping(self) -> Iterator[None]:
        """A robot would repeat its last action while the error is dealt with."""
        try:
            yield
        except TaskError:
            self._over = np.ones(self.count, np.bool_)
            with contextlib.suppress(TriFingerError):  # A server that cannot be reached has let go by itself.
                self._change(ends_episodes=True)
                self._send_report()
            raise

    @contextlib.contextmanager
    def _blaming_start(self, given: Sequence[dict[str, Any]]) -> Iterator[None]:
        """For reset options that the server refuses, unless some were the caller's."""
        try:
            yield
        except InvalidArgumentError as error:
            if any(given):
                raise
            raise TaskError(f"{self.task.name}.start: {error}") from None

    def _draw(
        self, seeds: Mapping[int, SupportsIndex | None], options: Sequence[dict[str, Any]]
    ) -> tuple[FloatArray, dict[int, np.random.Generator], list[dict[str, Any]]]:
        """All goals and generators as they will be, and these worlds' options for the server."""
        goals, rngs, starts = self.goal_rows.copy(), dict(self._rngs), []
        for (world, seed), given in zip(seeds.items(), options, strict=True):
            if seed is not None or world not in rngs:
                rngs[world] = np.random.default_rng(None if seed is None else as_seed(seed))
            goals[world], start = self.task.start(rngs[world], self._with_goal(given))
            if self._connection.robot.hardware:  # Things lie where they are, unless the caller asks otherwise.
                start = {key: start[key] for key in start if key in given or key in ("goal", "recenter")}
            starts.append(start)
        return goals, rngs, starts

    def _with_goal(self, options: dict[str, Any]) -> dict[str, Any]:
        rest = {key: value for key, value in options.items() if value is not None}
        if "goal_file" in rest and "goal" not in rest:
            rest["goal"] = read_goal(rest.pop("goal_file"), None)
        return rest

    def _take_next(self, worlds: Sequence[int]) -> list[dict[str, Any]]:
        self._next = dict(self._next)
        return [self._next.pop(world, {}) for world in worlds]

    def _answer(self, outcomes: pb.Outcomes) -> pb.Outcomes:
        """Makes the outcomes of a reset or a restore the task's."""
        failed = column(outcomes, "terminated")
        self._over = failed | column(outcomes, "truncated")
        state = self.to_state(copy_floats(outcomes.states), self.count)
        success = self.task.flags("success", state, self.goal_rows) & ~failed
        set_column(outcomes, "success", success, packed=bool(self._batch))
        floats, uint8s = self._observer.rows(copy_observations(outcomes), self.goal_rows)
        outcomes.observations, outcomes.byte_observations = floats.tobytes(), uint8s.tobytes()
        if not self.info.options["with_state"]:
            outcomes.ClearField("states")
        return outcomes

    def _reset_ended(
        self, reply: pb.StepEnvironmentResponse, last: _Shown, reasons: NDArray[Any], scores: dict[str, NDArray[Any]]
    ) -> _Shown:
        over, final = self._over, reply.final_outcomes
        worlds = np.flatnonzero(over).tolist()
        reply.final_worlds[:] = worlds
        names = ("rewards", "terminated", "truncated", "success", "time_index", "action_repetitions")
        self._write(final, reasons[over], **{name: column(reply.outcomes, name)[over] for name in names})
        final.observations, final.byte_observations = last.floats[over].tobytes(), last.uint8s[over].tobytes()
        if (truth := true_states(reply.outcomes)) is not None:
            final.true_states = truth[over].tobytes()
        if self.info.options["with_state"]:
            final.states = last.states[over].tobytes()
        reply.outcomes.CopyFrom(self.reset(dict.fromkeys(worlds), self._take_next(worlds)))
        self._write(reply.outcomes, np.full(self.count, "", object), **scores)
        return _Shown(*copy_observations(reply.outcomes), copy_floats(reply.outcomes.states))

    def _write(self, outcomes: pb.Outcomes, reasons: NDArray[Any], **columns: NDArray[Any]) -> None:
        for name, values in columns.items():
            set_column(outcomes, name, values, packed=bool(self._batch))
        if self._batch and reasons.size:
            outcomes.packed.errors[:] = reasons[columns["terminated"]].tolist()

    def _apply_events(self, state: State, time_index: NDArray[Any], live: NDArray[np.intp]) -> None:
        if not live.size:
            return
        time_s = time_index[live] * (self.info.step_period_s / self.info.options["step_size"])
        rngs = [self._rngs[world] for world in live.tolist()]
        mask, arrays = self.task.events(state[live], self.goal_rows[live], time_s, rngs)
        if not (arrays and mask.any()):
            return
        worlds = live[mask].tolist()
        change: dict[str, list[Any]] = {}
        if (goals := arrays.pop("goal", None)) is not None:
            self.goal_rows = self.goal_rows.copy()
            self.goal_rows[worlds] = goals
            change["goals"] = self.resets(dict.fromkeys(worlds), [{"goal": self.task.marks(row)} for row in goals])
        for name, array in () if self.realtime or not self.info.options.get("simulator") else arrays.items():
            kind = "pushes" if name in _PUSHES else "state" if name in _FIELDS else "parameters"
            change[kind] = [*change.get(kind, []), *named_arrays({name: array})]
        with self.task.blame("events"):
            self._change(worlds=worlds, **change)

    def _show(self, rewards: FloatArray, success: Flags, *, at_once: bool) -> None:
        now_s = time.monotonic()
        if now_s >= self._show_at_s or (at_once and self._show_at_s < math.inf):
            self._show_at_s = now_s + _SHOW_PERIOD_S
            report = self._report.take() if self._report else {}
            self._change(shown_rewards=rewards.tolist(), shown_success=success.tolist(), **report)

    def _change(self, **change: Any) -> None:  # noqa: ANN401  # The request's own fields.
        self.ask("ChangeWorlds", pb.ChangeWorldsRequest(**change), pb.ChangeWorldsResponse)
