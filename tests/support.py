"""What the tests share."""

import json
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent


def shared_file(name):
    """A file of the reference material kept beside the checkout; skips the test without it."""
    path = ROOT.parent / "shared" / name
    if not path.exists():
        pytest.skip(f"the reference file ../shared/{name} is not beside this checkout")
    return path


def reference_cases(name):
    return json.loads(shared_file(f"reference/{name}.json").read_text(encoding="utf-8"))
