"""The files that FIRE reads. It finds their fields by counting characters, so every space matters."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable, Iterator, Sequence

from epsframe import Family, ReductionError
from epsframe.external import CONSTANT, Integral, Job, Notation, identities, nonzero_sectors

TABLES = "family.tables"

_MOST_INDICES, _MOST_LINES = 22, 15
_FEWEST_INDICES = 3  # FIRE 7 takes a shorter list for a reference of its own.
_LARGEST_INDEX = 100  # An index is a signed byte, and the seeds need room above the targets.
_LONGEST_LINE = 900  # Files are read in pieces of 1023 characters.


def fire_job(family: Family, integrals: Sequence[Integral], threads: int, is_fork: bool) -> Job:
    """The reduction of `integrals`. The HepLib fork takes its threads from the command line, the others from a file."""
    _check_limits(family, integrals)
    notation = Notation(family)
    preferred = dict.fromkeys(integral for master in family.masters for integral in master)
    problem = {"family.start": _start(family, notation), "targets.m": _integral_list(integrals)}
    if preferred:
        problem["preferred.m"] = _integral_list(preferred)
    config = [
        f"#threads {threads}",
        f"#fthreads s{threads}",  # They are shared out among the threads, and a thread that gets none hangs.
        f"#variables {','.join(('d', *notation.variables))}",
        "#database db",
        "#start",
        f"#problem 1 |{family.lines}|family.start",
        *(["#preferred preferred.m"] if preferred else []),
        "#integrals targets.m",
        f"#output ./{TABLES}",
    ]
    fork_threads = ["-t", str(threads), "-tp", str(max(1, threads // 2))] if is_fork else []
    return Job(problem, {"family.config": "".join(line + "\n" for line in config)}, ["-c", "family", *fork_threads])


def padded(indices: Sequence[int]) -> tuple[int, ...]:
    """The indices as FIRE sees them: a short list is filled with numerators that no identity touches."""
    return (*indices, *[0] * (_FEWEST_INDICES - len(indices)))


def _check_limits(family: Family, integrals: Sequence[Integral]) -> None:
    """FIRE does not notice when these are exceeded, and goes on with other integrals than it was given."""
    if len(family.propagators) > _MOST_INDICES or family.lines > _MOST_LINES:
        raise ReductionError(
            f"FIRE takes at most {_MOST_INDICES} indices, {_MOST_LINES} of them positive, and this family has "
            f"{len(family.propagators)} and {family.lines}; choose another reducer"
        )
    for integral in integrals:
        if max(map(abs, integral)) > _LARGEST_INDEX or any(index > 0 for index in integral[family.lines :]):
            raise ReductionError(f"FIRE cannot reduce I{list(integral)}: an index is too large, or inverts a numerator")


def _list(items: Iterable[object]) -> str:
    return "{" + ", ".join(map(str, items)) + "}"


def _integral_list(integrals: Iterable[Integral]) -> str:
    return "{" + ",\n".join(_list((1, _list(padded(integral)))).replace(" ", "") for integral in integrals) + "}\n"


def _start(family: Family, notation: Notation) -> str:
    lines = textwrap.TextWrapper(_LONGEST_LINE, break_long_words=False, break_on_hyphens=False)
    return "".join(lines.fill(entry) + "\n\n" for entry in _start_entries(family, notation))


def _start_entries(family: Family, notation: Notation) -> Iterator[str]:
    """The identities and the zero sectors. The only symmetry given is the trivial one, which FIRE insists on."""
    size, relations = len(padded([0] * len(family.propagators))), identities(family)
    yield f"ExampleDimension[0] = {size}"
    yield f"SBasis0L[0] = {len(relations)}"
    for number, relation in enumerate(relations, 1):
        for shift, linear in sorted(relation.items()):
            # After a coefficient that is zero FIRE would silently lose others.
            terms = sorted((0 if j == CONSTANT else j + 1, notation.write(c)) for j, c in linear.items() if c)
            if terms:
                yield f"SBasis0C[0, {number}, {_list(padded(shift))}] = {_list(_list((c, j)) for j, c in terms)}"
    yield f"SBasisS[0] = {_list([_list(map(_list, (range(1, size + 1), [1] * size, [0] * size)))])}"
    for sector in sorted(set(range(1 << family.lines)) - set(nonzero_sectors(family))):
        yield f"SBasisR[0, {_list(1 if sector >> j & 1 else -1 for j in range(size))}] = True"
