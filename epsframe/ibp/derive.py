"""From a family to its Gauss-Manin system, with any reducer."""

from __future__ import annotations

from contextlib import ExitStack
from dataclasses import replace

from epsframe import progress
from epsframe.family.model import Family
from epsframe.family.reducer import Reducer, Settings, SystemReducer
from epsframe.ibp.connection import Basis
from epsframe.system import System


def derive_system(family: Family, reducer: Reducer, settings: Settings) -> System:
    """The differential equations of the family's masters, completed to a basis. Every reducer gives the same."""
    with ExitStack() as scope:
        settings = replace(settings, scope=scope)
        if isinstance(reducer, SystemReducer):
            return reducer.derive(family, settings)
        basis = Basis(family, settings)
        derivatives = basis.unreduced_derivatives()
        table = reducer.reduce(basis.reduced, basis.integrals(derivatives), settings)
        with progress.task("Changing to the masters"):
            rows = basis.apply(table, derivatives)
        return basis.system(rows)
