"""Running Kira, with more seeds until the targets are reduced."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from epsframe import Family, InputError, ReductionError, Settings
from epsframe.external import Integral, Notation, Program, Table, nonzero_sectors, sector_of
from epsframe_kira.exports import Rules, read_export, read_masters
from epsframe_kira.job import NAME, TARGETS, Seeds, kira_job, top_sectors
from epsframe_kira.propagators import kira_lines, normalisation

_PROGRAM = Program("Kira", ("kira",), "https://gitlab.com/kira-pyred/kira", switches=("firefly",))
_VERSION = re.compile(r"Kira version: (\d+)\.(\d+)")
_OLDEST = (2, 3)  # Earlier releases end with exit status 0 after an error.
_MOST_RAISES = 3


class KiraReducer:
    name = "kira"

    @property
    def description(self) -> str:
        version = _VERSION.search(_PROGRAM.ask(["--version"], Settings()))
        return _PROGRAM.status() + (f", version {version[1]}.{version[2]}" if version else "")

    def reduce(self, family: Family, integrals: Sequence[Integral], settings: Settings) -> Table:
        firefly = _PROGRAM.is_on("firefly", settings)
        _check_build(_PROGRAM.ask(["--version"], settings), firefly)
        nonzero = set(nonzero_sectors(family))
        targets = [integral for integral in integrals if sector_of(integral) in nonzero]
        wanted = dict.fromkeys(integral for master in family.masters for integral in master)
        preferred = [integral for integral in wanted if sector_of(integral) in nonzero]
        rules: Rules | None = None
        if targets:
            needed, lines = Seeds.covering(targets + preferred), max(map(int.bit_count, top_sectors(family)))
            for step in range(_MOST_RAISES + 1):
                seeds = Seeds(max(needed.r, lines) + step, max(needed.s, 1) + step)
                job = kira_job(family, targets, preferred, seeds, settings.cores, firefly)
                read = partial(_read_results, family, targets, preferred, seeds, step == _MOST_RAISES)
                if rules := _PROGRAM.run(job, read, settings):
                    break
        return _in_our_normalisation(family, integrals, rules or {})


def _check_build(answer: str, firefly: bool) -> None:
    if (version := _VERSION.search(answer)) and (int(version[1]), int(version[2])) < _OLDEST:
        raise InputError(f"this is Kira {version[1]}.{version[2]}; epsframe needs {_OLDEST[0]}.{_OLDEST[1]} or later")
    if firefly and "without FireFly" in answer:
        raise InputError("this Kira was built without FireFly; drop the option firefly, or use another build")


def _read_results(
    family: Family, targets: list[Integral], preferred: list[Integral], seeds: Seeds, last: bool, directory: Path
) -> Rules | None:
    """A rule for every target, or None if more seeds are called for.

    Kira gives no rule for a target that it has not reduced, or it lists that target among the masters. Such false
    masters lie on the rim of the seeds.
    """
    results = directory / "results" / NAME
    if not (results / "masters").exists():
        raise ReductionError("Kira ended without writing its results")
    masters = read_masters(results / "masters")
    rules = {master: {master: family.field.one} for master in masters}
    if exports := [path for suffix in ("m", "kira") if (path := results / f"kira_{TARGETS}.{suffix}").exists()]:
        rules |= read_export(exports[0], Notation(family).read)
    elif not rules.keys() >= set(targets):
        raise ReductionError("Kira ended without exporting its results")
    used = {master for target in targets for master in rules.get(target, [target])}
    if any(len(integral) != len(family.propagators) for integral in (*rules, *used)):
        raise ReductionError("Kira's results are those of another family")
    unreduced = sorted(used - set(masters))
    if unreduced and last:
        raise ReductionError(
            f"Kira left {len(unreduced)} integrals unreduced, such as I{list(unreduced[0])}, even with "
            f"r = {seeds.r} and s = {seeds.s}"
        )
    sizes = [Seeds.covering([master]) for master in used - set(preferred)]
    on_the_rim = any(size.r >= seeds.r or size.s >= seeds.s for size in sizes)
    return None if unreduced or (on_the_rim and not last) else rules


def _in_our_normalisation(family: Family, integrals: Sequence[Integral], rules: Rules) -> Table:
    """Integrals without a rule are those of zero sectors."""
    factor = partial(normalisation, kira_lines(family))
    return {i: {master: c * factor(i) / factor(master) for master, c in rules.get(i, {}).items()} for i in integrals}
