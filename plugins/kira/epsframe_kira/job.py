"""The files that Kira reads. Only keys that Kira 2.3 already knows are written."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import combinations_with_replacement

import yaml

from epsframe import Family, ReductionError
from epsframe.external import Integral, Job, Notation, nonzero_sectors
from epsframe_kira.propagators import Line, kira_lines

NAME, TARGETS = "fam", "targets"

_MOST_PROPAGATORS = 31
# Kira wants one for each invariant, but uses it only to restore a mass, which is never asked of it.
_MASS_DIMENSION = 2


@dataclass(frozen=True)
class Seeds:
    """Kira's bounds on its seed integrals: r on the sum of the positive indices, s on minus that of the negative."""

    r: int
    s: int

    @staticmethod
    def covering(integrals: Iterable[Integral]) -> Seeds:
        sums = [(sum(n for n in integral if n > 0), -sum(n for n in integral if n < 0)) for integral in integrals]
        return Seeds(max(r for r, _ in sums), max(s for _, s in sums))


def top_sectors(family: Family) -> list[int]:
    """The non-zero sectors that lie below no other."""
    sectors = set(nonzero_sectors(family))
    above = [1 << line for line in range(family.lines)]
    return sorted(s for s in sectors if not any(s | line in sectors for line in above if not s & line))


def kira_job(
    family: Family,
    integrals: Sequence[Integral],
    preferred: Sequence[Integral],
    seeds: Seeds,
    threads: int,
    firefly: bool,
) -> Job:
    if len(family.propagators) > _MOST_PROPAGATORS:
        raise ReductionError(
            f"Kira takes at most {_MOST_PROPAGATORS} propagators and numerators, and this family has "
            f"{len(family.propagators)}; choose another reducer"
        )
    notation, sectors = Notation(family), top_sectors(family)
    problem = {
        "config/integralfamilies.yaml": _yaml({"integralfamilies": [_family(family, sectors, notation)]}),
        "config/kinematics.yaml": _yaml({"kinematics": _kinematics(family, notation)}),
        TARGETS: _integral_list(integrals),
    }
    reduction: dict[str, object] = {
        "reduce": [{"topologies": [NAME], "sectors": sectors, "r": seeds.r, "s": seeds.s}],
        "select_integrals": {"select_mandatory_list": [[NAME, TARGETS]]},
    }
    if preferred:
        problem["preferred"] = _integral_list(preferred)
        reduction["preferred_masters"] = "preferred"
    stages = ["run_firefly"] if firefly else ["run_triangular", "run_back_substitution"]
    reduction |= dict.fromkeys(["run_initiate", *stages], True)
    # Of Kira's exports only this one has a closing bracket, which shows that the file is complete.
    jobs = [{"reduce_sectors": reduction}, {"kira2math": {"target": [[NAME, TARGETS]]}}]
    arguments = [f"--parallel={threads}", "job.yaml"]
    return Job(problem, {"job.yaml": _yaml({"jobs": jobs})}, arguments, label=f"r{seeds.r}s{seeds.s}")


def _yaml(data: object) -> str:
    return yaml.safe_dump(data, sort_keys=False, default_flow_style=None, width=float("inf"))


def _integral_list(integrals: Iterable[Integral]) -> str:
    return "".join(f"{NAME}[{','.join(map(str, integral))}]\n" for integral in integrals)


def _momenta(letter: str, count: int) -> list[str]:
    return [f"{letter}{number}" for number in range(1, count + 1)]


def _family(family: Family, sectors: list[int], notation: Notation) -> dict[str, object]:
    loop = _momenta("k", len(family.loop_momenta))
    momenta = loop + _momenta("p", len(family.external_momenta))
    return {
        "name": NAME,
        "loop_momenta": loop,
        "top_level_sectors": sectors,
        "propagators": [[_terms(line, momenta, notation), notation.write(line.mass)] for line in kira_lines(family)],
        "cut_propagators": sorted(cut + 1 for cut in family.cuts),
    }


def _terms(line: Line, momenta: list[str], notation: Notation) -> str:
    text = ""
    for key, c in line.terms.items():
        text += " + " if c == 1 else " - " if c == -1 else f" + ({notation.write(c)})*"
        text += "*".join(momenta[i] for i in key)
    return text.removeprefix(" + ").strip()


def _kinematics(family: Family, notation: Notation) -> dict[str, object]:
    momenta = _momenta("p", len(family.external_momenta))
    pairs = combinations_with_replacement(range(len(momenta)), 2)
    return {
        "incoming_momenta": momenta,
        "outgoing_momenta": [],
        "momentum_conservation": [],
        "kinematic_invariants": [[name, _MASS_DIMENSION] for name in notation.variables],
        "scalarproduct_rules": [[[momenta[i], momenta[j]], notation.write(family.gram[i][j])] for i, j in pairs],
    }
