"""Through Pylon's own emulator, which is the only transport that these tests let it open."""

import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import cv2
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from photographs import HALF_CUBE_M, NAMES, bayer, pose, rig, write_views
from support import HOLD, PATIENCE_S, run_module, serve

from trifinger_rpc import CameraError
from trifinger_rpc._cameras.basler import BaslerSource, transport_name
from trifinger_rpc._cameras.cameras import Cameras

SERIALS = [f"0815-000{index}" for index in range(3)]  # The emulator's cameras keep no names.
SOURCES = [f"basler:{serial}" for serial in SERIALS]


@pytest.fixture(autouse=True)
def emulator(monkeypatch):
    monkeypatch.setenv("PYLON_CAMEMU", "3")


def show(folder, pictures):
    """The flags that make the cameras see these pictures, in the robots' window of a 728×544 sensor."""
    flags = []
    for name, picture in zip(NAMES, pictures, strict=True):
        sensor, settings = folder / f"{name}-sensor.png", folder / f"{name}.pfs"
        cv2.imwrite(str(sensor), np.pad(bayer(picture), ((2, 2), (92, 96))))
        features = {
            "Width": 720,
            "OffsetX": 4,
            "TestImageSelector": "Off",
            "ImageFileMode": "On",
            "ImageFilename": sensor,
        }
        lines = "".join(f"{feature}\t{value}\n" for feature, value in features.items())
        settings.write_text("# {05D8C294-F295-4dfb-9D01-096BD04049F4}\n" + lines)
        flags += ["--pylon-settings", settings]
    return flags


def test_from_the_cameras_through_their_calibration_to_a_tracked_pose(tmp_path):
    cameras, position = rig("pro"), (0.07, -0.05, HALF_CUBE_M)
    views = write_views(tmp_path / "views", cameras)
    for name in NAMES:
        (views / f"{name}.png").unlink()
    flags = show(tmp_path, [camera.board_on_table() for camera in cameras])
    assert run_module("trifinger_rpc.publish", *SOURCES, *flags, "--stills", views).returncode == 0
    assert run_module("trifinger_rpc.calibrate", views, "-o", tmp_path / "out").returncode == 0

    flags = show(tmp_path, [camera.cube(pose((0, 0, 0.5), position)) for camera in cameras])
    with serve("--mode", "lockstep", "--track", "cube", "--camera-calibration", tmp_path / "out") as server:
        command = [sys.executable, "-m", "trifinger_rpc.publish", *SOURCES, *flags, "--address", server.address]
        with server.connect() as robot, subprocess.Popen(command) as publisher:
            try:
                deadline_s = time.monotonic() + PATIENCE_S
                # Until then, the tracker sees the simulator's cube at the table's centre.
                while (seen := robot.get_camera_observation(robot.append_desired_action(HOLD)).object_pose).position[
                    0
                ] < 0.03:
                    assert time.monotonic() < deadline_s
                    time.sleep(0.1)
            finally:
                publisher.kill()
    assert seen.confidence > 0.75
    assert np.linalg.norm(seen.position - position) < 0.002
    assert abs(seen.orientation @ [0, 0, np.sin(0.25), np.cos(0.25)]) > np.cos(np.radians(1))


def test_stills_are_the_window_of_each_camera_in_colour(tmp_path):
    pictures = np.random.default_rng(0).integers(0, 256, (3, 540, 540, 3), np.uint8)
    run_module("trifinger_rpc.publish", *SOURCES, *show(tmp_path, pictures), "--stills", tmp_path / "new")
    for name, picture in zip(NAMES, pictures, strict=True):
        expected = cv2.cvtColor(bayer(picture), cv2.COLOR_BayerBG2BGR)
        assert_array_equal(cv2.imread(str(tmp_path / f"new/{name}.png")), expected)


@pytest.fixture
def source():
    source = BaslerSource(SERIALS[2], exposure_us=2500)
    source.open()
    yield source
    source.close()


def test_an_unplugged_camera_is_reported_and_set_up_again_when_it_returns(source, monkeypatch, capsys):
    cameras, said = Cameras([source]), ""
    assert cameras.grab()
    monkeypatch.setenv("PYLON_CAMEMU", "2")
    source.camera.FirePnPCallback.Execute()
    deadline_s = time.monotonic() + PATIENCE_S
    while not source.camera.IsCameraDeviceRemoved():
        assert time.monotonic() < deadline_s
    with ThreadPoolExecutor() as pool:
        grabbed = pool.submit(cameras.grab)
        while "is missing" not in said and time.monotonic() < deadline_s:
            time.sleep(0.05)
            said += capsys.readouterr().err
        waited = not grabbed.done()
        monkeypatch.setenv("PYLON_CAMEMU", "3")
    assert waited
    assert grabbed.result()
    assert "0815-0002 has been unplugged" in said
    assert "0815-0002 is back" in capsys.readouterr().err
    assert cameras.retrieve(270)[0].shape == (540, 540)
    assert_allclose([source.camera.ExposureTime.Value, source.camera.OffsetX.Value], [2500, 92])


def test_damaged_pictures_are_skipped_and_reported_only_if_they_last(source):
    def damage(count):
        source.camera.ForceFailedBufferCount.Value = count
        source.camera.ForceFailedBuffer.Execute()
        return [source.grab() for _ in range(5)]

    assert all(damage(3))
    with pytest.raises(CameraError, match="0815-0002 gives only damaged pictures"):
        damage(1000)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (NAMES, "camera60 is missing from the Basler cameras, which are 0815-0000 (no name), 0815-0001"),
        (SOURCES[:1] * 3, "is given twice"),
        ([*SOURCES, "--pylon-settings", "absent.pfs"], "absent.pfs: no such file"),
        ([*SOURCES, "--pylon-settings", __file__], "test_basler.py"),
        ([*SOURCES, "--exposure-us", "0"], "--exposure-us is 0"),
    ],
)
def test_bad_sources_are_refused(tmp_path, arguments, message):
    result = run_module("trifinger_rpc.publish", *arguments, "--stills", tmp_path)
    assert (result.returncode, result.stderr[:7]) == (1, "error: ")
    assert message in result.stderr


def test_without_the_emulator_only_usb_is_searched(monkeypatch):
    monkeypatch.delenv("PYLON_CAMEMU")
    assert transport_name() == "BaslerUsb"
