"""Whatever goes wrong with Kira or FIRE gives a clear error, never a result, and leaves no process behind."""

import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from stand_ins import FAMILIES, KIRA, builtin_equations, equations, program, replay

import epsframe
from epsframe.cli import main
from epsframe.external import Notation

SUNRISE = FAMILIES / "sunrise.yaml"
# Like the fork's Fermat, this child leaves the process group. It also ignores a polite request to stop.
STUBBORN_CHILD = f"""trap '' TERM
{sys.executable} -c 'import os, time; os.setpgid(0, 0); open("pid", "w").write(str(os.getpid())); time.sleep(60)' &
trap - TERM
while [ ! -s pid ]; do sleep 0.02; done"""


class Bench:
    """One reducer, a place for its stand-in, and an output directory."""

    def __init__(self, reducer, folder, capsys):
        self.reducer, self.folder, self.capsys, self.output = reducer, folder, capsys, folder / "out put"
        self.variable = f"EPSFRAME_{reducer.upper()}"
        self.works = KIRA if reducer == "kira" else replay(folder, "sunrise")
        self.table = "results/fam/kira_targets.m" if reducer == "kira" else "family.tables"

    def binary(self, script, name="program"):
        return program(self.folder / "bin" / name, f'[ "$1" = --version ] && exit\n{script}')

    def edit(self, expression):
        """Commands that do the job, and then change the text `t` of the table."""
        change = f"import re; t = open('{self.table}').read(); open('{self.table}', 'w').write({expression})"
        return f'{self.works}\n{sys.executable} -c "{change}"'

    def arguments(self, command="derive", family=SUNRISE, **options):
        typed = [word for key, value in options.items() for word in ("-O", f"{key}={value}")]
        return [command, str(family), "-o", str(self.output), "--reducer", self.reducer, *typed]

    def fails(self, status=1, **options):
        """The message of a run that must end with this status and without a result."""
        assert main(self.arguments("run", **options)) == status
        assert not list(self.output.glob("*.json"))
        return self.capsys.readouterr().err

    def succeeds(self, **options):
        assert main(self.arguments(**options)) == 0, self.capsys.readouterr().err
        assert equations(epsframe.load_system(self.output / "system.json")) == builtin_equations("sunrise")

    def jobs(self):
        return sorted(self.output.glob(f"{self.reducer}-*"))


@pytest.fixture(params=["fire", "kira"])
def bench(request, tmp_path, monkeypatch, capsys):
    monkeypatch.delenv(f"EPSFRAME_{request.param.upper()}", raising=False)
    return Bench(request.param, tmp_path, capsys)


def eventually(condition):
    deadline = time.monotonic() + 30
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.02)
    return condition()


def has_ended(pid_file):
    state = subprocess.run(["ps", "-o", "stat=", "-p", pid_file.read_text()], capture_output=True, text=True).stdout
    return state.strip()[:1] in ("", "Z")


def test_a_missing_binary_is_reported_with_how_to_get_it(bench, monkeypatch):
    monkeypatch.setenv("PATH", str(bench.folder))
    message = bench.fails(2)
    assert "not found" in message and "https://gitlab.com/" in message and bench.variable in message
    assert main(["plugins"]) == 0 and bench.variable in bench.capsys.readouterr().out


def test_a_wrong_path_is_blamed_on_its_origin(bench, monkeypatch):
    monkeypatch.setenv(bench.variable, str(bench.folder / "absent"))
    assert f"{bench.variable} names {bench.folder / 'absent'}" in bench.fails(2)
    assert f"the option binary names {SUNRISE}" in bench.fails(2, binary=SUNRISE)


def test_the_option_comes_before_the_variable_and_that_before_the_path(bench, monkeypatch):
    on_path = bench.binary('echo "from PATH as $0"; exit 3', {"fire": "FIRE6", "kira": "kira"}[bench.reducer])
    monkeypatch.setenv("PATH", f"{bench.folder / 'bin'}{os.pathsep}/bin")
    assert f"from PATH as {on_path}" in bench.fails()
    assert main(["plugins"]) == 0 and f"at {on_path}" in bench.capsys.readouterr().out
    monkeypatch.setenv(bench.variable, bench.binary("echo from the variable; exit 3", "second"))
    assert "from the variable" in bench.fails()
    assert "from the option" in bench.fails(binary=bench.binary("echo from the option; exit 3"))


def test_a_link_is_followed_so_that_the_program_finds_its_helpers(bench):
    real = bench.binary('echo "called as $0"; exit 3')
    (bench.folder / "link").symlink_to(real)
    assert f"called as {real}" in bench.fails(binary=bench.folder / "link")


def test_success_leaves_no_work_directory_unless_asked(bench):
    bench.succeeds(binary=bench.binary(bench.works))
    assert not bench.jobs()
    bench.succeeds(binary=bench.binary(bench.works), keep="true")
    assert [(job / bench.table).exists() for job in bench.jobs()] == [True]


def test_a_crash_shows_the_end_of_the_log_and_keeps_the_directory(bench):
    script = f"{STUBBORN_CHILD}\nseq 1000 1100; echo last words >&2; kill -SEGV $$"
    message = bench.fails(binary=bench.binary(script))
    (job,) = bench.jobs()
    assert "crashed with signal 11" in message and f"kept in {job}" in message
    assert "1100\n  last words" in message and "1050" not in message
    assert eventually(lambda: has_ended(job / "pid"))


def test_a_bad_exit_status_counts_even_with_a_table(bench):
    assert "exit status 255" in bench.fails(binary=bench.binary(f"{bench.works}\nexit 255"))


def test_a_file_that_cannot_be_run_is_reported(bench):
    binary = bench.binary("")
    Path(binary).write_bytes(b"\0\1")
    assert "could not be started" in bench.fails(binary=binary)


def test_a_hang_ends_at_the_time_limit(bench):
    message = bench.fails(binary=bench.binary("echo $$ | tr -d '\\n' >pid; echo waiting; exec sleep 60"), timeout=0.7)
    assert "time limit of 0.7 s" in message and "waiting" in message
    assert has_ended(bench.jobs()[0] / "pid")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interruption_leaves_no_child(bench, number):
    arguments = bench.arguments(binary=bench.binary(f"{STUBBORN_CHILD}\nsleep 60"))
    start = (
        "import signal, sys, epsframe.cli; signal.signal(2, signal.default_int_handler); sys.exit(epsframe.cli.main())"
    )
    with subprocess.Popen([sys.executable, "-c", start, *arguments], stderr=subprocess.DEVNULL) as process:
        started = eventually(lambda: [file for file in bench.output.glob("*/pid") if file.read_text()])
        process.send_signal(number)
    assert process.returncode == 130
    assert eventually(lambda: has_ended(started[0]))


def test_exit_status_0_without_output_is_an_error(bench):
    message = bench.fails(binary=bench.binary("echo nothing to see"))
    assert "ended without writing" in message and "nothing to see" in message


@pytest.mark.parametrize("cut", ["t[: len(t) // 2]", "t[: t.rindex('}')]", "''"])
def test_a_truncated_table_is_an_error(bench, cut):
    assert "cut short" in bench.fails(binary=bench.binary(bench.edit(cut)))


def test_an_unknown_symbol_in_a_table_is_an_error(bench):
    assert "the symbol os is unknown" in bench.fails(binary=bench.binary(bench.edit("t.replace('xaa', 'os')")))


def test_a_table_with_a_wrong_coefficient_is_caught_and_kept(bench):
    message = bench.fails(binary=bench.binary(bench.edit("t.replace('xaa', '(xaa+1)', 1)")))
    assert "is wrong" in message and f"kept in {bench.jobs()[0]}" in message


def test_the_output_of_an_earlier_run_is_never_read(bench):
    bench.fails(binary=bench.binary(f"{bench.works}\nexit 1"))
    assert "ended without writing" in bench.fails(binary=bench.binary("true"))
    assert sorted((job / bench.table).exists() for job in bench.jobs()) == [False, True]


def test_a_launcher_comes_before_the_program(bench):
    launcher = program(bench.folder / "mpi exec", 'echo "$1 $2" >../launched; shift 2; exec "$@"')
    bench.succeeds(binary=bench.binary(bench.works), launcher=f"'{launcher}' -n 4")
    assert (bench.output / "launched").read_text() == "-n 4\n"


@pytest.mark.parametrize(
    "option, complaint",
    [
        ({"timout": 5}, "did you mean timeout"),
        ({"timeout": "soon"}, "positive number of seconds"),
        ({"timeout": "nan"}, "positive number of seconds"),
        ({"cluster": "maybe"}, "true or false"),
        ({"launcher": "'mpiexec"}, "open quote"),
    ],
)
def test_a_bad_option_is_a_usage_error(bench, option, complaint):
    assert complaint in bench.fails(2, binary=bench.binary("true"), **option)


def run_elsewhere(bench, job, script):
    """As on a cluster: in a copy of the directory, with a binary that only that machine has."""
    remote = shutil.copytree(job, bench.folder / "remote")
    subprocess.run([remote / "run.sh"], env=os.environ | {bench.variable: bench.binary(script)})
    shutil.copytree(remote, job, dirs_exist_ok=True)
    shutil.rmtree(remote)


def test_a_job_is_written_for_a_cluster_and_picked_up_later(bench):
    assert "job was written to" in bench.fails(cluster="true")
    (job,) = bench.jobs()
    assert "has not finished" in bench.fails(cluster="true")
    run_elsewhere(bench, job, "echo out of memory; exit 9")
    message = bench.fails(cluster="true")
    assert "exit status 9" in message and "out of memory" in message
    run_elsewhere(bench, job, bench.works)
    assert main([*bench.arguments(cluster="true"), "--jobs", "7"]) == 0
    assert equations(epsframe.load_system(bench.output / "system.json")) == builtin_equations("sunrise")
    assert bench.jobs() == [job]


def test_a_batch_system_may_run_a_copy_of_the_script_from_anywhere(bench):
    bench.fails(cluster="true", binary=bench.binary(bench.works))
    subprocess.run([shutil.copy(bench.jobs()[0] / "run.sh", bench.folder / "spooled")], cwd=bench.folder, check=True)
    bench.succeeds(cluster="true")


def test_a_stale_directory_is_not_picked_up(bench):
    changed = bench.folder / "changed.yaml"
    changed.write_text(SUNRISE.read_text().replace("- msq", "- 2*msq"))
    bench.fails(cluster="true")
    (old,) = bench.jobs()
    run_elsewhere(bench, old, bench.works)
    assert "job was written to" in bench.fails(family=changed, cluster="true")
    (new,) = set(bench.jobs()) - {old}
    ours = {path: path.read_bytes() for path in new.rglob("*") if path.is_file()}
    shutil.copytree(old, new, dirs_exist_ok=True)
    assert "is stale" in bench.fails(family=changed, cluster="true")
    for path, content in ours.items():
        path.write_bytes(content)
    assert "is wrong" in bench.fails(family=changed, cluster="true")


def test_any_symbols_become_safe_names_and_come_back():
    masses = {"propagators": ["k^2 - M2", "(k+p)^2 - d*a_name_of_more_than_twenty_letters"], "dimension": 2}
    family = epsframe.load_family(
        {"loop_momenta": ["k"], "external_momenta": ["p"], "kinematics": {"p^2": "xab"}} | masses
    )
    notation, (s, mass, d, long, eps) = Notation(family), map(family.field.symbol, family.field.symbols)
    assert notation.variables == ("xaa", "xab", "xac", "xae")
    assert [notation.write(value) for value in (s, mass, d, 1 - eps)] == ["xaa", "xab", "xac", "d/2"]
    value = (s - 3 * mass * eps) ** 2 / (d**3 - long + eps / 7)
    assert notation.read(notation.write(value)) == value
