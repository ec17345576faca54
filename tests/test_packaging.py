"""Each way to install gives a working epsframe. These tests compile the kernel, and need a package index."""

import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
pytestmark = pytest.mark.slow


def call(*command, cwd):
    run = subprocess.run(command, cwd=cwd, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout + run.stderr
    return run.stdout


def environment(folder, *packages):
    call(sys.executable, "-m", "venv", "venv", cwd=folder)
    call(folder / "venv/bin/pip", "install", *packages, cwd=folder)
    return folder / "venv/bin"


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("build")
    call(environment(folder, "build") / "python", "-m", "build", "--outdir", folder, ROOT, cwd=folder)
    return folder


@pytest.mark.parametrize("way", ["*.whl", "*.tar.gz", "git"])
def test_an_installation_solves_the_sunrise_from_another_directory(way, request, tmp_path):
    if way == "git" and not (ROOT / ".git").exists():
        pytest.skip("this is not a git checkout")
    source = f"git+{ROOT.as_uri()}" if way == "git" else next(request.getfixturevalue("built").glob(way))
    program = environment(tmp_path, source) / "epsframe"
    call(program, "example", "sunrise", cwd=tmp_path)
    assert "1 period, 0 new functions" in call(program, "run", "sunrise.yaml", "-o", "out", cwd=tmp_path)
    assert "<html" in call(program, "export", "out/result.json", "--format", "html", cwd=tmp_path)
    listing = call(program, "plugins", cwd=tmp_path)
    assert "kira" in listing
    assert "Failed" not in listing
