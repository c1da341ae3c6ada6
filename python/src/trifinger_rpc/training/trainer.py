"""Runs RSL-RL's PPO against the clock, and keeps the best policy."""

import contextlib
import copy
import io
import json
import math
import os
import signal
import statistics
import sys
import threading
import time
from collections import deque
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import Any

import torch
from rsl_rl.runners import OnPolicyRunner
from torch.utils.tensorboard import SummaryWriter
from tqdm import tqdm

from .._environments.options import encode_options
from .._policies.training_files import TrainingFiles
from ..errors import InvalidArgumentError
from .checkpoint import Progress, read_checkpoint
from .export import export, with_metadata
from .features import Features
from .networks import Policy, SharedMlp, fastest_dtype
from .optimizer import MuonAndAdam
from .recipes import RECIPES, Recipe
from .shaped_env import POLICY_OPTIONS, ShapedEnv

_CHECKPOINT_PERIOD_S = 30
_EXPORT_S = 8  # Left at the end, for writing the file.
_JUDGED_ROLLOUTS = 8  # The best policy is judged by the mean reward of this many.


def train(
    env_id: str,
    out: str | os.PathLike[str],
    *,
    minutes: float | None = None,
    seed: int = 0,
    recipe: Recipe | None = None,
    resume: bool = False,
    bfloat16: bool | None = None,
    dashboard: bool = False,
    progress: bool = True,
    command: str | None = None,
    started_s: float | None = None,
    **options: Any,  # noqa: ANN401
) -> Policy:
    """Writes the best policy to ``out`` when the time is up, or at Ctrl-C. ``options`` are the environment's.

    With ``resume``, ``minutes`` includes the time already spent, and may be left as it was. The seed and the options
    stay those of the first run.
    ``started_s`` is on the clock of `time.monotonic`.
    """
    started_s = started_s or time.monotonic()
    if recipe is None and env_id not in RECIPES:
        raise InvalidArgumentError(f"{env_id} has no recipe; give one, or train {', '.join(RECIPES)}")
    recipe = recipe or RECIPES[env_id]
    files = TrainingFiles(out, resume)
    # As plain values, which are all that a checkpoint and a policy's metadata can hold.
    options = {name: os.fspath(value) if isinstance(value, os.PathLike) else value for name, value in options.items()}
    options = dict.fromkeys(options) | json.loads(encode_options(options))
    if fixed := options.keys() & {"observe_next_step", *POLICY_OPTIONS}:
        raise InvalidArgumentError(f"training sets the option {min(fixed)} itself; leave it out")
    done = Progress(env_id, options, seed, recipe.outline)
    saved, done = read_checkpoint(files, done) if resume else (None, done)
    done.minutes = minutes or done.minutes
    if 60 * done.minutes <= done.seconds:
        raise InvalidArgumentError(f"{files.policy} has had {done.seconds / 60:.1f} minutes; give more than that")
    done.commands += [command] if command else []

    device = "cuda" if torch.cuda.is_available() else "cpu"
    dtype = fastest_dtype(device) if bfloat16 is None else torch.bfloat16 if bfloat16 else torch.float32
    torch.manual_seed(done.seed % 2**64)
    # Far from the small seeds on which policies are scored, and from those of a run with the next seed.
    first_seed = 2**40 * (done.seed + 1) + done.steps
    env = ShapedEnv(env_id, recipe, dtype, seed=first_seed, dashboard=dashboard, **done.options)
    with contextlib.closing(env):
        runner = _create_runner(env, recipe, device, dtype)
        if saved:
            runner.alg.load(saved, None, strict=True)
        policy = Policy(recipe.features, env.columns, copy.deepcopy(runner.alg.actor.mlp).cpu())
        example = torch.zeros(4, *env.env.single_observation_space.shape or ())
        if recipe.features.__module__ != Features.__module__:
            export(policy, example)  # So that features which ONNX cannot express fail before the training.
        budget_s = max(60 * done.minutes - _EXPORT_S, 1)
        session = _Session(runner, env, recipe, files, done, started_s - done.seconds, budget_s)
        with files.claimed():
            session.run(progress)
    if progress:
        print("Writing the best policy.", file=sys.stderr)
    policy.network.load_state_dict(done.best_actor)
    notes = {
        "command": " && ".join(done.commands) or None,
        "run": done.run,
        "steps": done.steps,
        "seconds": round(done.seconds),
        "training": env.cfg,
    }
    step_size = done.options.get("step_size") or recipe.run_step_size or env.cfg["step_size"]
    metadata = {"env_id": env_id, "options": POLICY_OPTIONS | {"step_size": step_size}, **notes}
    with _noting_ctrl_c():  # An impatient second Ctrl-C should not cost the result.
        files.write_policy(with_metadata(export(policy, example), metadata))
    return policy


def _create_runner(env: ShapedEnv, recipe: Recipe, device: str, dtype: torch.dtype) -> OnPolicyRunner:
    def model(**network: object) -> dict[str, object]:
        return {"class_name": "MLPModel", "network_cfg": {"class_name": SharedMlp, **network}}

    noise = {"class_name": "GaussianDistribution", "init_std": recipe.initial_noise, "std_type": "log"}
    minibatches = max(1, recipe.worlds * recipe.rollout_steps // recipe.minibatch)
    ppo = {"schedule": "fixed", "num_mini_batches": minibatches, "use_clipped_value_loss": False, **recipe.ppo}
    settings = {
        "algorithm": {"class_name": "PPO", **ppo},
        "actor": model(widths=recipe.actor_widths, copies=3) | {"distribution_cfg": noise},
        "critic": model(widths=recipe.critic_widths),
        "obs_groups": {"actor": ["actor"], "critic": ["critic"]},
        "num_steps_per_env": recipe.rollout_steps,
        "check_for_nan": False,  # The server refuses a NaN action, and sends no NaN.
    }
    with contextlib.redirect_stdout(io.StringIO()):  # It prints its models.
        runner = OnPolicyRunner(env, settings, device=device)
    runner.alg.optimizer = MuonAndAdam(runner.alg.optimizer.param_groups[0]["params"], dtype)
    return runner


class _TimeIsUpError(Exception):
    """Leaves RSL-RL's loop, which counts iterations."""


@dataclass
class _Session:
    runner: OnPolicyRunner
    env: ShapedEnv
    recipe: Recipe
    files: TrainingFiles
    done: Progress
    origin_s: float
    budget_s: float

    def run(self, show: bool) -> None:
        recent: deque[float] = deque(maxlen=_JUDGED_ROLLOUTS)
        first_s, first_steps = time.monotonic(), self.done.steps
        saved_s = first_s

        def after_update(_runner: object, _iteration: int, losses: dict[str, float], stats: dict[str, float]) -> None:
            nonlocal saved_s
            if not all(map(math.isfinite, losses.values())):
                raise InvalidArgumentError("a loss is not finite; check the recipe's reward and features for NaN")
            done, now_s = self.done, time.monotonic()
            done.seconds = now_s - self.origin_s
            done.steps += self.recipe.worlds * self.recipe.rollout_steps
            recent.append(statistics.fmean(self.env.rewards))
            self.env.rewards.clear()
            self._keep_if_best(recent)
            rate = (done.steps - first_steps) / (now_s - first_s)
            success = statistics.fmean(self.env.successes or [0])
            figures = {"Train/reward": recent[-1], "Train/success": success, "Train/seconds": done.seconds}
            for name, value in (figures | stats | {f"Loss/{key}": loss for key, loss in losses.items()}).items():
                writer.add_scalar(name, value, done.steps)
            bar.set_postfix_str(f"{rate:,.0f} steps/s, success {success:.0%}, reward {recent[-1]:.2f}", refresh=False)
            bar.update(min(done.seconds, self.budget_s) - bar.n)
            finished = stop.is_set() or done.seconds >= self.budget_s
            if finished or now_s - saved_s > _CHECKPOINT_PERIOD_S:
                saved_s = now_s
                self.files.write_checkpoint(lambda path: self.runner.save(str(path), asdict(done)))
            if finished:
                raise _TimeIsUpError
            self._anneal()

        self._anneal()
        self.runner.iteration_callbacks.append(after_update)
        layout = "{l_bar}{bar}| {remaining} left{postfix}"
        with (
            SummaryWriter(self.files.folder) as writer,
            tqdm(total=self.budget_s, bar_format=layout, disable=not show) as bar,
            _noting_ctrl_c() as stop,
            contextlib.suppress(_TimeIsUpError),
        ):
            self.runner.learn(2**62, init_at_random_ep_len=True)

    def _keep_if_best(self, recent: "deque[float]") -> None:
        """Until there are enough rollouts to judge by, a first run's latest policy counts as its best."""
        judged = len(recent) == recent.maxlen
        if self.done.best_reward == -float("inf") or (judged and statistics.fmean(recent) > self.done.best_reward):
            weights = self.runner.alg.actor.mlp.state_dict()
            self.done.best_actor = {name: tensor.detach().cpu().clone() for name, tensor in weights.items()}
            if judged:
                self.done.best_reward = statistics.fmean(recent)

    def _anneal(self) -> None:
        algorithm = self.runner.alg
        left = 1 - self.done.seconds / self.budget_s
        algorithm.learning_rate = self.recipe.learning_rate * max(left, 0.01)
        algorithm.optimizer.param_groups[0]["lr"] = algorithm.learning_rate
        most_noise = self.recipe.final_noise + (self.recipe.initial_noise - self.recipe.final_noise) * max(left, 0)
        algorithm.actor.distribution.log_std_param.data.clamp_(max=math.log(most_noise))


@contextlib.contextmanager
def _noting_ctrl_c() -> Iterator[threading.Event]:
    """The first Ctrl-C lets the update finish, so that the networks are whole. A second interrupts at once."""
    stop = threading.Event()
    if threading.current_thread() is not threading.main_thread():
        yield stop
        return

    def note(_signal: int, _frame: object) -> None:
        stop.set()
        signal.signal(signal.SIGINT, previous)

    previous = signal.signal(signal.SIGINT, note)
    try:
        yield stop
    finally:
        signal.signal(signal.SIGINT, previous)
