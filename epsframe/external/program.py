"""An external program and its jobs, run here or left for a cluster."""

from __future__ import annotations

import os
import shlex
import shutil
import signal
import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from epsframe import progress
from epsframe.checkpoint import digest
from epsframe.errors import InputError, ReductionError
from epsframe.external.options import Options, read_options
from epsframe.external.process import run_process
from epsframe.family.reducer import Postponed, Settings
from epsframe.formats.text import excerpt, write_text

T = TypeVar("T")

_LOG, _SCRIPT, _STATUS = "output.log", "run.sh", "exit-status"
_QUOTED_LINES = 12
_QUESTION_SECONDS = 10.0


@dataclass(frozen=True)
class Job:
    """The files that a program reads, by their paths in its directory, and its command line.

    `problem` says what is to be computed, and identifies the job together with `label`. `controls` only say how, so a
    user on a cluster may edit them.
    """

    problem: Mapping[str, str]
    controls: Mapping[str, str]
    arguments: Sequence[str]
    label: str = ""


@dataclass(frozen=True)
class Program:
    """A program called `name`, which is on the PATH as one of `commands` and is published at `source`.

    Users steer it with the options binary, launcher, timeout, cluster and keep, and with its own `switches`.
    """

    name: str
    commands: tuple[str, ...]
    source: str
    switches: tuple[str, ...] = ()

    @property
    def _variable(self) -> str:
        return f"EPSFRAME_{self.name.upper()}"

    def _options(self, settings: Settings) -> Options:
        return read_options(settings.options, self.name, self.switches)

    def is_on(self, switch: str, settings: Settings) -> bool:
        return switch in self._options(settings).switched_on

    def binary(self, settings: Settings) -> Path:
        """The file that the option, the environment variable or the PATH names, in this order.

        Raises InputError if there is none, unless the job is for a cluster, where it may yet be.
        """
        option = self._options(settings).binary
        named = option or os.environ.get(self._variable, "")
        for command in [named] if named else self.commands:
            if found := shutil.which(os.path.expanduser(command)):
                return Path(found).resolve()  # FIRE finds its helpers beside the real file.
        if self.is_on("cluster", settings):
            return Path(named or self.commands[0])
        if named:
            origin = "the option binary" if option else self._variable
            raise InputError(f"{self.name} not found: {origin} names {named}, which is not an executable file")
        raise InputError(
            f"{self.name} not found: get it from {self.source}, then put {' or '.join(self.commands)} on the PATH, "
            f"or set {self._variable} or the option binary to its path"
        )

    def status(self) -> str:
        """Where the program is installed, or how to get it."""
        try:
            return f"{self.name} at {self.binary(Settings())}"
        except InputError as error:
            return str(error)

    def ask(self, arguments: Sequence[str], settings: Settings) -> str:
        """What the program prints for a quick question such as --version, or nothing if it cannot be asked."""
        seconds = min(self._options(settings).seconds, _QUESTION_SECONDS)
        with tempfile.TemporaryDirectory() as scratch:
            try:
                run_process([str(self.binary(settings)), *arguments], Path(scratch, _LOG), seconds, lambda: None)
            except (InputError, OSError):
                return ""
            return "\n".join(_last_lines(Path(scratch)))

    def run(self, job: Job, read: Callable[[Path], T], settings: Settings) -> T:
        """What `read` finds in the job's directory once the program has ended. It raises ReductionError to object.

        The directory is fresh, and is removed unless something fails, here or in the checks of what was found.
        With the option cluster, the job is written and Postponed is raised; a later call picks up its output.
        """
        options, binary = self._options(settings), self.binary(settings)
        stem = f"{self.name.lower()}-{job.label}".rstrip("-")
        with ExitStack() as scope:
            if "cluster" in options.switched_on:
                key = digest(*(part for file in sorted(job.problem.items()) for part in file))
                directory = (settings.directory or Path()).absolute() / f"{stem}-{key[:12]}"
                status = self._pick_up(job, directory, binary, options)
                scope.enter_context(self._evidence(directory, keep=True))
            else:
                directory = _fresh_directory(settings.directory, f"{stem}-")
                scope.enter_context(self._evidence(directory, keep="keep" in options.switched_on))
                self._write(job, directory, binary, options)
                status = self._execute([*options.launcher, str(binary), *job.arguments], directory, options.seconds)
            if status:
                raise ReductionError(f"{self.name} {_fate(status)}")
            try:
                found = read(directory)
            except (InputError, OSError) as error:
                raise ReductionError(f"{self.name}'s output cannot be used: {error}") from None
            if found is not None and settings.scope is not None:
                settings.scope.enter_context(scope.pop_all())
            return found

    def _write(self, job: Job, directory: Path, binary: Path, options: Options) -> None:
        """The job's files, and last a script that runs it wherever the directory has been copied to."""
        command = " ".join([*map(shlex.quote, options.launcher), '"$binary"', *map(shlex.quote, job.arguments)])
        mark, here = shlex.quote(next(iter(job.problem))), shlex.quote(str(directory))
        script = f"""#!/bin/sh
# Runs this {self.name} job. Set {self._variable} where the binary is in another place.
for place in "$(dirname "$0")" . {here}; do [ -f "$place"/{mark} ] && break; done
cd "$place" || exit
rm -f {_STATUS}
for default in {shlex.join([str(binary), *self.commands])}; do command -v "$default" >/dev/null && break; done
binary=$(command -v "${{{self._variable}:-$default}}") || {{ echo "{self.name} not found" >&2; exit 127; }}
{command} >{_LOG} 2>&1
status=$?
echo $status >{_STATUS}
exit $status
"""
        for name, text in {**job.problem, **job.controls, _SCRIPT: script}.items():
            write_text(directory / name, text)
        (directory / _SCRIPT).chmod(0o755)

    def _execute(self, command: list[str], directory: Path, seconds: float) -> int:
        with progress.task(f"Running {self.name}") as task:
            try:
                status = run_process(
                    command, directory / _LOG, seconds, lambda: task.advance(0, "".join(_last_lines(directory)[-1:]))
                )
            except OSError as error:
                raise ReductionError(f"{command[0]} could not be started: {error.strerror}") from None
        if status is None:
            raise ReductionError(f"{self.name} was stopped at the time limit of {seconds:g} s (the option timeout)")
        return status

    def _pick_up(self, job: Job, directory: Path, binary: Path, options: Options) -> int:
        """The exit status of the job in `directory`, which is written first if it is not there."""
        how = f"Run or submit its {_SCRIPT}, then repeat this command."
        if not (directory / _SCRIPT).exists() and not (directory / _STATUS).exists():
            self._write(job, directory, binary, options)
            raise Postponed(f"a {self.name} job was written to {directory}\n{how}")
        for name, text in job.problem.items():
            if _contents(directory / name) != text:
                raise ReductionError(
                    f"{directory} is stale: its {name} is not that of this job. Move the directory away, and repeat "
                    "this command to write the job afresh."
                )
        status = _contents(directory / _STATUS).strip()
        if not status.isdecimal():
            raise Postponed(f"the {self.name} job in {directory} has not finished\n{how}")
        return int(status)

    @contextmanager
    def _evidence(self, directory: Path, keep: bool) -> Iterator[None]:
        """Add the log and the directory to a failure's message; without a failure, remove the directory."""
        try:
            yield
        except ReductionError as error:
            lines = "".join(f"\n  {line}" for line in _last_lines(directory))
            log = f"The last lines of {self.name}'s log:{lines}" if lines else f"{self.name} printed nothing."
            raise ReductionError(f"{error}\n{log}\nIts files are kept in {directory}") from None
        if not keep:
            shutil.rmtree(directory, ignore_errors=True)


def _fresh_directory(parent: Path | None, prefix: str) -> Path:
    try:
        if parent:
            parent.mkdir(parents=True, exist_ok=True)
        return Path(tempfile.mkdtemp(prefix=prefix, dir=parent)).absolute()
    except OSError as error:
        raise InputError(f"cannot make a work directory in {parent}: {error.strerror}; choose another place") from None


def _contents(path: Path) -> str:
    try:
        return path.read_text(errors="replace")
    except OSError:
        return ""


def _last_lines(directory: Path) -> list[str]:
    try:
        with open(directory / _LOG, "rb") as log:
            log.seek(max(0, os.fstat(log.fileno()).st_size - 400 * _QUOTED_LINES))
            text = log.read().decode(errors="replace")
    except OSError:
        return []
    return [excerpt(line.strip(), 200) for line in text.splitlines() if line.strip()][-_QUOTED_LINES:]


def _fate(status: int) -> str:
    if status < 0:
        return f"crashed with signal {-status} ({signal.strsignal(-status)})"
    return f"failed with exit status {status}"
