"""What a recording gives back of an environment's episodes is what the agent saw and did."""

from contextlib import closing

import numpy as np
import pytest
from gymnasium.vector import AutoresetMode
from numpy.testing import assert_equal
from support import PUSH, REACH, ROOT, finish, serve

import trifinger_rpc as tf

ROLL = f"{ROOT}/examples/tasks/roll.py:Example/Roll-v0"


class Brief(tf.Task):
    """Ends by itself, at a goal that moves, and shows the agent what the server does not know."""

    def start(self, rng):
        return {"goal": [*rng.uniform(-0.09, 0.09, 2), 0.03]}

    def reward(self, state, goal):
        return {"near": -np.linalg.norm(state.tip_positions[:, 0] - goal, axis=-1), "alive": 1}

    def terminated(self, state, goal):
        return goal[:, 2] > 0.065

    def events(self, state, goal, time_s, rngs):
        return {"goal": goal + np.array([0, 0, 0.01])}

    def observe(self, observation):
        return {"twice": 2 * observation["robot_observation"]["position"], "height": observation["desired_goal"][:, 2]}


tf.register_task("Test/Brief-v0", Brief)


def stacked(values):
    if isinstance(values[0], dict):
        return {key: stacked([value[key] for value in values]) for key in values[0]}
    return np.array(values)


def play(env, seed, most=1000):
    """The fields that the episode must have."""
    observation, info = env.reset(seed=seed)
    observations, infos, actions, rewards, ends = [observation], [info], [], [], (False, False)
    while not any(ends) and len(actions) < most:
        actions.append(np.random.default_rng(len(actions)).uniform(-0.05, 0.05, 9))
        observation, reward, *ends, info = env.step(actions[-1])
        observations.append(observation)
        infos.append(info)
        rewards.append(reward)
    return {
        "env_id": env.info.id,
        "options": env.info.options,
        "seed": seed,
        "observation_space": env.observation_space,
        "action_space": env.action_space,
        "observations": stacked(observations),
        "actions": np.reshape(actions, (-1, 9)),
        "rewards": rewards,
        "success": [info["is_success"] for info in infos],
        "time_index": [info["time_index"] for info in infos],
        "action_repetitions": [info["action_repetitions"] for info in infos],
        "terminated": ends[0],
        "truncated": ends[1],
        "error": info.get("error"),
    }


def assert_same(episodes, played):
    assert len(episodes) == len(played)
    for episode, fields in zip(episodes, played, strict=True):
        spaces = fields.pop("observation_space"), fields.pop("action_space")
        assert (episode.observation_space, episode.action_space) == spaces
        assert_equal({name: getattr(episode, name) for name in fields}, fields)


def test_episodes_on_the_emulated_boards_equal_what_the_agent_saw_and_did(tmp_path):
    path, played = tmp_path / "boards.mcap", []
    with serve("--driver", "can-emulated", "--env", ROOT / "examples/task.js", "--record", path) as server:
        for env_id, options in [(PUSH, {"flatten_obs": True}), ("Example/Press-v0", {}), ("Test/Brief-v0", {})]:
            with tf.TriFingerEnv(env_id, server.address, max_episode_steps=40, **options) as env:
                played.append(play(env, 2**70))
        finish(server)
    recording = tf.read_recording(path)
    assert [episode.terminated for episode in recording.episodes] == [False, False, True]
    assert [episode.source for episode in recording.episodes] == [None, None, __name__]
    assert_same(recording.episodes, played)

    press = recording.episodes[1]
    (run,) = tf.read_recording(path, runs=[press.run]).runs
    assert_equal(press.observations["robot_observation"]["position"], run.position[press.time_index].astype("f4"))
    assert [episode.run for episode in tf.read_recording(path, runs=[press.run]).episodes] == [press.run]


def test_images_errors_and_episodes_that_are_left_are_kept(tmp_path):
    path, played = tmp_path / "endings.mcap", []
    with serve("--object", '[{"shape": "sphere", "radius_m": 0.03, "mass_kg": 0.05}]', "--record", path) as server:
        for env_id in (REACH, ROLL):
            with tf.TriFingerEnv(env_id, server.address, image_obs=True) as env:
                played += [play(env, None, most=3), play(env, 1, most=0), play(env, 2, most=1)]
        with tf.TriFingerEnv(ROLL, server.address) as env, server.connect() as onlooker:
            step = env.step
            env.step = lambda action: (onlooker.emergency_stop("enough"), step(action))[1]
            played.append(play(env, 3))
        finish(server)
    episodes = list(tf.read_episodes(path))
    assert [episode.whole for episode in episodes] == [False] * 6 + [True]
    assert "enough" in episodes[-1].error
    assert episodes[-1].source == ROLL.rpartition(":")[0]
    assert_same(episodes, played)


@pytest.mark.parametrize("mode", [AutoresetMode.NEXT_STEP, AutoresetMode.SAME_STEP])
def test_automatic_resets_begin_episodes(mode, tmp_path):
    path, rewards = tmp_path / "automatic.mcap", []
    with serve("--record", path) as server:
        for env_id in (PUSH, "Test/Brief-v0"):
            options = {"autoreset_mode": mode, "max_episode_steps": 3}
            with closing(tf.TriFingerVectorEnv(env_id, 1, server.address, **options)) as env:
                env.reset(seed=5)
                ends = 0
                while ends < 2:
                    _, reward, _, truncated, _ = env.step(np.zeros((1, 9)))
                    rewards += reward[reward != 0].tolist()
                    ends += truncated[0]
        finish(server)
    whole = [episode for episode in tf.read_episodes(path) if episode.whole]
    assert [episode.seed for episode in whole] == [5, None] * 2
    assert np.concatenate([episode.rewards for episode in whole]).tolist() == rewards


def test_a_released_recording_has_no_episodes():
    assert tf.read_recording(ROOT / "test/recording/format-1.mcap").episodes == ()
