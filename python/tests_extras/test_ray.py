import re
import subprocess
import sys

import pytest
from support import ROOT


@pytest.mark.parametrize("simulator", ["mujoco", "fast"])
def test_each_worker_has_its_own_server(simulator):
    command = [sys.executable, ROOT / "examples/ray_rollouts.py", "--workers", "2", "--worlds", "3", "--steps", "20"]
    printed = subprocess.check_output([*command, "--simulator", simulator], text=True, timeout=600)
    assert len(set(re.findall(r"server (\S+): observations \(20, 3, 97\)", printed))) == 2
