import os
import re
import shutil
import subprocess
import sys

import pytest
from numpy.testing import assert_allclose
from support import INITIAL_POSITION, PATIENCE_S, ROOT, realtime, serve


def run(server, *arguments):
    environment = {**os.environ, "TRIFINGER_ADDRESS": server.address}
    return subprocess.check_output([sys.executable, *arguments], env=environment, text=True, timeout=2 * PATIENCE_S)


@realtime
def test_wave_fingers(server):
    printed = run(server, ROOT / "examples/wave_fingers.py")
    assert_allclose([float(word) for word in re.search(r"\[(.*)\]", printed)[1].split()], INITIAL_POSITION, atol=0.3)


def test_draw_circles(server):
    assert float(re.search(r"([\d.]+) mm", run(server, ROOT / "examples/draw_circles.py"))[1]) < 10


PAGES = [page for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")] if "```python" in page.read_text("utf-8")]


def blocks_of(page):
    return re.findall(r"```python\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


@pytest.mark.parametrize("page", sorted(ROOT.glob("docs/envs/*.md")), ids=lambda page: page.name)
def test_the_example_of_each_task(page, make):
    (block,) = blocks_of(page)
    # On the shared server, since starting a private one takes longer than all the rest.
    exec(block.replace("gymnasium.make(", "make("), {"make": make})


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_code_in_the_docs(page, tmp_path, monkeypatch):
    blocks = blocks_of(page)
    shutil.copy(ROOT / "test/recording/format-1.mcap", tmp_path / "monday.mcap")
    monkeypatch.chdir(tmp_path)
    # A server of its own, because one page publishes frames to it.
    with serve("--mode", "lockstep") as server:
        assert run(server, "-c", "\n".join([*blocks, "print('done')"])).endswith("done\n")
