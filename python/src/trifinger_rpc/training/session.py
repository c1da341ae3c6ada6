"""Runs RSL-RL's PPO until its minutes or steps are spent, and keeps the best policy."""

import copy
import math
import statistics
import sys
import threading
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

from rsl_rl.runners import OnPolicyRunner
from tqdm import tqdm

from .._policies.training_files import TrainingFiles
from ..errors import InvalidArgumentError, ServerUnavailableError
from .checkpoint import Progress, write_checkpoint
from .events import EventLog
from .ppo import torch_threads
from .recipes import Recipe
from .shaped_env import ShapedEnv

_BAR = "{l_bar}{bar}| {remaining} left{postfix}"
_CHECKPOINT_PERIOD_S = 30
_SIGNAL_WAIT_S = 1  # The server may get its signal first.
_JUDGED_ROLLOUTS = 8  # The best policy is judged by the mean reward of this many.
_CRITIC_ROLLOUTS = 12  # For so many a policy that is refined is held still, since a new critic's advice would spoil it.


class _TimeIsUpError(Exception):
    """Leaves RSL-RL's loop, which counts iterations."""


@dataclass
class Session:
    runner: OnPolicyRunner
    env: ShapedEnv
    recipe: Recipe
    files: TrainingFiles
    done: Progress
    origin_s: float
    log: Callable[[dict[str, float], int], object] | None
    unsaved: OSError | None = None
    """Why the latest checkpoint could not be written."""

    def run(self, stop: threading.Event, show: bool) -> None:
        """Until the budget is spent or ``stop`` is set, and then to the end of that update."""
        done = self.done
        recent: deque[float] = deque(maxlen=_JUDGED_ROLLOUTS)
        first_s, first_steps = time.monotonic(), done.steps
        saved_s = first_s
        actor = self.runner.alg.actor.mlp
        held = copy.deepcopy(actor.state_dict()) if done.started_from else None
        events = EventLog(self.files.folder, done.steps)

        def after_update(_runner: object, _iteration: int, losses: dict[str, float], stats: dict[str, float]) -> None:
            nonlocal saved_s
            if not all(map(math.isfinite, losses.values())):
                raise InvalidArgumentError("a loss is not finite; check the recipe's reward and features for NaN")
            now_s = time.monotonic()
            if held and done.steps < _CRITIC_ROLLOUTS * self.recipe.worlds * self.recipe.rollout_steps:
                actor.load_state_dict(held)
            done.seconds = now_s - self.origin_s
            done.steps += self.recipe.worlds * self.recipe.rollout_steps
            recent.append(statistics.fmean(self.env.rewards))
            self.env.rewards.clear()
            self._keep_if_best(recent)
            rate = (done.steps - first_steps) / (now_s - first_s)
            success = statistics.fmean(self.env.successes or [0])
            figures = {"Train/reward": recent[-1], "Train/success": success, "Train/seconds": done.seconds}
            figures |= stats | {f"Loss/{key}": loss for key, loss in losses.items()}
            figures |= {f"Reward/{name}": statistics.fmean(means) for name, means in self.env.terms.items()}
            self.env.terms.clear()
            events.add(done.steps, figures)
            if self.log:
                self.log(figures, done.steps)
            bar.set_postfix_str(f"{rate:,.0f} steps/s, success {success:.0%}, reward {recent[-1]:.2f}", refresh=False)
            bar.update(done.share - bar.n)
            if stop.is_set() or done.is_finished:
                raise _TimeIsUpError
            if now_s - saved_s > _CHECKPOINT_PERIOD_S:
                saved_s, has_warned = now_s, self.unsaved is not None
                self._save()
                if self.unsaved and not has_warned:
                    bar.write(f"warning: {self.unsaved}; the training goes on, and will try again", sys.stderr)
            self._anneal()

        self._anneal()
        self.runner.iteration_callbacks.append(after_update)
        with tqdm(total=1, initial=done.share, bar_format=_BAR, disable=not show) as bar:
            try:
                with torch_threads(1):  # A rollout's operations are too small to share, and the worlds need the cores.
                    self.runner.learn(2**62, init_at_random_ep_len=True)
            except _TimeIsUpError:
                self._save()
            except ServerUnavailableError:
                # A scheduler signals every process of a job, and so the server too. The networks are whole all the
                # same, because no update calls the server.
                if done.steps > first_steps:
                    self._save()
                if not stop.wait(_SIGNAL_WAIT_S):
                    raise

    def _save(self) -> None:
        try:
            write_checkpoint(self.files, self.runner, self.done)
            self.unsaved = None
        except OSError as error:
            self.unsaved = error

    def _keep_if_best(self, recent: "deque[float]") -> None:
        """Until there are enough rollouts to judge by, a first run's latest policy counts as its best.

        With a task's own reward it always does: success shortens those episodes, so a step's mean reward says little.
        """
        judged = len(recent) == recent.maxlen and self.recipe.reward is not None
        if self.done.best_reward == -float("inf") or (judged and statistics.fmean(recent) > self.done.best_reward):
            weights = self.runner.alg.actor.mlp.state_dict()
            self.done.best_actor = {name: tensor.detach().cpu().clone() for name, tensor in weights.items()}
            if judged:
                self.done.best_reward = statistics.fmean(recent)

    def _anneal(self) -> None:
        algorithm = self.runner.alg
        self.env.share = self.done.share
        left = (1 - self.done.share) * (self.recipe.refining_share if self.done.started_from else 1)
        algorithm.learning_rate = self.recipe.learning_rate * max(left, 0.01)
        algorithm.optimizer.param_groups[0]["lr"] = algorithm.learning_rate
        most_noise = self.recipe.final_noise + (self.recipe.initial_noise - self.recipe.final_noise) * left
        algorithm.actor.distribution.log_std_param.data.clamp_(max=math.log(most_noise))
