import json

import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env
from numpy.testing import assert_allclose, assert_array_equal
from support import HOLD, serve

from trifinger_rpc import (
    CameraPublisher,
    InvalidArgumentError,
    ObjectPose,
    TriFingerPlatformWithObjectFrontend,
    read_recording,
)

SANDBOX = "TriFinger/Sandbox-v0"
OBJECTS = [
    {"shape": "box", "size_m": [0.02, 0.08, 0.02], "mass_kg": 0.016, "color": "#00ff00"},
    {"shape": "sphere", "radius_m": 0.03, "mass_kg": 0.05, "color": "#0000ff"},
]


@pytest.mark.filterwarnings("error", "ignore:.*symmetric and normalized")
@pytest.mark.parametrize(
    ("env_id", "options"),
    [(SANDBOX, {"objects": OBJECTS}), ("TriFinger/MoveCuboid-v0", {"difficulty": 4}), ("TriFinger/StackCubes-v0", {})],
)
def test_the_tasks_pass_check_env(make, env_id, options):
    check_env(make(env_id, render_mode="rgb_array", **options))


def test_the_sandbox_has_a_row_for_each_object_and_no_goal(make):
    envs = make(SANDBOX, 2, objects=OBJECTS)
    positions = np.array([[0.1, 0, 0.01], [-0.1, 0, 0.03]])
    observation, _ = envs.reset(options={"object_poses": [{"position": row} for row in positions], "goal": {"a": 1}})
    assert_allclose(observation["object_observation"]["positions"], [positions] * 2, atol=1e-6)
    assert "desired_goal" not in observation
    with pytest.raises(InvalidArgumentError, match="has no goal"):
        envs.compute_reward({}, {})
    with pytest.raises(InvalidArgumentError, match=r"objects\[0\].radius_m is NaN"):
        make(SANDBOX, objects=[{**OBJECTS[1], "radius_m": np.nan}])


def test_published_poses_of_several_objects_are_observed_and_recorded(tmp_path):
    path = tmp_path / "run.mcap"
    poses = [ObjectPose(np.array([x, 0, 0.25]), np.array([0, 0, 0, 1]), 0.5) for x in (0.125, -0.125)]
    with (
        serve("--mode", "lockstep", "--object", json.dumps(OBJECTS), "--record", str(path)) as server,
        TriFingerPlatformWithObjectFrontend(server.address) as robot,
        CameraPublisher(server.address) as publisher,
    ):
        assert list(robot.info.objects) == OBJECTS
        simulated = robot.get_camera_observation(robot.append_desired_action(HOLD)).object_poses
        assert_allclose([pose.position[2] for pose in simulated], [0.01, 0.03])
        with pytest.raises(InvalidArgumentError, match="1 pose"):
            publisher.publish(object_poses=poses[:1])
        publisher.publish(object_poses=poses)
        t = [robot.append_desired_action(HOLD) for _ in range(3)][-1]
        assert_array_equal(robot.get_camera_observation(t).object_poses[1].position, poses[1].position)
        robot.close()
        server.process.terminate()
        server.process.wait()
    recording = read_recording(path)
    assert (recording.scene, list(recording.info.objects)) == ("other", OBJECTS)
    assert_array_equal(recording.runs[0].object_poses[1].position[[0, -1], 2], [0.03, 0.25])
