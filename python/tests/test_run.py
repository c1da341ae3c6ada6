import importlib.util
import os
import subprocess
import sys

import pytest
from support import PATIENCE_S, both_modes

SCRIPT = """
import sys

import robot_fingers
import robot_interfaces
from neighbour import TARGET
from trifinger_cameras.utils import convert_image

if __name__ == "__main__":
    robot = robot_fingers.TriFingerPlatformWithObjectFrontend()
    for _ in range(int(sys.argv[2])):
        t = robot.append_desired_action(robot_interfaces.trifinger.Action(position=TARGET))
        robot.wait_until_timeindex(t)
        assert robot.get_robot_status(t).error_status == robot_interfaces.Status.ErrorStatus.NO_ERROR
        position = robot.get_robot_observation(t).position
        camera = robot.get_camera_observation(t)
    print(round(position[0], 1), round(camera.filtered_object_pose.position[2], 2))
    print(convert_image(camera.cameras[0].image).shape)
    sys.exit(3)
"""


@both_modes
def test_a_script_for_the_real_stack_runs_unchanged(server, tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT, encoding="utf-8-sig", newline="\r\n")
    (tmp_path / "neighbour.py").write_text("TARGET = [0.3, 0.9, -1.7] * 3")
    done = subprocess.run(
        [sys.executable, "-m", "trifinger_rpc.run", tmp_path / "script.py", "--steps", "300"],
        env={**os.environ, "TRIFINGER_ADDRESS": server.address},
        capture_output=True,
        text=True,
        timeout=PATIENCE_S,
    )
    assert (done.returncode, done.stderr, done.stdout) == (3, "", "0.3 0.03\n(270, 270, 3)\n")


PACKAGE = """
import sys
import robot_fingers

def main():
    print(sys.argv[1:], robot_fingers.TriFingerPlatformFrontend().info.mode)
    return 3
"""


@pytest.mark.parametrize(
    ("program", "status", "printed"),
    [
        ("lab.demo:main", 3, "['-m', 'x'] lockstep"),
        ("lab/demo.py:main", 3, "['-m', 'x'] lockstep"),
        ("-m lab", 3, "['-m', 'x'] lockstep"),
        ("lab-demo", 3, "['-m', 'x'] lockstep"),
        ("lab/demo.py", 0, "never calls it; to call it, run lab/demo.py:main"),
        ("-m lab.demo.gone", 2, "there is no module lab.demo.gone"),
    ],
)
def test_a_packages_entry_points(lockstep_server, tmp_path, program, status, printed):
    files = {
        "lab/__init__.py": "",
        "lab/demo.py": PACKAGE,
        "lab/__main__.py": "from .demo import main\nraise SystemExit(main())",
        "lab-1.dist-info/METADATA": "Name: lab\nVersion: 1\n",
        "lab-1.dist-info/entry_points.txt": "[console_scripts]\nlab-demo = lab.demo:main\n",
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    done = subprocess.run(
        [sys.executable, "-m", "trifinger_rpc.run", *program.split(), "-m", "x"],
        cwd=tmp_path,
        env={**os.environ, "TRIFINGER_ADDRESS": lockstep_server.address},
        capture_output=True,
        text=True,
        timeout=PATIENCE_S,
    )
    assert (done.returncode, printed in done.stdout + done.stderr) == (status, True), done


def test_the_package_shadows_nothing():
    import trifinger_rpc.run  # noqa: F401

    assert not any(map(importlib.util.find_spec, ["robot_interfaces", "robot_fingers", "trifinger_cameras"]))
