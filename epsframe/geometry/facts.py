"""What a person wants to know about a Picard-Fuchs operator."""

from __future__ import annotations

from epsframe.algebra.operator import Operator
from epsframe.geometry.frobenius import mum_point, singular_points
from epsframe.geometry.modular import elliptic_curve


def describe(operator: Operator) -> dict[str, str]:
    """Singular points, exponents, and where they are found the point of maximal unipotent monodromy and j."""
    points = singular_points(operator)
    exponents = (", ".join(map(str, point.exponents or ["irregular or not rational"])) for point in points)
    facts = {
        "singular points": "; ".join(map(str, points)),
        "exponents": "; ".join(f"({text}) at {point}" for text, point in zip(exponents, points)),
    }
    if point := mum_point(operator):
        facts["maximal unipotent monodromy"] = str(point)
    if curve := elliptic_curve(operator):
        facts["j-invariant (up to isogeny)"] = str(curve)
    return facts
