"""Tasks in Python, as ordinary environments."""

import contextlib
import copy
import json
import pickle
import shutil
import urllib.request

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import data_equivalence
from numpy.testing import assert_allclose, assert_array_equal
from support import LIFT, PATIENCE_S, REACH, ROOT, realtime, wait_for_state

import trifinger_rpc as tf

ID = "Test/Near-v0"
FAST = {"simulator": "fast"}


class Near(tf.Task):
    """Bring the cube near."""

    episode_s = 0.1

    def start(self, rng):
        return {"goal": [*rng.uniform(-0.09, 0.09, 2), 0.03], "object_pose": {"position": [0.01, 0, 0.0325]}}

    def reward(self, state, goal):
        return {"near": -np.linalg.norm(state.object_positions[:, 0] - goal, axis=-1), "alive": 1}

    def success(self, state, goal):
        return goal[:, 0] > 0


class Eventful(Near):
    def start(self, rng):
        return {"goal": {"position": [0, 0, 0.03], "stop": rng.integers(2)}}

    def reward(self, state, goal):
        return {"height": goal["position"][:, 2]}

    def success(self, state, goal):
        return goal["stop"] > 0

    def terminated(self, state, goal):
        return (goal["stop"] > 0) & (goal["position"][:, 2] > 0.045)

    def observe(self, observation):
        return {"height": observation["desired_goal"]["position"][:, 2:], "joints": observation["action"]}

    def events(self, state, goal, time_s, rngs):
        raised = {**goal, "position": goal["position"] + [0, 0, 0.01]}
        return {"goal": raised, "forces": np.tile([0, 0, 2.0], (len(time_s), 1, 1))}


tf.register_task(ID, Near, **FAST)
tf.register_task("Test/Eventful-v0", Eventful, **FAST)


def play(env, steps):
    return [env.step(np.zeros(env.action_space.shape)) for _ in range(steps)]


def test_a_single_environment(make):
    env = make(ID, with_state=True)
    assert isinstance(env, tf.TriFingerEnv)
    assert (env.info.id, env.info.description, env.info.max_episode_steps) == (ID, "Bring the cube near.", 5)
    observation, _ = env.reset(seed=3)
    goal = Near().start(np.random.default_rng(3))["goal"]
    assert_allclose(observation["desired_goal"], goal, rtol=1e-6)
    assert observation in env.observation_space
    *_, (_, reward, terminated, truncated, info) = play(env, 5)
    near = -np.linalg.norm(info["state"].object_positions[0, 0] - goal)
    assert info["reward_terms"] == pytest.approx({"near": near, "alive": 1})
    assert (reward, terminated, truncated, info["is_success"]) == (pytest.approx(1 + near), False, True, goal[0] > 0)
    with pytest.raises(tf.ResetNeededError):
        play(env, 1)
    flat = make(ID, flatten_obs=True, max_episode_steps=7)
    assert flat.unwrapped.info.max_episode_steps == 7
    assert_array_equal(flat.reset(seed=3)[0], gymnasium.spaces.flatten(env.observation_space, observation))
    assert_allclose(env.reset(options={"goal": [0, 0, 0.125]})[0]["desired_goal"], [0, 0, 0.125])


@pytest.mark.parametrize("mode", ["NextStep", "SameStep"])
@pytest.mark.parametrize("env_id", [ID, "Test/Eventful-v0"])
def test_a_vector_is_its_single_worlds(make, lockstep_server, env_id, mode):
    vector = make(env_id, 4, autoreset_mode=mode, flatten_obs=True)
    singles = gymnasium.vector.SyncVectorEnv([lambda: make(env_id, flatten_obs=True)] * 4, autoreset_mode=mode)
    assert_array_equal(vector.reset(seed=0)[0], singles.reset(seed=0)[0])
    steps = play(vector, 13)
    assert any(step[2].any() for step in steps) == (env_id != ID)
    for ours, theirs in zip(steps, play(singles, 13), strict=True):
        for got, wanted in zip(ours[:4], theirs[:4], strict=True):
            assert_array_equal(got, wanted)
        assert "error" not in ours[4]
        assert_allclose(sum(ours[4]["reward_terms"].values()), ours[1])
        assert_array_equal(ours[4]["is_success"], theirs[4]["is_success"])
        for world in np.flatnonzero(theirs[4].get("_final_obs", [])):
            assert_array_equal(ours[4]["final_obs"][world], theirs[4]["final_obs"][world])
            assert ours[4]["final_info"]["is_success"][world] == theirs[4]["final_info"]["is_success"][world]


def test_events_change_the_goal_and_push(make):
    env = make("Test/Eventful-v0")
    env.reset(options={"goal": {"position": [0, 0, 0.03], "stop": 0}})
    assert_allclose([step[0]["height"][0] for step in play(env, 3)], [0.04, 0.05, 0.06], rtol=1e-6)
    assert env.get_state().object_velocities[0, 0, 2] > 0.1


def test_copies_and_saved_states_go_on_alike(make):
    env = make(ID, 3)
    env.reset(seed=1)
    env.set_next_reset({"goal": [0, 0, 0.125]}, worlds=1)
    play(env, 2)
    saved, twin = env.save_state(), copy.deepcopy(env)
    expected = play(env, 12)
    assert_allclose(expected[4][0]["desired_goal"][1], [0, 0, 0.125])
    assert data_equivalence(play(twin, 12), expected, exact=True)
    twin.close()
    other = pickle.loads(pickle.dumps(env))
    other.restore_state(saved)
    assert data_equivalence(play(other, 12), expected, exact=True)
    other.close()
    with pytest.raises(tf.InvalidArgumentError, match="not saved by Test/Eventful-v0"):
        make("Test/Eventful-v0", 3).restore_state(saved)


@pytest.mark.parametrize(
    ("members", "message"),
    [
        ({"reward": tf.Task.reward}, r"Bad\.reward raised NotImplementedError"),
        ({"reward": lambda _, state, goal: goal[:, 0]}, r"Bad\.reward: it returned an array .* named terms"),
        ({"reward": lambda _, state, goal: {"far": goal}}, r"Bad\.reward: the term 'far' has shape \(11, 3\)"),
        ({"reward": lambda _, state, goal: {"far": np.linalg.norm(goal)}}, r"the term 'far' has shape \(\)"),
        ({"reward": lambda _, state, goal: {"far": goal[:, 0] * np.nan}}, "the term 'far' holds NaN"),
        ({"success": lambda _, state, goal: goal[:, 0]}, r"Bad\.success: it returned float64"),
        ({"terminated": lambda _, state, goal: state.ball}, r"Bad\.terminated raised AttributeError at .*test_tasks"),
        ({"start": lambda _, rng: {"gaol": 1}}, r"Bad\.start: it returned the key 'gaol'"),
        ({"start": lambda _, rng: {"goal": [0] * rng.integers(2, 9)}}, r"Bad\.start: goal has shape"),
        ({"observe": lambda _, observation: observation["action"][0]}, r"Bad\.observe: its result has shape"),
        ({"events": lambda *_: {"forces": [0, 0, 1]}}, r"Bad\.events: forces has shape \(3,\)"),
        ({"events": lambda *_: {"force": np.zeros((11, 1, 3))}}, r"Bad\.events: it returned the key 'force'"),
        ({"events": lambda *_: {"forces": np.zeros((11, 2))}}, r"forces has shape \(2,\) .* must have \(1, 3\)"),
        ({"episode_s": "6"}, r"Bad\.episode_s is '6'"),
    ],
)
def test_a_dry_run_names_the_method_and_the_term(make, members, message):
    with pytest.raises(tf.TaskError, match=message):
        make(ID, task=type("Bad", (Near,), members))


def test_a_dry_run_shows_unit_quaternions(make):
    def observe(_, observation):
        x, y, z, w = observation["object_observation"]["orientations"][:, 0].T
        return np.arcsin(2 * (w * y - z * x))[:, None]

    assert make(ID, task=type("Pitch", (Near,), {"observe": observe})).reset(seed=0)[0].shape == (1,)


def test_a_start_that_the_server_refuses_is_the_tasks_fault(make):
    outside = type("Bad", (Near,), {"start": lambda *_: {"goal": [0, 0, 0], "object_pose": {"position": [1, 0, 0]}}})
    with pytest.raises(tf.TaskError, match=r"Bad\.start: .* outside the barrier"):
        make(ID, task=outside).reset()


def test_a_task_needs_no_goal_and_no_object(make):
    class Still(tf.Task):
        objects = ()

        def reward(self, state, goal):
            return {"still": -np.abs(state.joint_velocities).sum(-1)}

    env = make(ID, 2, task=Still, image_obs=True, max_episode_steps=1, autoreset_mode="SameStep")
    env.reset(seed=0)
    ((observations, *_, infos),) = play(env, 1)
    assert observations in env.observation_space
    assert infos["final_obs"][1] in env.single_observation_space
    assert env.compute_reward(env.get_state(), env.get_goal()).shape == (2,)


@realtime
@pytest.mark.parametrize("raises", [True, False])
def test_an_exception_or_an_early_end_lets_go_of_the_robot(server, reader, raises):
    class Stops(Near):
        episode_s = 100
        stops = False

        def terminated(self, state, goal):
            if self.stops and raises:
                raise KeyError("late")
            return np.full(len(goal), self.stops)

    with tf.TriFingerEnv("Test/Stops-v0", server.address, task=Stops) as env:
        env.reset(seed=0)
        play(env, 2)
        assert reader.get_state().controller
        env.task.stops = True
        if raises:
            with pytest.raises(tf.TaskError, match=r"Stops\.terminated raised KeyError"):
                play(env, 1)
        else:
            ((_, _, terminated, _, info),) = play(env, 1)
            assert terminated
            assert "error" not in info
        wait_for_state(reader, lambda state: not state.controller)


def test_a_state_gets_the_reward_of_its_step(make):
    env = make(ID, 3, with_state=True)
    env.reset(seed=0)
    ahead = env.rollout(np.zeros((2, 3, 9)))
    assert_allclose(env.compute_reward(ahead, env.get_goal()), [step[1] for step in play(env, 2)], atol=1e-6)
    for env_id in (REACH, LIFT):
        env = make(env_id, 3, **FAST)
        env.reset(seed=0)
        observations, rewards, *_ = env.step(np.zeros((3, 9)))
        seen = env.get_state(observed=True)
        assert_allclose(env.compute_reward(seen, observations["desired_goal"]), rewards, atol=1e-5)


def test_a_variant_in_javascript_needs_no_package_beside_it(tmp_path):
    module = shutil.copy(ROOT / "examples/variant.js", tmp_path / "variant.mjs")
    with contextlib.closing(tf.TriFingerVectorEnv("Example/PrecisePush-v0", 8, env_module=module, **FAST)) as env:
        env.reset(seed=0)
        ((observations, rewards, *_),) = play(env, 1)
    achieved, desired = (observations[key]["object_position"] for key in ("achieved_goal", "desired_goal"))
    assert_allclose(rewards, -np.linalg.norm(achieved - desired, axis=-1), atol=1e-6)


@pytest.mark.parametrize("name", ["Roll", "Turn", "Gather"])
def test_the_examples(lockstep_server, name):
    path = ROOT / f"examples/tasks/{name.lower()}.py"
    assert len(path.read_text("utf-8").splitlines()) < 30
    with tf.TriFingerEnv(f"{path}:Example/{name}-v0", lockstep_server.address) as env:
        env.reset(seed=0)
        ((observation, reward, *_, info),) = play(env, 1)
        assert observation in env.observation_space
        assert reward == pytest.approx(sum(info["reward_terms"].values()))
        assert reward < 0


def test_the_dashboard_shows_the_goal_and_the_reward():
    with tf.TriFingerEnv(ID, dashboard=True) as env:
        env.reset(options={"goal": [0.0625, 0, 0.03125]})
        *_, (_, reward, *_) = play(env, 5)
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with opener.open(f"{env.dashboard_url.rstrip('/')}/api/stream?world=1.0", timeout=PATIENCE_S) as stream:
            messages = (json.loads(line[5:]) for line in stream if line.startswith(b"data:"))
            frame = next(message["frame"] for message in messages if message.get("frame"))
    assert frame["score"] == {"step": 5, "reward": pytest.approx(reward, abs=1e-3), "success": True}
    assert frame["goal"]["pointsM"] == [pytest.approx([0.0625, 0, 0.03125], abs=1e-3)]
