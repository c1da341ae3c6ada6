import re
import subprocess
import sys

from support import ROOT


def test_each_worker_has_its_own_server():
    command = [sys.executable, ROOT / "examples/ray_rollouts.py", "--workers", "2", "--worlds", "3", "--steps", "20"]
    printed = subprocess.check_output(command, text=True, timeout=600)
    assert len(set(re.findall(r"server (\S+): observations \(20, 3, 97\)", printed))) == 2
