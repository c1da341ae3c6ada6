import json
from pathlib import Path

from public_names import public_names

RELEASED = Path(__file__).parents[2] / "test/release/python-names.json"


def test_the_released_names_are_kept():
    assert sorted(set(json.loads(RELEASED.read_text(encoding="utf-8"))) - set(public_names())) == []
