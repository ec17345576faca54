"""Checkpoints and clusters. Batches are made tiny, so that a small family has many."""

import os
import random
import signal
import subprocess
import sys
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path

import pytest

import epsframe
from epsframe import progress
from epsframe.checkpoint import Checkpoints
from epsframe.ibp import sampling

FAMILY = Path(__file__).parents[1] / "families" / "banana3-2m.yaml"
TINY = {"_TRIFLING_WORK": 0, "_MOST_POINTS": 16}
DIES_WHILE_SAVING = f"""
import itertools, os, pathlib, signal, sys
import epsframe, epsframe.ibp.sampling
vars(epsframe.ibp.sampling).update({TINY})
count, write = itertools.count(), pathlib.Path.write_bytes

def write_or_die(path, data):
    if next(count) == int(sys.argv[3]):
        write(path, data[: len(data) // 2])
        os.kill(os.getpid(), signal.SIGKILL)
    write(path, data)

pathlib.Path.write_bytes = write_or_die
epsframe.derive(sys.argv[1], sys.argv[2])
"""


@pytest.fixture
def replays(monkeypatch):
    """Grows by one for every batch that is computed in this process."""
    for name, value in TINY.items():
        monkeypatch.setattr(sampling, name, value)
    calls, replay = [], sampling._kernel.replay
    monkeypatch.setattr(sampling._kernel, "replay", lambda *arguments: calls.append(1) or replay(*arguments))
    return calls


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    directory = tmp_path_factory.mktemp("undisturbed")
    epsframe.derive(FAMILY, directory)
    return (directory / "system.json").read_bytes()


def derived(directory, **options):
    epsframe.derive(FAMILY, directory, **options)
    return (directory / "system.json").read_bytes()


def test_checkpoints_keep_values_and_arrays_by_key(tmp_path):
    checkpoints = Checkpoints(tmp_path / "new")
    checkpoints.save("../a", {"rows": [1, 2]})
    checkpoints.save_bytes("b", b"\0\n")
    assert [checkpoints.load("../a"), checkpoints.load_bytes("b"), checkpoints.load("c")] == [
        {"rows": [1, 2]},
        b"\0\n",
        None,
    ]
    first, second = checkpoints.directory.iterdir()
    first.rename(second)
    assert checkpoints.load("../a") is checkpoints.load_bytes("b") is None


def test_checkpoints_of_another_release_count_as_absent(tmp_path):
    Checkpoints(tmp_path).save("a", 1)
    (path,) = tmp_path.iterdir()
    path.write_bytes(path.read_bytes().replace(version("epsframe").encode(), b"0.0.1", 1))
    assert Checkpoints(tmp_path).load("a") is None


def test_an_unwritable_folder_is_named(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(epsframe.InputError, match="cannot write a checkpoint in .*file"):
        Checkpoints(tmp_path / "file").save("a", 1)


def test_a_second_run_samples_nothing(tmp_path, replays, expected):
    assert derived(tmp_path) == expected
    assert len(replays) > 20
    replays.clear()
    assert derived(tmp_path) == expected
    assert not replays


@pytest.mark.parametrize("moment", random.Random(0).sample(range(2, 20), 3))
def test_a_killed_run_resumes_to_the_same_system(tmp_path, replays, expected, moment):
    killed = subprocess.run([sys.executable, "-c", DIES_WHILE_SAVING, FAMILY, tmp_path / "killed", str(moment)])
    assert killed.returncode == -signal.SIGKILL
    assert not (tmp_path / "killed" / "system.json").exists()
    assert derived(tmp_path / "killed") == expected
    resumed = len(replays)
    derived(tmp_path / "cold")
    assert len(replays) - resumed >= resumed + moment - 1


def test_damaged_checkpoints_are_made_again(tmp_path, replays, expected):
    derived(tmp_path)
    dice, files = random.Random(0), sorted((tmp_path / "checkpoints").iterdir())
    for path in files:
        data = bytearray(path.read_bytes())
        place = dice.randrange(len(data))
        data[place] ^= 1
        path.write_bytes(dice.choice([data, data[:place], b""]))
    replays.clear()
    assert derived(tmp_path) == expected
    assert len(replays) == len(files) - 1


@pytest.mark.parametrize("change", [{"dimension": 4}, {"cuts": frozenset({0})}])
def test_a_changed_family_meets_no_old_samples(tmp_path, replays, change):
    changed = replace(epsframe.load_family(FAMILY), **change)
    before = epsframe.derive(FAMILY, tmp_path)
    assert before.matrices != epsframe.derive(changed, tmp_path).matrices == epsframe.derive(changed).matrices


def test_a_cluster_that_loses_a_worker_gives_the_same_system(tmp_path, replays, expected):
    distributed = pytest.importorskip("distributed", reason="Dask is not installed")

    class LosesAWorker(progress.Listener):
        def changed(self, task):
            if task.title == "Sampling" and len(workers) == 2:
                os.kill(workers.pop(), signal.SIGKILL)

    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(**options, local_directory=tmp_path) as cluster, cluster.get_client() as client:
        workers = list(client.run(os.getpid).values())
        with progress.listening(LosesAWorker()):
            assert derived(tmp_path / "out", client=client, jobs=1) == expected
    assert len(workers) == 1
    assert not replays
