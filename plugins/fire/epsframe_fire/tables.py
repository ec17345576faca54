"""FIRE's .tables file: {relations, names}, which is JSON once its braces are brackets."""

from __future__ import annotations

import json
import operator
from collections.abc import Sequence
from pathlib import Path

from epsframe import Family, ReductionError
from epsframe.external import Integral, Notation, Table
from epsframe_fire.job import padded


def read_tables(path: Path, family: Family, integrals: Sequence[Integral]) -> Table:
    """The reduction of `integrals`, every one of which the file must have."""
    if not path.exists():
        raise ReductionError("FIRE ended without writing its tables")
    size = len(family.propagators)
    try:
        relations, names = json.loads(path.read_text().translate(str.maketrans("{}", "[]")))
        named = {key: _integral(indices, size) for key, (_, indices) in names}
        sums = {named[key]: {named[other]: str(c) for other, c in terms} for key, terms in relations}
    except (ValueError, TypeError, KeyError, RecursionError):
        raise ReductionError(f"FIRE's {path.name} is cut short, damaged or of another family") from None
    if missing := [integral for integral in integrals if integral not in sums]:
        raise ReductionError(f"FIRE's {path.name} lacks {len(missing)} of the integrals, such as I{list(missing[0])}")
    read = Notation(family).read
    return {i: {master: c for master, text in sums[i].items() if (c := read(text))} for i in integrals}


def _integral(indices: list[int], size: int) -> Integral:
    integral = tuple(map(operator.index, indices[:size]))
    if len(integral) < size or padded(integral) != tuple(indices):
        raise ValueError(indices)
    return integral
