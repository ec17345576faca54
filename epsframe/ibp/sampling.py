"""Replays recorded arithmetic at many points: on all cores or on a cluster, and never twice where it is saved."""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from flint import fmpz
from numpy.typing import NDArray

from epsframe.checkpoint import digest
from epsframe.errors import InputError, ReductionError
from epsframe.family.reducer import Settings
from epsframe.ibp import _kernel
from epsframe.ibp.tape import Node, Tape

# One row for each variable or output, and one column for each point.
Residues: TypeAlias = NDArray[np.uint64]

_LANES = 8
# Work is counted in bytes of program times points; a core does some 10^10 of them in a second.
_BATCH_WORK = 10**9
_TRIFLING_WORK = 10**7
_MOST_POINTS = 2048


def primes() -> Iterator[int]:
    """The primes in which the kernel samples, largest first."""
    top = 2**_kernel.SAMPLE_BITS
    yield from (n for n in range(top - 1, top - 2**17, -2) if fmpz(n).is_prime())
    raise ReductionError("the coefficients have too many digits to be reconstructed")


class Program:
    """The steps that compute some nodes of a tape."""

    def __init__(self, tape: Tape, outputs: Sequence[Node]) -> None:
        self.code, self.outputs = tape.program(outputs), len(outputs)
        self.digest = digest(self.code)
        self.batch_size = min(_MOST_POINTS, _LANES * max(2, _BATCH_WORK // (_LANES * len(self.code))))
        self.on_cluster: Any = None


class Batch(NamedTuple):
    program: Program
    prime: int
    points: Residues

    def key(self) -> str:
        """It holds the arithmetic itself, so a changed family never meets old samples."""
        return "samples " + digest(self.program.digest, str(self.prime), self.points.tobytes())


def replay(code: bytes, outputs: int, prime: int, points: Residues) -> Residues:
    """Uses the fastest instruction set of the machine that it runs on, or the one named by EPSFRAME_LANES."""
    available = _kernel.instruction_sets()
    chosen = os.environ.get("EPSFRAME_LANES") or available[0]
    if chosen not in available:
        raise InputError(f"EPSFRAME_LANES is {chosen}, but this processor has only {', '.join(available)}")
    values = np.empty((outputs, points.shape[1]), np.uint64)
    if not _kernel.replay(chosen, code, prime, np.ascontiguousarray(points), values):
        raise ZeroDivisionError("a random point is singular")
    return values


class Sampler:
    """Evaluates the nodes of one tape."""

    def __init__(self, tape: Tape, settings: Settings) -> None:
        self.tape, self.settings = tape, settings
        self.threads = settings.cores

    def values(self, program: Program, prime: int, points: Residues) -> Residues:
        return np.hstack(list(self.batched(program, prime, points)))

    def batched(self, program: Program, prime: int, points: Residues) -> Iterator[Residues]:
        starts = range(0, points.shape[1], program.batch_size)
        return self.stream(Batch(program, prime, points[:, start : start + program.batch_size]) for start in starts)

    def stream(self, batches: Iterable[Batch]) -> Iterator[Residues]:
        """The values of each batch, in order. Raises ZeroDivisionError if a point is singular."""
        pool = ThreadPoolExecutor(self.threads)
        running: deque[tuple[Any, str | None]] = deque()
        try:
            for batch in batches:
                running.append(self._start(batch, pool))
                while running and (running[0][0].done() or len(running) > self._window()):
                    yield self._finish(*running.popleft())
            while running:
                yield self._finish(*running.popleft())
        finally:
            for future, _ in running:
                future.cancel()
            pool.shutdown()

    def _window(self) -> int:
        """How many batches are under way at once. A cluster may grow and shrink."""
        client = self.settings.client
        return 2 * max(self.threads, sum(client.nthreads().values()) if client else 0)

    def _start(self, batch: Batch, pool: ThreadPoolExecutor) -> tuple[Any, str | None]:
        """A future for the values, and the key under which they are to be saved."""
        program, client, checkpoints = batch.program, self.settings.client, self.settings.checkpoints
        arguments = program.outputs, batch.prime, batch.points
        done: Future[Residues] = Future()
        if len(program.code) * batch.points.shape[1] < _TRIFLING_WORK:
            done.set_result(replay(program.code, *arguments))
            return done, None
        key = batch.key()
        if checkpoints and (saved := checkpoints.load_bytes(key)) is not None:
            done.set_result(np.frombuffer(saved, "<u8").reshape(program.outputs, -1))
            return done, None
        if client is None:
            return pool.submit(replay, program.code, *arguments), key
        # The program goes as a task, not as scattered data, so that the scheduler can replace a lost copy.
        if program.on_cluster is None:
            program.on_cluster = client.submit(bytes, program.code, key=f"program-{program.digest}")
        return client.submit(replay, program.on_cluster, *arguments, pure=False), key

    def _finish(self, future: Any, key: str | None) -> Residues:
        try:
            values = future.result()
        except (ZeroDivisionError, InputError, MemoryError):
            raise
        except Exception as error:
            raise ReductionError(f"a batch of samples failed: {error!r}. Run again to go on from here") from error
        if key and self.settings.checkpoints:
            self.settings.checkpoints.save_bytes(key, values.astype("<u8", copy=False).tobytes())
        return values
