import json
import random
import subprocess
import warnings

import numpy as np
import pytest
from mcap.reader import make_reader
from mcap.writer import Writer
from mcap_protobuf.decoder import DecoderFactory
from support import INITIAL_POSITION, ROOT, finish, serve

from trifinger_rpc import (
    Action,
    CameraPublisher,
    DamagedRecordingError,
    ForeignRecordingError,
    InvalidArgumentError,
    NewerRecordingError,
    ObjectPose,
    RecordingError,
    TruncatedRecordingError,
    read_recording,
)

FIXTURE = ROOT / "test/recording/format-1.mcap"
SWAY = [Action(position=np.add(INITIAL_POSITION, 0.4 * np.sin(2 * np.pi * t / 1000))) for t in range(1000)]


def test_plain_mcap_reads_a_long_recording_in_order_and_it_replays_exactly(tmp_path):
    path = tmp_path / "long.mcap"
    with serve("--mode", "lockstep", "--record", path) as server:
        for seconds in (100, 1):
            with server.connect() as robot:
                for _ in range(seconds):
                    robot.append_desired_actions(SWAY)
        finish(server)

    command = ["node", ROOT / "dist/src/cli/main.js", "log", "replay", "--json", path]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as replay, path.open("rb") as file:
        reader = make_reader(file, validate_crcs=True, decoder_factories=[DecoderFactory()])
        messages = reader.iter_decoded_messages(topics=["/steps"])
        steps = [(step.run, step.t, message.log_time) for _, _, message, step in messages]
        report = json.load(replay.stdout)
    assert [step[:2] for step in steps] == [(1, t) for t in range(100_000)] + [(2, t) for t in range(1000)]
    periods_ns = np.diff([step[2] for step in steps])
    assert set(np.delete(periods_ns, 99_999)) == {1_000_000}
    assert periods_ns[99_999] > 0
    assert report["steps"] == 101_000
    assert report["objectMaxM"] == 0
    assert {(joint["positionMaxRad"], joint["velocityMaxRadS"]) for joint in report["joints"]} == {(0, 0)}
    path.unlink()


def test_the_arrays_of_a_killed_server_hold_what_the_client_saw(tmp_path):
    path = tmp_path / "killed.mcap"
    with serve("--mode", "lockstep", "--record", path) as server, server.connect() as robot:
        robot.append_desired_actions(SWAY)
        seen = robot.get_steps(0, 1000)
        robot.append_desired_actions(SWAY)
        robot.wait_until_timeindex(1999)
        server.process.kill()
        server.process.wait()
    with pytest.warns(UserWarning, match="is truncated"):
        recording = read_recording(path)
    assert isinstance(recording.problem, TruncatedRecordingError)
    [run] = recording.runs
    assert run.end_reason is None
    np.testing.assert_array_equal(run.t, np.arange(len(run.t)))
    for recorded, expected in [
        (run.timestamp_ms, [step.timestamp_ms for step in seen]),
        (run.position, [step.observation.position for step in seen]),
        (run.velocity, [step.observation.velocity for step in seen]),
        (run.tip_force, [step.observation.tip_force for step in seen]),
        (run.desired_action.position, [action.position for action in SWAY]),
        (run.applied_action.torque, [step.applied_action.torque for step in seen]),
        (run.applied_action.position_kd, [step.applied_action.position_kd for step in seen]),
        (run.object_pose.position, [step.camera_observation.object_pose.position for step in seen]),
    ]:
        np.testing.assert_array_equal(recorded[:1000], expected)


def test_simulated_and_published_frames_are_recorded_as_clients_got_them(tmp_path):
    path = tmp_path / "images.mcap"
    pixels = np.random.default_rng(1).integers(256, size=(3, 270, 270), dtype=np.uint8)
    pose, filtered = (ObjectPose(np.array([x, 0, 0.03]), np.array([0, 0, 0, 1.0]), 0.5) for x in (0.1, 0.2))
    with serve("--mode", "lockstep", "--record", path, "--record-images") as server:
        with server.connect() as robot, CameraPublisher(server.address) as publisher:
            robot.append_desired_actions(SWAY[:250])
            drawn = [[camera.image for camera in robot.get_camera_observation(t).cameras] for t in (0, 190)]
            publisher.publish(pixels, object_pose=pose, filtered_object_pose=filtered)
            robot.append_desired_actions(SWAY[:50])
            publisher.publish(object_pose=pose)
            # Long enough for the cameras to be reported as stalled, which happens while a step is being read.
            robot.append_desired_actions(SWAY + SWAY[:200])
        finish(server)
    recording = read_recording(path, images=True)
    [run] = recording.runs
    np.testing.assert_array_equal(run.t, np.arange(1500))
    assert list(run.images.t) == [0, 190, 251]
    np.testing.assert_array_equal(run.images.raw, [*drawn, pixels])
    assert list(run.object_pose.position[[251, 301], 0]) == [0.1, 0.1]
    assert list(run.filtered_object_pose.position[[251, 301], 0]) == [0.2, 0.1]
    assert "camera_stalled" in [diagnostic.code for diagnostic in recording.diagnostics]
    assert read_recording(path).runs[0].images.raw.shape == (0, 3, 270, 270)


def test_a_recording_in_format_1_still_opens():
    recording = read_recording(FIXTURE)
    assert (recording.problem, recording.scene, recording.info.mode) == (None, "cube", "lockstep")
    assert [(run.run, len(run.t), run.failed) for run in recording.runs] == [(1, 20, False), (2, 6, True)]
    assert recording.diagnostics[-1].code == "robot_error"
    [run] = read_recording(FIXTURE, runs=[2]).runs
    assert list(run.error_status) == [0, 0, 0, 0, 0, 2]
    assert (run.true_object_poses.shape, run.wrench.shape) == ((6, 1, 7), (6, 0, 6))
    with pytest.raises(InvalidArgumentError, match="no run 3"):
        read_recording(FIXTURE, runs=[3])


def test_each_kind_of_unreadable_file_is_named(tmp_path):
    path = tmp_path / "a.mcap"
    with pytest.raises(RecordingError, match="does not exist"):
        read_recording(path)
    with path.open("wb") as file:
        writer = Writer(file)
        writer.start()
        writer.finish()
    sound = FIXTURE.read_bytes()
    for content, error, text in [
        (path.read_bytes(), ForeignRecordingError, "another program"),
        (b"run,t\n", ForeignRecordingError, "not an MCAP file"),
        (sound.replace(b"format_version\1\0\0\0001", b"format_version\1\0\0\0002"), NewerRecordingError, "version 2"),
        (sound[:500], TruncatedRecordingError, "truncated at byte 500"),
        (sound[:500] + b"?" + sound[501:], DamagedRecordingError, "is damaged"),
    ]:
        path.write_bytes(content)
        with pytest.raises(error, match=text):
            read_recording(path)


def test_a_spoilt_file_gives_a_typed_error_and_no_wrong_step(tmp_path):
    sound = FIXTURE.read_bytes()
    runs = read_recording(FIXTURE).runs
    starts = [8]
    while sound[starts[-1]] != 0x0F:  # The end of the data.
        starts.append(starts[-1] + 9 + int.from_bytes(sound[starts[-1] + 1 : starts[-1] + 9], "little"))
    rng = random.Random(6)
    path = tmp_path / "spoilt.mcap"
    for _ in range(300):
        at = rng.choice([rng.randrange(starts[-1]), rng.choice(starts[:-1]) + rng.randrange(49)])
        flipped = bytes([sound[at] ^ rng.randrange(1, 256)])
        path.write_bytes(sound[:at] + rng.choice([b"", flipped + sound[at + 1 :], b"\x7f" * 8 + sound[at + 8 :]]))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            try:
                recording = read_recording(path)
            except RecordingError:
                continue
        assert recording.problem is not None or at >= starts[-1]
        for run in recording.runs:
            np.testing.assert_array_equal(run.position, runs[run.run - 1].position[run.t])
