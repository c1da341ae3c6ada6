"""RSL-RL's PPO, less the copies and the waking of threads that dominate with small networks on a processor."""

import contextlib
import math
from collections.abc import Iterator
from typing import Any

import torch
from rsl_rl.algorithms import PPO
from rsl_rl.models import MLPModel
from rsl_rl.modules import GaussianDistribution
from rsl_rl.storage import RolloutStorage
from tensordict import TensorDict
from torch import Tensor


class Ppo(PPO):
    """Runs the networks on all of Torch's threads, even within `torch_threads`."""

    def __init__(self, *arguments: Any, **keywords: Any) -> None:  # noqa: ANN401
        super().__init__(*arguments, **keywords)
        self._threads = torch.get_num_threads()
        self.storage.mini_batch_generator = self._minibatches  # type: ignore[method-assign, assignment, unused-ignore]

    def act(self, obs: TensorDict) -> Tensor:
        with torch_threads(self._threads):
            actions: Tensor = super().act(obs)
        return actions

    def update(self) -> tuple[dict[str, float], dict[str, float]]:
        with torch_threads(self._threads):
            results: tuple[dict[str, float], dict[str, float]] = super().update()
        return results

    def _minibatches(self, count: int, epochs: int) -> list[RolloutStorage.Batch]:
        """RSL-RL gathers the same ones anew for each epoch, by an indexing that is ten times slower."""
        kept = self.storage

        def minibatch(rows: Tensor) -> RolloutStorage.Batch:
            def take(values: Tensor) -> Tensor:
                return values.flatten(0, 1).index_select(0, rows)

            return RolloutStorage.Batch(
                observations=TensorDict({name: take(group) for name, group in kept.observations.items()}, [len(rows)]),
                actions=take(kept.actions),
                values=take(kept.values),
                advantages=take(kept.advantages),
                returns=take(kept.returns),
                old_actions_log_prob=take(kept.actions_log_prob),
                old_distribution_params=tuple(map(take, kept.distribution_params or ())),
            )

        order = torch.randperm(kept.values.numel(), device=kept.device)
        return epochs * [minibatch(rows) for rows in order.tensor_split(count)]


class OneGroupModel(MLPModel):
    def get_latent(self, obs: TensorDict, *_: object, **__: object) -> Tensor:
        """Without the copy that joining groups makes."""
        group: Tensor = obs[self.obs_groups[0]]
        return group


class Noise(GaussianDistribution):
    """All worlds share one deviation, so what depends on that alone is worked out once."""

    @property
    def entropy(self) -> Tensor:
        entropy: Tensor = (self._log_std() + math.log(2 * math.pi * math.e) / 2).sum().expand(len(self.mean))
        return entropy

    def log_prob(self, outputs: Tensor) -> Tensor:
        log_std = self._log_std()
        exponent: Tensor = (outputs - self.mean).square() @ (-2 * log_std).exp() / -2
        return exponent - (log_std + math.log(2 * math.pi) / 2).sum()

    def _log_std(self) -> Tensor:
        log_std: Tensor = self.log_std_param.clamp(*self.log_std_range)
        return log_std


@contextlib.contextmanager
def torch_threads(count: int) -> Iterator[None]:
    before = torch.get_num_threads()
    torch.set_num_threads(count)
    try:
        yield
    finally:
        torch.set_num_threads(before)
