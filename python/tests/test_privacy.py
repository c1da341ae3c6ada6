"""The product contacts nobody, and leaves nothing in the home folder."""

import os
import subprocess
import sys

from namespaces import outside, traces_of
from support import REACH, RELEASE, ROOT


def test_scoring_a_policy(tmp_path):
    command = [sys.executable, "-m", "trifinger_rpc.evaluate", REACH, "pretrained", "--episodes", "1", "--watch"]
    addresses, files = traces_of(command, tmp_path)
    assert addresses, "the call to its own server should have been seen"
    assert (outside(addresses), files) == (set(), [])


def test_a_policy_in_typescript(tmp_path):
    assert traces_of(["node", ROOT / "dist/examples/run-policy.js", RELEASE / "reach.onnx"], tmp_path) == (set(), [])


def test_the_user_s_own_choice_of_telemetry_stands():
    script = "import os, sys, trifinger_rpc.policy_file\n"
    script += "print(os.environ['ORT_DISABLE_TELEMETRY'], 'onnxruntime' in sys.modules)"
    settings = {**os.environ, "ORT_DISABLE_TELEMETRY": "0"}
    assert subprocess.check_output([sys.executable, "-c", script], env=settings, text=True) == "0 False\n"
