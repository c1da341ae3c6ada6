import dataclasses
import shutil
from pathlib import Path

import pytest
from support import REACH, RELEASE

from trifinger_rpc.policy_file import OnnxPolicy
from trifinger_rpc.training import RECIPES, train

RECIPE = dataclasses.replace(RECIPES[REACH], actor_widths=(16, 16), critic_widths=(16,), worlds=64, minibatch=256)


@pytest.fixture
def released(tmp_path, monkeypatch):
    """Ten seconds of RECIPE, with seed=3 and physics="physics.yml"."""
    monkeypatch.chdir(shutil.copytree(RELEASE, tmp_path / "release"))
    return OnnxPolicy("reach.onnx").metadata


@pytest.mark.parametrize("again", [{}, {"seed": 3, "physics": "physics.yml"}])
def test_a_released_checkpoint_resumes(released, again, capsys):
    train(REACH, "reach.onnx", minutes=0.25, recipe=RECIPE, resume=True, progress=False, **again)
    resumed = OnnxPolicy("reach.onnx").metadata
    assert resumed["steps"] > released["steps"]
    assert resumed["run"] == released["run"]
    assert "warning" not in capsys.readouterr().err
    assert resumed["training"]["physics"].items() >= released["training"]["physics"].items()


def test_it_keeps_its_physics_when_the_file_has_changed(released, capsys):
    Path("physics.yml").write_text("physics_format: 1\n", encoding="utf-8")
    train(REACH, "reach.onnx", minutes=0.25, recipe=RECIPE, resume=True, progress=False)
    assert OnnxPolicy("reach.onnx").metadata["training"]["physics"].items() >= released["training"]["physics"].items()
    assert "physics.yml has changed" in capsys.readouterr().err
