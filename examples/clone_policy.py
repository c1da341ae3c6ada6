"""Clones the policy that made a dataset, and scores the clone on new seeds. Needs the extras minari and train.

python -m trifinger_rpc.evaluate TriFinger/CubePush-v0 pretrained --episodes 1000 \\
    --option simulator=fast --option max_episode_steps=100 --dataset lab/push-v0
python examples/clone_policy.py lab/push-v0
"""

import sys

import minari
import numpy as np
import torch
from numpy.typing import NDArray
from torch import nn

from trifinger_rpc.scoring import score_policy

UPDATES = 5000

dataset = minari.load_dataset(sys.argv[1])
episodes = list(dataset)
observations = torch.from_numpy(np.concatenate([episode.observations[:-1] for episode in episodes]))
actions = torch.from_numpy(np.concatenate([episode.actions for episode in episodes]))
mean, spread, scale = observations.mean(0), observations.std(0) + 1e-3, actions.std(0)

torch.manual_seed(0)
network = nn.Sequential(
    nn.Linear(len(mean), 256), nn.ELU(), nn.Linear(256, 256), nn.ELU(), nn.Linear(256, actions.shape[1])
)
optimizer = torch.optim.Adam(network.parameters(), 2e-3)
schedule = torch.optim.lr_scheduler.CosineAnnealingLR(optimizer, UPDATES)
for _ in range(UPDATES):
    rows = torch.randint(len(actions), (256,))
    loss = nn.functional.smooth_l1_loss(network((observations[rows] - mean) / spread), actions[rows] / scale, beta=0.1)
    optimizer.zero_grad()
    torch.autograd.backward(loss)
    optimizer.step()
    schedule.step()


def clone(observation: NDArray[np.float32]) -> NDArray[np.float32]:
    with torch.no_grad():
        return np.asarray((network((torch.from_numpy(observation) - mean) / spread) * scale).numpy())


score = score_policy(clone, episodes=50, seed=1_000_000, **dataset.env_spec.kwargs)
print(f"dataset  return {np.mean([episode.rewards.sum() for episode in episodes]):.1f}")
print(f"clone    return {score.return_mean:.1f}, success {score.success_rate:.0%}")
