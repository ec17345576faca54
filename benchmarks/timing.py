"""Timing a whole process, and printing the results as a Markdown table."""

from __future__ import annotations

import argparse
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

EPSFRAME = [sys.executable, "-m", "epsframe"]
FAMILIES = Path(__file__).resolve().parents[1] / "families"


@dataclass(frozen=True)
class Timing:
    """Seconds on the clock, and the peak memory. `status` is None if the cap was reached."""

    wall: float
    megabytes: float
    status: int | None

    def __str__(self) -> str:
        if self.status is None:
            return f"over {self.wall:.0f}"
        return f"{self.wall:.2f}" if self.status == 0 else "fails"


def measure(command: Sequence[str | Path], directory: Path, cap: float) -> Timing:
    """Run `command` in `directory` for at most `cap` seconds, with its output in the file `log` there."""
    with open(directory / "log", "wb") as log:
        start = time.perf_counter()
        process = subprocess.Popen(command, cwd=directory, stdout=log, stderr=log, start_new_session=True)

    def stop() -> None:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)

    alarm = threading.Timer(cap, stop)
    alarm.start()
    try:
        _, status, usage = os.wait4(process.pid, 0)
        wall = time.perf_counter() - start
    finally:
        alarm.cancel()
        stop()
    process.returncode = os.waitstatus_to_exitcode(status)
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return Timing(wall, megabytes, process.returncode if wall < cap else None)


def best_of(repeat: int, run: Callable[[], Timing]) -> Timing:
    """The fastest of several runs, or the first that does not succeed."""
    return in_turns(repeat, run)[0]


def in_turns(repeat: int, *runs: Callable[[], Timing]) -> list[Timing]:
    """The same for several programs. They take turns, so that a slow spell of the machine does not hit just one."""
    timings = [[run()] for run in runs]
    for _ in range(repeat - 1):
        for run, found in zip(runs, timings):
            if found[-1].status == 0:
                found.append(run())
    return [min(found, key=lambda timing: (timing.status == 0, timing.wall)) for found in timings]


def speed_up(ours: Timing, theirs: Timing) -> str:
    if ours.status != 0 or theirs.status not in (0, None):
        return ""
    ratio = theirs.wall / ours.wall
    return ("over " if theirs.status is None else "") + (f"{ratio:.0f}" if ratio >= 10 else f"{ratio:.2g}")


def use_one_core() -> None:
    """Confine this process and its children to one core, where the system can."""
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})


def comparison_parser(description: str, peer: str, cap: float) -> argparse.ArgumentParser:
    """The arguments of a benchmark beside another program."""
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("binary", type=lambda text: Path(text).resolve(), help=f"the path of {peer}")
    parser.add_argument("--cap", type=float, default=cap, help=f"seconds for each run ({cap})")
    parser.add_argument("--repeat", type=int, default=3, help="take the best of so many runs (3)")
    return parser


def print_row(*cells: object, heading: bool = False) -> None:
    print("| " + " | ".join(map(str, cells)) + " |" + heading * ("\n|" + " --- |" * len(cells)), flush=True)
