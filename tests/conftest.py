import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import settings

import epsframe

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder of reference material beside the checkout."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not (folder / "contract.md").exists():
        pytest.skip("the reference material in ../shared is absent")
    return folder


@pytest.fixture
def check_result(shared, tmp_path):
    """Holds a result against the reference checker, which shares no code with epsframe, and returns its summary."""

    def check_result(result, *options):
        epsframe.save(result, tmp_path / "checked.json")
        command = [sys.executable, shared / "tools" / "check_result.py", tmp_path / "checked.json", *options]
        done = subprocess.run(command, capture_output=True, text=True, timeout=900)
        assert done.returncode == 0, done.stderr
        return done.stdout

    return check_result
