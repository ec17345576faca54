"""Running a program so that neither it nor any of its children outlives the call."""

from __future__ import annotations

import os
import signal
import subprocess
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from epsframe.interrupts import termination_as_interrupt

_REPORT_SECONDS = 0.5
_GRACE_SECONDS = 2.0


def run_process(command: Sequence[str], log: Path, seconds: float, report: Callable[[], None]) -> int | None:
    """The exit status of `command`, run in the folder of `log`, or None if it was stopped at the time limit.

    Both output streams go to `log`. `report` is called now and then while the program runs.
    """
    deadline = time.monotonic() + seconds
    with termination_as_interrupt(), open(log, "wb") as output:
        process = subprocess.Popen(
            command, cwd=log.parent, stdin=subprocess.DEVNULL, stdout=output, stderr=output, start_new_session=True
        )
        try:
            while (left := deadline - time.monotonic()) > 0:
                with suppress(subprocess.TimeoutExpired):
                    return process.wait(min(left, _REPORT_SECONDS))
                report()
            return None
        finally:
            _end_session(process)


def _end_session(leader: subprocess.Popen[bytes]) -> None:
    """End the leader's whole session: Fermat and MPI's ranks leave its process group, but not that."""
    try:
        leader.terminate()  # A launcher uses the moment to end its processes on other machines.
        with suppress(subprocess.TimeoutExpired):
            leader.wait(_GRACE_SECONDS)
    finally:
        ended: set[int] = set()
        while members := set(_session_members(leader.pid)) - ended:
            for pid in members:
                with suppress(OSError):
                    os.kill(pid, signal.SIGKILL)
            ended |= members
        leader.wait()


def _session_members(session: int) -> Iterator[int]:
    if os.path.isdir("/proc/self"):
        listing = os.listdir("/proc")
    else:
        listing = subprocess.run(["ps", "-A", "-o", "pid="], capture_output=True, text=True).stdout.split()
    for pid in map(int, filter(str.isdigit, listing)):
        with suppress(OSError):
            if os.getsid(pid) == session:
                yield pid
