import json

import numpy as np
import pytest
from public_names import public_names
from support import REACH, RELEASE

from trifinger_rpc.policy_file import OnnxPolicy
from trifinger_rpc.scoring import score_policy


@pytest.mark.parametrize("folder", [RELEASE.parent, RELEASE], ids=["56d2cf3", "edefbd1"])
def test_the_released_names_are_kept(folder):
    """A later release's list holds what it added."""
    released = json.loads((folder / "python-names.json").read_text(encoding="utf-8"))
    assert sorted(set(released) - set(public_names())) == []


def test_a_released_policy_acts_as_it_did_and_plays(lockstep_server):
    policy = OnnxPolicy(RELEASE / "reach.onnx")
    released = json.loads((RELEASE / "reach-action.json").read_text(encoding="utf-8"))
    np.testing.assert_allclose(policy(released["observation"]), released["action"], atol=1e-5)
    score = score_policy(policy, REACH, episodes=1, address=lockstep_server.address, physics=RELEASE / "physics.yml")
    assert [(episode.steps, episode.error) for episode in score.episodes] == [(50, None)]
