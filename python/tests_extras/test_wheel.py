import os
import re
import shutil
import subprocess
import sys

from support import ROOT

# Between them these load both simulators, a policy, the worlds' workers, a user's task and the inverse kinematics.
SCRIPT = """
import shutil, sys
assert shutil.which("node") is None
assert trifinger_rpc.__file__.startswith(sys.prefix)

envs = gymnasium.make_vec("TriFinger/Reach-v0", 8)
observations, _ = envs.reset(seed=0)
envs.reset(options={"goal": observations["desired_goal"][0]})
assert (envs.step(envs.action_space.sample())[1] < 0).all()
from trifinger_rpc.policies import load_policy
policy = load_policy("pretrained", "TriFinger/CubePush-v0")
envs = gymnasium.make_vec(policy.env_id, num_envs=2048, simulator="fast", **policy.env_options)
assert envs.step(policy(envs.reset(seed=0)[0]))[1].shape == (2048,)
assert envs.info.kernel == "wasm"
assert "Example/Press-v0" in [info.id for info in trifinger_rpc.list_environments(env_module=sys.argv[1])]
assert gymnasium.make_vec("TriFinger/Reach-v0", 8, env_module=shutil.copy(sys.argv[2], ".")).reset()
"""
WITH_A_COMPILER = """
import gymnasium, trifinger_rpc
envs = gymnasium.make_vec("TriFinger/Reach-v0", 64, simulator="fast")
envs.reset()
assert envs.info.kernel.startswith("avx"), envs.info
"""


def test_a_clean_install_needs_no_node(tmp_path):
    subprocess.run([sys.executable, "-m", "venv", tmp_path / "venv"], check=True)
    python = tmp_path / "venv/bin/python"
    subprocess.run([python, "-m", "pip", "install", "--quiet", f"{ROOT}/python[node]"], check=True)

    readme = re.search(r"```python\n(.*?)```", (ROOT / "python/README.md").read_text(encoding="utf-8"), re.DOTALL)[1]
    command = [python, "-c", readme + SCRIPT, ROOT / "examples/task.js", ROOT / "examples/variant.js"]
    subprocess.run(
        command, cwd=tmp_path, env={"PATH": str(tmp_path), "XDG_CACHE_HOME": str(tmp_path)}, check=True, timeout=300
    )

    native = {**os.environ, "TRIFINGER_KERNEL": "native", "XDG_CACHE_HOME": str(tmp_path)}
    subprocess.run([python, "-c", WITH_A_COMPILER], cwd=tmp_path, env=native, check=True, timeout=300)

    bin_only = {"PATH": str(python.parent)}
    assert shutil.which("node", path=bin_only["PATH"]) is None
    printed = subprocess.check_output(["trifinger", "demo"], cwd=tmp_path, env=bin_only, text=True, timeout=300)
    assert "Lifted the cube" in printed
    export = ["trifinger", "log", "export", ROOT / "test/recording/format-1.mcap", "-o", "foxglove.mcap"]
    subprocess.run(export, cwd=tmp_path, env=bin_only, check=True, timeout=300)

    (packages,) = tmp_path.glob("venv/lib/python*/site-packages")
    assert "@mujoco/mujoco" in (packages / "trifinger_rpc/_server/THIRD-PARTY-LICENSES.txt").read_text(encoding="utf-8")
    (licence,) = packages.glob("trifinger_rpc-*.dist-info/licenses/LICENSE")
    assert licence.read_bytes() == (ROOT / "LICENSE").read_bytes()
