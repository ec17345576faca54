import io
import json
import os
import re
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import epsframe
from epsframe import plugins, progress
from epsframe.cli import display, main
from epsframe.ibp.derive import derive_system

FAMILIES = Path(__file__).resolve().parents[1] / "families"
SUNRISE = FAMILIES / "sunrise.yaml"
EASY = "{{eps/x, 0}, {-1/x^2, eps/(x + 1)}}"
CUBE_ROOT = "{{eps/x, 0, 0}, {eps/(x - 1), 1/(3 x) + eps/(x - 1), 0}, {1/x, 0, eps/(x + 1)}}"


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("EPSFRAME_DEBUG", raising=False)
    Path("easy.m").write_text(EASY)
    Path("hard.m").write_text(CUBE_ROOT)

    def command(line, status=0):
        found = main(line.split())
        printed = capsys.readouterr()
        assert found == status, printed.err
        assert "Traceback" not in printed.err
        return printed

    return command


def test_an_example_is_copied_solved_and_summarised(command):
    assert len(command("example").out.splitlines()) == len(list(FAMILIES.glob("*.yaml")))
    command("example sunrise")
    summary = command("run sunrise.yaml").out
    assert re.search(r"111 +elliptic +I\[1,1,1,0,0\] +I\[1,1,2,0,0\]", summary)
    assert "d w0/d" in summary
    assert summary.endswith("Written: sunrise-epsframe/system.json, sunrise-epsframe/result.json\n")
    assert "1 period, 0 new functions" in command("verify sunrise-epsframe/result.json").out


def test_an_example_never_overwrites_a_users_file(command):
    Path("sunrise.yaml").write_text("mine")
    assert "would be lost" in command("example sunrise", 2).err
    assert Path("sunrise.yaml").read_text() == "mine"
    assert "did you mean sunrise" in command("example sunrse", 2).err


def test_inputs_whose_names_differ_after_a_dot_keep_their_own_results(command):
    for name in ("m0.25", "m0.5"):
        Path(f"{name}.m").write_text(EASY)
        assert command(f"transform {name}.m").out.startswith(f"{name}: ")
        assert Path(f"{name}-epsframe/result.json").exists()


def test_derive_and_transform_give_what_run_gives(command):
    assert command(f"run {SUNRISE} -o whole --quiet").out == ""
    command(f"derive {SUNRISE} -o parts --jobs 1")
    assert not Path("parts/result.json").exists()
    command("transform parts/system.json -o parts")
    assert Path("parts/result.json").read_text() == Path("whole/result.json").read_text()


def test_a_sector_without_a_geometry_keeps_the_system_the_other_sectors_and_an_earlier_result(command):
    command("transform easy.m -o out")
    earlier = Path("out/result.json").read_text()
    message = command("transform hard.m -o out", 1).err
    assert re.search(r"sector \S+: no installed geometry takes it", message)
    assert re.search(r"x\*D_x - 1/3|3\*x\*D_x - 1\n", message)
    assert "out/finished-sectors.json" in message
    assert "from an earlier run" in message
    assert Path("out/result.json").read_text() == earlier
    assert len(epsframe.load_system("out/system.json")) == 3
    assert epsframe.load_result("out/finished-sectors.json").initial.masters == ("f1", "f3")
    command("transform easy.m -o out")
    assert not Path("out/finished-sectors.json").exists()


def test_a_run_that_fails_in_a_sector_keeps_the_system_and_the_subsectors(command, monkeypatch):
    genus_zero = [geometry for geometry in plugins.geometries() if geometry.name == "genus zero"]
    monkeypatch.setattr(plugins, "geometries", lambda: genus_zero)
    assert re.search(r"(?s)sector 111: no installed geometry.*D_\w+\^2", command(f"run {SUNRISE} -o out", 1).err)
    assert len(epsframe.load_system("out/system.json")) == 3
    assert epsframe.load_result("out/finished-sectors.json").initial.masters == ("I[0,1,1,0,0]",)
    assert not Path("out/result.json").exists()


@pytest.mark.parametrize(
    ("masters", "message"),
    [
        (["I[1,1,1]", "I[1,1,2]", "I[1,2,1]"], "master 3.*follows from master 2"),
        (["I[1,1,1]", "I[1,0,0]"], "master 2.*(scaleless|zero)"),
    ],
)
def test_dependent_and_scaleless_masters_are_bad_input(command, masters, message):
    head = SUNRISE.read_text().partition("masters:")[0]
    Path("mine.yaml").write_text(head + "masters:" + "".join(f"\n  - {master}" for master in masters))
    line = head.count("\n") + 1 + len(masters)
    assert re.search(rf"mine\.yaml, line {line}: {message}", command("run mine.yaml", 2).err)


def test_a_family_whose_integrals_are_all_scaleless_is_bad_input(command):
    Path("mine.yaml").write_text("loop_momenta: [k, l]\npropagators: [k^2 - msq, l^2]")
    assert "mine.yaml, line 2: every integral of the family is zero" in command("run mine.yaml", 2).err


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("run", "Missing argument"),
        ("solve easy.m", "No such command"),
        ("run absent.yaml", "absent.yaml: no such file"),
        ("run .", "this is a directory"),
        ("run easy.m", "use `epsframe transform`"),
        (f"run {SUNRISE} --jobs 0", "--jobs"),
        (f"run {SUNRISE} --reducer kyra", "did you mean kira"),
        (f"run {SUNRISE} -O binary", "NAME=VALUE"),
        (f"run {SUNRISE} --scheduler nonsense://", "--scheduler"),
        (f"transform {SUNRISE}", "use `epsframe run`"),
        (f"run {SUNRISE} -O binary=FIRE6", "the built-in reducer has no option binary"),
        ("transform easy.m --variables y", "y does not occur"),
        ("verify easy.m", "not valid JSON"),
        ("export easy.m --format pdf", "is not one of"),
        ("evaluate easy.m", "--at"),
        ("evaluate easy.m --at x=1,x=2", "x is given twice"),
    ],
    ids=lambda text: text.replace(str(FAMILIES), ""),
)
def test_bad_usage_exits_with_2_and_writes_nothing(command, line, message):
    assert message in command(line, 2).err
    assert sorted(os.listdir()) == ["easy.m", "hard.m"]


@pytest.mark.parametrize("place", ["easy.m", "easy.m/below", "blocked"])
def test_an_unwritable_directory_is_noticed_before_the_work(command, monkeypatch, place):
    Path("blocked/result.json").mkdir(parents=True)
    monkeypatch.setattr("epsframe.ibp.derive.derive_system", lambda *_: pytest.fail("the work was started"))
    assert "with -o" in command(f"run {SUNRISE} -o {place}", 2).err


def test_a_full_disk_leaves_the_earlier_result_whole(command, monkeypatch):
    command("transform easy.m -o out")
    before = {path.name: path.read_text() for path in Path("out").iterdir() if path.is_file()}

    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    Path("other.m").write_text("{{eps/x}}")
    assert "No space left" in command("transform other.m -o out", 2).err
    assert {path.name: path.read_text() for path in Path("out").iterdir() if path.is_file()} == before


def test_a_damaged_result_is_never_used(command):
    command("transform easy.m -o out")
    text = Path("out/result.json").read_text()
    Path("cut.json").write_text(text[: len(text) // 2])
    keys = json.loads(text)
    keys["epsform"]["x"][1][1] += " + 1"
    Path("false.json").write_text(json.dumps(keys))
    assert re.search(r"cut\.json, line \d+: .*make it again", command("verify cut.json", 2).err)
    assert "entry (2, " in command("verify false.json", 1).err
    for line in ("export false.json --format latex", "evaluate false.json --at x=2"):
        assert "damaged" in command(line, 2).err


def test_export_and_evaluate_print_what_the_library_gives(command):
    command(f"run {SUNRISE} -o out")
    result = epsframe.load_result("out/result.json")
    assert command("export out/result.json --format latex").out == epsframe.export(result, "latex")
    command("export out/result.json --format mathematica --order 1 -o new/sunrise.m")
    assert Path("new/sunrise.m").read_text() == epsframe.export(result, "mathematica", 1)
    assert "the result itself" in command("export out/result.json --format html -o out/result.json", 2).err
    printed = json.loads(command("evaluate out/result.json --at s=-1,msq=3 --digits 10 --json").out)
    period = epsframe.evaluate(result, {"s": -1, "msq": 3}).functions["w0"]
    shown = complex(printed["functions"]["w0"].split("+/-")[0].replace("*I", "j").replace(" ", ""))
    assert shown == pytest.approx(complex(period), rel=1e-9)
    assert "Around s = 9*msq" in command("evaluate out/result.json --around s=9*msq --series 2").out


def test_a_result_that_fails_its_check_is_not_written(command, monkeypatch):
    monkeypatch.setattr("epsframe.procedure.orchestrator.inhomogeneous_cleanup", lambda s: (s, s.matrices["x"] * 0))
    monkeypatch.setattr("epsframe.procedure.outcome.find_letters", lambda *_: None)
    assert "is withheld" in command("transform easy.m -o out", 1).err
    assert not Path("out/result.json").exists()


def test_the_scheduler_option_hands_a_client_to_the_reducer(command, monkeypatch, recwarn):
    distributed = pytest.importorskip("distributed")
    answers = []

    def derive_on_cluster(family, reducer, settings):
        answers.append(settings.client.submit(len, bytes(15_000_000)).result())
        return derive_system(family, reducer, settings)

    monkeypatch.setattr("epsframe.ibp.derive.derive_system", derive_on_cluster)
    local = {"protocol": "tcp", "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=1, processes=False, **local) as cluster:
        command(f"derive {SUNRISE} -o out --scheduler {cluster.scheduler_address}")
    assert answers == [15_000_000]
    assert not [warning for warning in recwarn if "large graph" in str(warning.message)]
    assert len(epsframe.load_system("out/system.json")) == 3


def test_a_bug_is_called_a_bug(command, monkeypatch):
    monkeypatch.setattr("epsframe.api.load_system", lambda *_, **__: {}["oops"])
    assert re.search("bug in epsframe.*KeyError", command("transform easy.m", 1).err)
    monkeypatch.setenv("EPSFRAME_DEBUG", "1")
    with pytest.raises(KeyError):
        main(["transform", "easy.m"])


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_run_ends_quietly_without_a_result(tmp_path, number):
    arguments = [sys.executable, "-m", "epsframe", "run", FAMILIES / "doublebox.yaml", "-o", tmp_path / "out"]

    def heed_ctrl_c():
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    with subprocess.Popen(arguments, stderr=subprocess.PIPE, text=True, preexec_fn=heed_ctrl_c) as process:
        while process.poll() is None and not (tmp_path / "out").exists():
            time.sleep(0.05)
        time.sleep(0.3)
        process.send_signal(number)
        message = process.communicate()[1]
    assert (process.returncode, "Interrupted" in message, "Traceback" in message) == (130, True, False)
    assert not (tmp_path / "out" / "result.json").exists()


def test_help_imports_nothing_heavy():
    script = "import sys; from epsframe.cli import main; main(['run', '--help']); print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout.split()
    assert "click" in modules
    assert not {"flint", "sympy", "numpy", "rich", "yaml", "pluggy"} & set(modules)


@pytest.mark.parametrize("terminal", [True, False])
def test_progress_shows_the_time_left(monkeypatch, terminal):
    screen = io.StringIO()
    screen.isatty = lambda: terminal
    monkeypatch.setattr(sys, "stderr", screen)
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(display, "_FIRST_LOG_LINE", 0.01)
    with display.showing_progress(), progress.task("Sampling [a]", total=4) as task:
        task.advance()
        for _ in range(1000):
            if "left" in screen.getvalue():
                break
            time.sleep(0.01)
    assert re.search(r"Sampling \[a\].*25%.* about \d:\d\d:\d\d left", screen.getvalue())
