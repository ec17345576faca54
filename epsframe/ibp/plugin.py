"""The built-in reducer. Its machinery is imported only when it is used, so that listing the plugins is quick."""

from __future__ import annotations

from collections.abc import Sequence

from epsframe.family.model import Family, Integral
from epsframe.family.reducer import Reducer, Settings, Table
from epsframe.hookspecs import hookimpl
from epsframe.system import System


class BuiltinReducer:
    name = "builtin"
    description = "Laporta's algorithm over finite fields; needs no other program"

    def reduce(self, family: Family, integrals: Sequence[Integral], settings: Settings) -> Table:
        from epsframe.ibp.tables import reduce_integrals

        return reduce_integrals(family, integrals, settings)

    def derive(self, family: Family, settings: Settings) -> System:
        from epsframe.ibp.connection import Basis

        basis = Basis(family, settings)
        return basis.system(basis.derivatives())


@hookimpl
def epsframe_reducers() -> list[Reducer]:
    return [BuiltinReducer()]
