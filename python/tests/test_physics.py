"""The option ``physics`` as a path."""

import contextlib
import copy
import pickle

import numpy as np
import pytest

from trifinger_rpc import InvalidArgumentError

REACH = "TriFinger/Reach-v0"
FILE = f"physics_format: 1\r\njoint_friction_nm: {[0.03] * 9}\r\n"


def outcome(env):
    env.reset(seed=1)
    return env.step(np.full(env.action_space.shape, 0.2, np.float32))[0]


@pytest.mark.parametrize("count", [None, 2])
def test_copies_keep_the_values_when_the_file_is_gone(make, tmp_path, count):
    path = tmp_path / "physics.yml"
    path.write_bytes(FILE.encode("utf-16"))
    env = make(REACH, count, physics=path if count else str(path), flatten_obs=True).unwrapped
    path.unlink()
    assert env.info.options["physics"] == {"physics_format": 1, "joint_friction_nm": [0.03] * 9}
    assert not np.array_equal(outcome(env), outcome(make(REACH, count, flatten_obs=True)))
    for twin in (pickle.loads(pickle.dumps(env)), copy.deepcopy(env)):
        with contextlib.closing(twin):
            assert np.array_equal(outcome(twin), outcome(env))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (None, r"cannot read physics .*mine\.yml: No such file"),
        (FILE.replace("friction", "fricton"), r"mine\.yml:2: joint_fricton_nm is not a known key"),
        (" " * 2**21, r"mine\.yml is larger than 1 MiB"),
    ],
    ids=["missing", "misspelt", "large"],
)
def test_a_bad_file_is_named(make, tmp_path, content, message):
    if content is not None:
        (tmp_path / "mine.yml").write_bytes(content.encode())
    with pytest.raises(InvalidArgumentError, match=message):
        make(REACH, physics=tmp_path / "mine.yml")
