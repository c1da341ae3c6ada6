import pickle

import cv2
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env
from numpy.testing import assert_allclose, assert_array_equal
from photographs import bayer
from support import DICE, HOLD, MOVE_CUBE, REACH, reference, run_module, serve

from trifinger_rpc import (
    CameraError,
    CameraPublisher,
    InvalidArgumentError,
    ObjectPose,
    convert_image,
)
from trifinger_rpc._transport.connection import Connection

HALF_CUBE_M = 0.0325
POSE = ObjectPose(np.array([0.1, 0, 0.03]), np.array([0, 0, 0, 1.0]), 0.5)


def project(camera, points):
    rotation, translation = cv2.Rodrigues(camera.world_to_camera[:3, :3])[0], camera.world_to_camera[:3, 3]
    points = np.array(points, float)
    return cv2.projectPoints(points, rotation, translation, camera.camera_matrix, camera.distortion)[0][:, 0]


def publish(*arguments):
    return run_module("trifinger_rpc.publish", *arguments)


def test_convert_image_agrees_with_opencv():
    raw = np.random.default_rng(0).integers(0, 256, (270, 270), np.uint8)
    assert_array_equal(convert_image(raw), cv2.cvtColor(raw, cv2.COLOR_BayerBG2BGR))
    assert_array_equal(convert_image(raw, format="rgb"), cv2.cvtColor(raw, cv2.COLOR_BayerBG2RGB))
    assert_allclose(convert_image(raw, "gray").astype(int), cv2.cvtColor(raw, cv2.COLOR_BayerBG2GRAY), atol=1)
    with pytest.raises(InvalidArgumentError, match="'hsv'"):
        convert_image(raw, "hsv")
    with pytest.raises(InvalidArgumentError, match=r"shape \(270, 270, 3\)"):
        convert_image(convert_image(raw))


def test_opencv_finds_the_cube_where_it_projects_it_and_in_its_colours():
    flags = ("--mode", "lockstep", "--camera-calibration", reference("camera-calibration"))
    with serve(*flags) as server, server.connect() as robot:
        calibration = robot.get_camera_calibration()
        # Far enough back that no finger hides a corner.
        t = robot.append_desired_actions([robot.Action(position=[0, 1.5, -1.2] * 3)] * 600)[-1]
        images = [camera.image for camera in robot.get_camera_observation(t).cameras]
    assert calibration[0].camera_matrix[0, 2] == pytest.approx(145.6, abs=0.1)

    corners = HALF_CUBE_M * np.array([[x, y, z] for x in (-1, 1) for y in (-1, 1) for z in (0, 2)])
    # One side that each camera sees, by its normal and its colour as BGR.
    sides = [([1, 0, 0], [0, 0, 1]), ([0, -1, 0], [0, 1, 1]), ([0, 1, 0], [0, 1, 0])]
    for camera, raw, side in zip(calibration, images, sides, strict=True):
        bgr = cv2.cvtColor(raw, cv2.COLOR_BayerBG2BGR)
        for normal, colour in (side, ([0, 0, 1], [1, 0, 0])):
            column, row = project(camera, [HALF_CUBE_M * np.add(normal, [0, 0, 1])])[0].round().astype(int)
            assert_allclose(bgr[row, column], 200 * np.array(colour), atol=55)
            assert_array_equal(bgr[row, column] > 0, colour)

        # Near the cube, only its pure colours give raw values that are 0 or far above the table's.
        rows, columns = np.mgrid[:270, :270]
        expected = project(camera, corners).astype(np.float32)
        outline = cv2.convexHull(expected)[:, 0]
        near = (np.abs(np.stack([columns, rows], -1) - expected.mean(0)) < 40).all(-1)
        seen = np.stack([columns, rows], -1)[near & ((raw == 0) | (raw > 150))]
        assert len(outline) == 6
        assert max(np.linalg.norm(seen - corner, axis=1).min() for corner in outline) < 1.5
        assert min(cv2.pointPolygonTest(outline, (float(x), float(y)), True) for x, y in seen) > -1.5


def test_images_are_fetched_once_per_frame_and_only_on_use(server, monkeypatch):
    calls, call = [], Connection.call
    monkeypatch.setattr(Connection, "call", lambda *args: calls.append(args[1]) or call(*args))
    with server.connect() as robot:
        robot.append_desired_actions([robot.Action()] * 200)
        first, second, later = (robot.get_camera_observation(t) for t in (0, 189, 190))
        assert "CameraService/GetImages" not in calls
        images = [camera.image for camera in (*first.cameras, *second.cameras)]
        assert calls.count("CameraService/GetImages") == 1
    assert {(image.shape, image.dtype.name) for image in images} == {((270, 270), "uint8")}
    assert_array_equal(images[0], images[3])
    images[0][:] = 0
    assert images[3].any()

    # The frontend is closed by now.
    copy = pickle.loads(pickle.dumps(later))
    calls.clear()
    assert (copy.cameras[0].image != images[3]).any()
    assert not calls


def test_published_frames_take_over_and_change_no_past_step(tmp_path):
    video = tmp_path / "orange.avi"
    writer = cv2.VideoWriter(str(video), cv2.VideoWriter_fourcc(*"MJPG"), 30, (320, 240))
    for _ in range(7):
        writer.write(np.full((240, 320, 3), [20, 120, 240], np.uint8))
    writer.release()

    with serve("--mode", "lockstep", "--object", "none") as server, server.connect() as robot:
        robot.append_desired_action(HOLD)
        simulated = robot.get_camera_observation(1).cameras[0].image
        assert "ended after 3 frames" in publish(video, "--address", server.address).stdout
        robot.append_desired_action(HOLD)
        assert_allclose(convert_image(robot.get_camera_observation(2).cameras[2].image)[99, 99], [20, 120, 240], atol=4)

        with CameraPublisher(server.address) as publisher:
            raw = np.random.default_rng(0).integers(0, 256, (3, 270, 270), np.uint8)
            with pytest.raises(InvalidArgumentError, match=r"images\[0\] is uint8 of shape \(270, 269\)"):
                publisher.publish(raw[..., 1:])
            publisher.publish(raw, object_pose=POSE)
        robot.append_desired_actions([HOLD] * 100)
        assert_array_equal(robot.get_camera_observation(1).cameras[0].image, simulated)
        assert not hasattr(robot.get_camera_observation(2), "object_pose")
        published = robot.get_camera_observation(3)
        assert_array_equal([camera.image for camera in published.cameras], raw)
        assert_array_equal(published.filtered_object_pose.position, POSE.position)
        assert published.cameras[0].timestamp == 0.002

        t = robot.append_desired_actions([HOLD] * 950)[-1]
        with pytest.raises(CameraError, match="the cameras have stalled"):
            robot.get_camera_observation(t)
        assert robot.get_step(t).camera_observation is None


def test_raw_images_of_540_px_are_halved_by_upstreams_steps():
    raw = np.random.default_rng(0).integers(0, 256, (3, 540, 540), np.uint8)
    with serve("--mode", "lockstep") as server, server.connect() as robot, CameraPublisher(server.address) as publisher:
        robot.append_desired_action(HOLD)
        publisher.publish(raw)
        frame = robot.get_camera_observation(robot.append_desired_actions([HOLD] * 2)[-1])
        for image, camera in zip(raw, frame.cameras, strict=True):
            smooth = cv2.medianBlur(cv2.cvtColor(image, cv2.COLOR_BayerBG2BGR), 3)
            assert_array_equal(camera.image, bayer(cv2.resize(smooth, None, fx=0.5, fy=0.5)))


def test_a_picture_of_720_px_is_cut_where_upstreams_calibrations_cut_it(tmp_path):
    wide = np.random.default_rng(0).integers(0, 256, (540, 720, 3), np.uint8)
    cv2.imwrite(str(tmp_path / "wide.png"), wide)
    assert publish(tmp_path / "wide.png", "--stills", tmp_path).returncode == 0
    assert_array_equal(cv2.imread(str(tmp_path / "camera180.png")), wide[:, 88:628])


def test_a_source_that_cannot_be_opened_is_named(tmp_path):
    result = publish(tmp_path / "absent.mp4")
    assert result.returncode == 1
    assert "absent.mp4 cannot be opened" in result.stderr


def test_image_obs_follows_the_cameras_and_render_the_world(make):
    env = make(MOVE_CUBE, image_obs=True, render_mode="rgb_array", step_size=50)
    first = env.reset(seed=0)[0]
    assert first in env.observation_space
    images = first["camera_observation"]["images"]
    assert (images.shape, images.dtype) == ((3, 3, 270, 270), np.uint8)
    # The server converts the one, and this client the other. They differ in the goal's thin outline alone.
    start = env.render()
    assert 0 < (np.hstack(images.transpose(0, 2, 3, 1)) != start).mean() < 0.005

    later = [env.step(HOLD.position + 0.2)[0]["camera_observation"]["images"] for _ in range(3)]
    assert_array_equal(later[-1], images)
    assert (env.render() != start).any()
    assert (env.step(HOLD.position)[0]["camera_observation"]["images"] != images).any()


def test_a_vector_environment_has_each_worlds_images(make):
    envs = make(REACH, 3, image_obs=True, render_mode="rgb_array", step_size=500, autoreset_mode="SameStep")
    envs.reset(seed=[0, 0, 0])  # One goal, since `render` draws it.
    actions = HOLD.position + np.array([[0], [0.2], [0]])
    images = envs.step(actions)[0]["camera_observation"]["images"]
    for pictures in (images, envs.render()):
        assert [np.array_equal(pictures[0], other) for other in pictures] == [True, False, True]
    final = [world["camera_observation"]["images"] for world in envs.step(actions)[4]["final_obs"]]
    assert [np.array_equal(final[0], other) for other in final] == [True, False, True]


@pytest.mark.filterwarnings("error", "ignore:.*symmetric and normalized")
def test_the_dice_task_passes_check_env(make):
    env = make(DICE, render_mode="rgb_array")
    check_env(env)
    env.reset(seed=0)
    observation, reward, *_ = env.step(HOLD.position)
    achieved, desired = observation["achieved_goal"], observation["desired_goal"]
    assert reward == -np.count_nonzero(achieved & ~desired) < -5000
    assert_array_equal(env.compute_reward(np.stack([achieved, desired]), desired), [reward, 0])


def test_dice_goal_files_are_accepted_or_refused(make):
    env = make(DICE)
    masks = [
        env.reset(seed=seed, options={"goal_file": reference(f"goals/dice-{name}.json")})[0]["desired_goal"]
        for name in ("good", "no")
        for seed in (0, 1)
    ]
    assert [np.array_equal(masks[0], masks[1]), np.array_equal(masks[2], masks[3])] == [True, False]
    with pytest.raises(InvalidArgumentError, match="goal"):
        env.reset(options={"goal_file": reference("goals/dice-bad.json")})
