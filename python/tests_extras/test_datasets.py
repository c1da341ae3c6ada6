"""Datasets are judged by Minari's own reader."""

import dataclasses
import json
import re
import shutil
import signal
import subprocess
import sys
import time
from contextlib import closing

import gymnasium
import minari
import numpy as np
import pytest
from minari.data_collector import EpisodeBuffer
from namespaces import in_namespace
from numpy.testing import assert_equal
from support import DICE, MOVE_CUBE, PATIENCE_S, PUSH, REACH, ROOT, finish, run_module, serve

from trifinger_rpc import InvalidArgumentError, TriFingerEnv, read_recording
from trifinger_rpc.datasets import create_dataset
from trifinger_rpc.datasets.arrow import MAX_STEPS
from trifinger_rpc.scoring import score_policy

ID = "lab/test-v0"
ROLL = f"{ROOT}/examples/tasks/roll.py:Example/Roll-v0"
COLLECT = [
    "trifinger_rpc.evaluate",
    REACH,
    "pretrained",
    "--option",
    "simulator=fast",
    "--no-progress",
    "--dataset",
    ID,
]


@pytest.fixture(autouse=True)
def root(tmp_path, monkeypatch):
    monkeypatch.setenv("TRIFINGER_KERNEL", "wasm")
    monkeypatch.setenv("MINARI_DATASETS_PATH", str(tmp_path / "minari"))
    return tmp_path / "minari"


@pytest.fixture(scope="module")
def recording(tmp_path_factory):
    """Two whole episodes, and one that the agent left."""
    path = tmp_path_factory.mktemp("recording") / "robot.mcap"
    with serve("--record", path) as server:
        with TriFingerEnv(PUSH, server.address, max_episode_steps=20) as env:
            for seed in range(3):
                env.reset(seed=seed)
                while not env.step(env.action_space.sample() / 10)[3] and seed < 2:
                    pass
        finish(server)
    return path


def random_policy():
    rng = np.random.default_rng(0)
    return lambda _: rng.uniform(-0.1, 0.1, 9).astype(np.float32)


def row(values, i):
    return {key: row(part, i) for key, part in values.items()} if isinstance(values, dict) else values[i]


def assert_replays(dataset):
    with dataset.recover_environment() as env:
        assert (env.observation_space, env.action_space) == (dataset.observation_space, dataset.action_space)
        for episode, about in zip(dataset, dataset.storage.get_episode_metadata(range(len(dataset))), strict=True):
            assert_equal(env.reset(seed=about["seed"])[0], row(episode.observations, 0))
            for i, action in enumerate(episode.actions):
                *result, info = env.step(action)
                ends = episode.terminations[i], episode.truncations[i]
                assert_equal(result, [row(episode.observations, i + 1), episode.rewards[i], *ends])
                assert row(episode.infos, i + 1).items() <= info.items()
            assert any(ends)


def assert_whole(dataset):
    assert [(len(episode), episode.truncations[-1]) for episode in dataset] == [(50, True)] * len(dataset)
    assert dataset.total_steps == 50 * len(dataset) > 0


@pytest.mark.parametrize(
    ("env_id", "options"),
    [
        (PUSH, {"simulator": "fast", "randomization": "real"}),
        (REACH, {"image_obs": True, "depth_obs": True, "image_size": 32}),
        (DICE, {}),
        ("TriFinger/Sandbox-v0", {"objects": "none", "simulator": "fast"}),
        ("Example/Press-v0", {"env_module": ROOT / "examples/task.js", "tolerance": 0.5}),
        (ROLL, {"flatten_obs": True, "simulator": "fast"}),
    ],
)
def test_the_recovered_environment_replays_a_collection(env_id, options):
    score = score_policy(
        random_policy(), env_id, episodes=3, seed=7, num_envs=2, dataset=ID, max_episode_steps=4, **options
    )
    dataset = minari.load_dataset(ID)
    assert [episode.rewards.sum() for episode in dataset] == pytest.approx([one.total_reward for one in score.episodes])
    assert_replays(dataset)


def test_another_process_recovers_a_task_in_python():
    score_policy(random_policy(), ROLL, episodes=1, dataset=ID, max_episode_steps=2, simulator="fast")
    script = f"import minari; print(type(minari.load_dataset({ID!r}).recover_environment().unwrapped.task).__name__)"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "Roll\n"


def test_an_episode_that_the_policy_spoils_is_left_out():
    actions = iter([np.zeros(9)] * 3 + [np.full(9, np.nan)] + [np.zeros(9)] * 10)
    score_policy(lambda _: next(actions), REACH, episodes=3, num_envs=2, dataset=ID, max_episode_steps=2)
    dataset = minari.load_dataset(ID)
    assert [about["seed"] for about in dataset.storage.get_episode_metadata(range(len(dataset)))] == [0, 2]


def test_a_dataset_of_format_1_opens(root):
    shutil.copytree(ROOT / "test/release/dataset-format-1", root / "reach-v0")
    dataset = minari.load_dataset("reach-v0")
    assert dataset.storage.metadata["trifinger_rpc"]["format"] == 1
    assert [len(episode) for episode in dataset] == [3]
    with closing(gymnasium.make_vec(dataset.env_spec, 2)) as envs:
        assert envs.single_observation_space == dataset.observation_space
        np.testing.assert_allclose(envs.reset(seed=0)[0][0], dataset[0].observations[0], atol=1e-5)


def test_recordings_become_a_dataset_that_minari_can_show_and_extend(recording):
    result = run_module("trifinger_rpc.datasets", ID, recording, recording)
    assert result.stdout.startswith(f"{ID}: 4 episodes")
    assert "unfinished episodes left out of lab/test-v0: 2" in result.stderr
    dataset, recorded = minari.load_dataset(ID), read_recording(recording).episodes[1]
    episode = dataset[3]
    assert_equal(
        (episode.observations, episode.actions, episode.rewards, episode.infos["time_index"]),
        (recorded.observations, recorded.actions, recorded.rewards, recorded.time_index),
    )
    with dataset.recover_environment() as env:
        assert (env.unwrapped.realtime, env.unwrapped.info.options) == (False, recorded.options)

    infos = {key: part.tolist() for key, part in episode.infos.items()}
    dataset.update_dataset_from_buffer([EpisodeBuffer(**vars(episode) | {"id": None, "infos": infos})])
    assert_equal([one.rewards for one in minari.load_dataset(ID)][3:], [episode.rewards] * 2)
    assert list(minari.list_local_datasets()) == [ID]
    assert PUSH in run_module("minari.cli", "show", ID).stdout


def test_unfinished_episodes_can_be_kept_as_truncated(recording):
    dataset = create_dataset(ID, read_recording(recording).episodes, unfinished=True)
    assert (len(dataset), dataset[2].truncations.tolist(), dataset[2].terminations.tolist()) == (3, [True], [False])


def test_the_longest_episode_is_read_whole(recording):
    short = read_recording(recording).episodes[0]
    rows, box = np.arange(MAX_STEPS + 1), gymnasium.spaces.Box(0, np.inf, ())
    counted = dict.fromkeys(("observations", "time_index", "action_repetitions"), rows)
    long = dataclasses.replace(
        short, observation_space=box, action_space=box, actions=rows[1:], rewards=rows[1:], success=rows > 5, **counted
    )
    assert_equal([episode.observations for episode in create_dataset(ID, [long, long])], [rows, rows])


def test_a_refusal_names_its_cause_and_leaves_nothing(recording, root):
    first, second, unfinished = read_recording(recording).episodes
    other = dataclasses.replace(second, options=second.options | {"step_size": 10})
    for dataset_id, episodes, message in [
        ("push", [first], "must be NAME-vN"),
        ("../push-v0", [first], "must be NAME-vN"),
        ("push-v0", [], "no whole episode"),
        ("push-v0", [unfinished], "all 1 are unfinished"),
        ("push-v0", [first, other], "run 2 has another step_size"),
    ]:
        with pytest.raises(InvalidArgumentError, match=message):
            create_dataset(dataset_id, episodes)
    for env_id, options, message in [
        (MOVE_CUBE, {"max_episode_steps": MAX_STEPS + 1}, "Minari reads up to 131071"),
        (PUSH, {"image_obs": True, "episodes": 10}, "use --num-envs 8"),
    ]:
        with pytest.raises(InvalidArgumentError, match=message):
            score_policy(random_policy(), env_id, dataset="push-v0", simulator="fast", **options)
    assert list(root.iterdir()) == []

    create_dataset(ID, [first])
    assert re.fullmatch(f"error: the dataset {ID} exists in .*\n", run_module(*COLLECT).stderr)
    assert len(minari.load_dataset(ID)) == 1


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
def test_an_interrupted_collection_keeps_its_whole_episodes(how, root):
    def heed_interrupts():  # A shell starts background jobs with SIGINT ignored.
        signal.signal(signal.SIGINT, signal.default_int_handler)

    command = [sys.executable, "-m", *COLLECT, "--episodes", "64000"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, preexec_fn=heed_interrupts) as process:
        deadline_s = time.monotonic() + PATIENCE_S
        while not (root / ID / "data/70").exists() and time.monotonic() < deadline_s:
            time.sleep(0.001)
        process.send_signal(how)
        told = process.communicate(timeout=PATIENCE_S)[1]
    dataset = minari.load_dataset(ID)
    assert_whole(dataset)
    assert len(dataset) >= 70
    if how == signal.SIGINT:
        assert (process.returncode, len(dataset) % 64) == (130, 0)
        assert f"keeps {len(dataset)} whole episodes" in told


def test_a_full_disk_is_named_and_the_dataset_loads(root, tmp_path, monkeypatch):
    root.mkdir()
    script = f'"$@"; echo $?; cp -r "{root}" "{tmp_path}/copy"'
    command = ["sh", "-c", script, "sh", sys.executable, "-m", *COLLECT]
    mount = f"mount -t tmpfs -o size=200k none '{root}'"
    result = subprocess.run(in_namespace("--mount", mount, command), capture_output=True, text=True)
    monkeypatch.setenv("MINARI_DATASETS_PATH", str(tmp_path / "copy"))
    dataset = minari.load_dataset(ID)
    assert_whole(dataset)
    assert result.stdout == "1\n"
    assert f"keeps {len(dataset)} whole episodes" in result.stderr
    assert f"error: cannot write the dataset {ID}: the disk is full" in result.stderr


def test_the_example_clones_a_policy():
    played = json.loads(run_module(*COLLECT, "--episodes", 200, "--json").stdout)
    printed = subprocess.check_output([sys.executable, ROOT / "examples/clone_policy.py", ID], text=True)
    assert int(re.search(r"success (\d+)%", printed)[1]) >= 80 * played["success_rate"] > 50
