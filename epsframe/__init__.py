"""Verified eps-factorised differential equations for Feynman integrals, after arXiv:2305.14090.

The names in `__all__` are the public ones. Each is imported when it is first used, so that start-up stays short.
"""

from __future__ import annotations

from importlib import import_module
from typing import Any

_PUBLIC = {
    "api": "run derive transform load_family load_system load_result save rotate to_sympy export",
    "verification": "verify",
    "procedure.basis.step": "good_basis",
    "procedure.semisimple": "semisimple_part",
    "procedure.triangular": "triangular_form",
    "procedure.cleanup": "homogeneous_cleanup inhomogeneous_cleanup",
    "geometry.frobenius": "frobenius_basis unipotent_part structure_series mirror_map",
    "numerics.values": "evaluate Values",
    "numerics.expansion": "expand Expansion",
    "numerics.boundary": "Boundary",
    "formats.boundary": "read_boundary",
    "system": "System Result Sector Block",
    "family.model": "Family",
    "alphabet.forms": "one_forms Form",
    "alphabet.iterated": "iterated_integrals",
    "errors": "EpsframeError InputError UnfinishedError ReductionError VerificationError SectorError ImpossibleError "
    "GeometryError",
    "hookspecs": "hookimpl",
    "family.reducer": "Reducer SystemReducer Settings Postponed",
    "geometry.interface": "Geometry MaximalCut Periods",
    "algebra.matrix": "Matrix",
    "algebra.operator": "Operator",
    "algebra.ring": "Ring Element",
}
_HOMES = {name: module for module, names in _PUBLIC.items() for name in names.split()}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'epsframe' has no attribute {name!r}")
    return getattr(import_module(f"epsframe.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
