"""Small images, the free camera and videos."""

import subprocess
import sys

import imageio.v2 as imageio
import numpy as np
import pytest
from numpy.testing import assert_array_equal
from support import INITIAL_POSITION, PATIENCE_S, PUSH, REACH, realtime

import trifinger_rpc as tf
from trifinger_rpc.scoring import score_policy
from trifinger_rpc.video import Filmed

PIXELS = {"image_obs": True, "depth_obs": True, "mask_obs": True, "image_size": 40, "cameras": ["camera60"]}
FILM = {"simulator": "fast", "step_size": 20, "max_episode_steps": 10}
CAMERA = {"width_px": 65, "height_px": 48}


class Ball(tf.Task):
    objects = (tf.Sphere(radius_m=0.03, mass_kg=0.05),)

    def reward(self, state, goal):
        return {"x": state.object_positions[:, 0, 0]}


class Counted(Ball):
    def observe(self, observation):
        return {"pixels": (observation["camera_observation"]["mask"] > 0).sum((1, 2, 3))[:, None]}


def stretch(_observation):
    return np.add(INITIAL_POSITION, 0.4)


@pytest.mark.parametrize(("task", "options"), [(PUSH, {}), ("Test/Ball-v0", {"task": Ball})])
def test_images_depth_and_mask(task, options):
    options = {"simulator": "fast", "autoreset_mode": "SameStep", "max_episode_steps": 1, **options, **PIXELS}
    envs = tf.TriFingerVectorEnv(task, 3, fresh_images=True, **options)  # Private, for its shared memory.
    try:
        envs.reset(seed=0)
        observations, *_, infos = envs.step(np.zeros((3, 9)))
        assert observations in envs.observation_space
        assert infos["final_obs"][2] in envs.single_observation_space
        seen = observations["camera_observation"]
        assert [seen[key].shape[1:] for key in ("images", "depth", "mask")] == [(1, 3, 40, 40), *[(1, 40, 40)] * 2]
        colorful = np.ptp(seen["images"], axis=2) > 40
        assert colorful[seen["mask"] == 1].mean() > 0.9 > 0.02 > colorful[seen["mask"] == 0].mean()
        assert np.median(seen["depth"][seen["mask"] == 1]) == pytest.approx(0.48, abs=0.1)
        assert envs.render() is None
        assert [picture.shape for picture in envs.render(CAMERA, worlds=[0, 2])] == [(48, 65, 3)] * 2
    finally:
        envs.close()


def test_a_task_observes_its_images(lockstep_server):
    options = {"address": lockstep_server.address, "simulator": "fast", **PIXELS}
    with tf.TriFingerEnv("Test/Ball-v0", task=Counted, **options) as env:
        assert 5 < env.reset(seed=0)[0]["pixels"][0] < 50
    with pytest.raises(tf.InvalidArgumentError, match="flatten_obs cannot be given with"):
        tf.TriFingerEnv("Test/Ball-v0", lockstep_server.address, task=Ball, depth_obs=True, flatten_obs=True)


def test_the_option_and_the_argument_name_one_free_camera(make):
    env = make(PUSH, simulator="fast", render_mode="rgb_array", render_camera=CAMERA)
    env.reset(seed=0)
    assert env.render().shape == (48, 65, 3)
    assert_array_equal(env.render(), env.unwrapped.render({}))
    assert env.unwrapped.render({"height_px": np.int64(9)}).shape == (9, 65, 3)
    with pytest.raises(tf.InvalidArgumentError, match="camera is 3; it must be a section with the keys width_px"):
        env.unwrapped.render(3)


@pytest.mark.parametrize("name", ["a film.mp4", "film.GIF"])
def test_a_video_shows_the_first_world_and_changes_no_score(make, lockstep_server, tmp_path, name):
    options = {"address": lockstep_server.address, "render_camera": CAMERA, **FILM}
    score = score_policy(Filmed(stretch, tmp_path / name), REACH, episodes=2, seed=5, **options)
    assert score == score_policy(stretch, REACH, episodes=2, seed=5, **options)
    assert [path.name for path in tmp_path.iterdir()] == [name]
    with imageio.get_reader(tmp_path / name) as reader:
        frames = [frame[:, :65, :3].astype(int) for frame in reader.iter_data()]
        about = reader.get_meta_data()
    assert (len(frames), about.get("fps") or 1000 / about["duration"]) == (5, 25)
    env = make(REACH, render_mode="rgb_array", **options)
    env.reset(seed=5)
    for _ in range(8):
        env.step(stretch(None))
    first, last = (np.abs(frame - env.render()).mean() for frame in (frames[0], frames[-1]))
    assert last < min(3, first)


def test_an_interrupted_video_keeps_its_frames(lockstep_server, tmp_path):
    def interrupted(observation, steps=iter(range(9))):  # noqa: B008
        if next(steps) == 4:
            raise KeyboardInterrupt
        return stretch(observation)

    options = {"address": lockstep_server.address, "render_camera": CAMERA, **FILM}
    with pytest.raises(KeyboardInterrupt):
        score_policy(Filmed(interrupted, tmp_path / "film.mp4"), REACH, episodes=1, **options)
    assert len(imageio.mimread(tmp_path / "film.mp4")) == 3


@pytest.mark.parametrize(("name", "message"), [("film.txt", "must end in one of"), ("no/film.mp4", "No such file")])
def test_a_bad_name_is_refused_before_any_step(lockstep_server, tmp_path, name, message):
    with pytest.raises(tf.InvalidArgumentError, match=message):
        score_policy(Filmed(pytest.fail, tmp_path / name), REACH, address=lockstep_server.address, episodes=1)


@realtime
def test_a_realtime_robot_is_not_filmed(server, tmp_path):
    with pytest.raises(tf.UnsupportedError, match="--record-images"):
        score_policy(Filmed(stretch, tmp_path / "film.mp4"), REACH, address=server.address)
    assert not any(tmp_path.iterdir())


@pytest.mark.parametrize("room_bytes", [2**30, 1000])
def test_the_command_replaces_a_video_only_with_a_whole_one(lockstep_server, tmp_path, room_bytes):
    video = tmp_path / "film.mp4"
    video.write_bytes(b"old")
    limit = f"import resource; resource.setrlimit(resource.RLIMIT_FSIZE, ({room_bytes},) * 2)"
    program = [sys.executable, "-B", "-c", f"{limit}; from trifinger_rpc.evaluate import main; main()"]
    flags = ["--episodes", "1", "--address", lockstep_server.address, "--video", video, "--no-progress"]
    options = ["--option", "max_episode_steps=6", "--option", 'render_camera={"width_px": 64, "height_px": 48}']
    ended = subprocess.run(
        [*program, REACH, "pretrained", *flags, *options], capture_output=True, text=True, timeout=PATIENCE_S
    )
    assert list(tmp_path.iterdir()) == [video]
    if room_bytes > 1000:
        assert (ended.returncode, imageio.mimread(video)[0].shape) == (0, (48, 64, 3))
    else:
        assert (ended.returncode, video.read_bytes()) == (1, b"old")
        assert f"error: cannot write {video}" in ended.stderr
