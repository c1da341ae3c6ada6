"""Goal files and options: nothing in them is lost without a word, and none is too large or deep to refuse."""

import argparse
import json
import warnings

import pytest
from numpy.testing import assert_allclose

from trifinger_rpc import InvalidArgumentError, TriFingerEnv
from trifinger_rpc._policies.command_line import add_option_flag

MOVE_CUBE = "TriFinger/MoveCube-v0"
POSE = {"position": [0.05, 0.02, 0.06], "orientation": [0, 0, 0, 1]}


@pytest.fixture
def reset(make, tmp_path):
    def reset(content, env=None):
        path = tmp_path / "goal.json"
        path.write_text(content if isinstance(content, str) else json.dumps(content))
        return (env or make(MOVE_CUBE, difficulty=3)).reset(seed=0, options={"goal_file": path})[0]

    return reset


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (POSE, "position is outside goal; put the pose under it"),
        ({"difficulty": 3, "goal": None, **POSE}, "position is outside goal"),
        ({"difficulty": "3"}, "write 1, 2, 3 or 4"),
        ('{"goal": {"position": [0, 0, 0.05]}, "goal": null}', "gives 'goal' twice"),
        ('{"note": ' + "[" * 64 + "]" * 64 + "}", "nested more than 64"),
        ("[" * 100_000, "nested more than 64"),
        ("", "the file is empty"),
        ("```json\n{}\n```", "line 1: this is a Markdown fence"),
        ('{\n  // near the wall\n  "difficulty": 3\n}', "line 2: JSON has no comments"),
        ('{\n  "difficulty": 3,\n}', "line 2: nothing follows this comma"),
        ("difficulty: 3", "this is YAML"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_goal_file_that_would_be_misread_is_refused(reset, content, message):
    with pytest.raises(InvalidArgumentError, match=message):
        reset(content)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ({"Goal": POSE}, "ignoring 'Goal'; it has no goal, so one is sampled"),
        ({"difficulty": 3, "target": "centre"}, "ignoring 'target'; it has no goal"),
        ({"goal": {"position": POSE["position"]}, "orientation": [0, 0, 1, 0]}, "ignoring 'orientation'"),
        ({"goal": POSE, "dificulty": 4}, "ignoring 'dificulty'"),
    ],
)
def test_what_a_goal_file_holds_in_vain_gets_a_warning(reset, content, message):
    with pytest.warns(UserWarning, match=message):
        reset(content)


def test_a_difficulty_that_the_task_lacks_gets_a_warning(reset, make):
    with pytest.warns(UserWarning, match="ignoring 'difficulty'; only goal counts"):
        reset({"difficulty": 3, "goal": [[0, [0, 0, 0.05]]]}, make("TriFinger/CubeTrajectory-v0"))


def test_a_sound_goal_file_gets_no_warning(reset):
    with warnings.catch_warnings():
        warnings.filterwarnings("error", ".*ignoring")
        reset({"difficulty": 3})
        observation = reset({"difficulty": 3, "goal": POSE, "note": "near the wall"})
    assert_allclose(observation["desired_goal"]["position"], POSE["position"])


def test_a_goal_file_with_no_end_is_refused(make):
    with pytest.raises(InvalidArgumentError, match="larger than 32 MiB"):
        make(MOVE_CUBE).reset(options={"goal_file": "/dev/zero"})


def test_deep_options_are_refused(lockstep_server, capsys):
    endless = {}
    endless["base"] = endless
    with pytest.raises(InvalidArgumentError, match=r"randomization\.base.* is nested more than 64"):
        TriFingerEnv(MOVE_CUBE, address=lockstep_server.address, randomization=endless)
    parser = argparse.ArgumentParser()
    add_option_flag(parser, reserved=[])
    with pytest.raises(SystemExit):
        parser.parse_args(["--option", "randomization=" + "[" * 100_000])
    assert "randomization is nested more than 64" in capsys.readouterr().err
