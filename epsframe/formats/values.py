"""Numerical values and series as text for people, and as data for programs."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from math import inf
from typing import Any

from flint import acb, arb, ctx

from epsframe.algebra.printing import sum_text
from epsframe.numerics.expansion import Expansion
from epsframe.numerics.laurent import Laurent
from epsframe.numerics.matching import BallSeries
from epsframe.numerics.points import point_text
from epsframe.numerics.values import Values


def _rounded(part: arb, exponent: int) -> tuple[str, arb]:
    """The multiple of 10^exponent that is nearest to the midpoint, and its distance from any point of the ball."""
    scaled = part * arb(10) ** max(0, -exponent) / arb(10) ** max(0, exponent)  # Only whole powers are exact.
    units = (scaled.mid() + arb(0.5)).mid().floor().unique_fmpz()
    error = abs(scaled - units) * arb(10) ** exponent
    if not units:
        return "0", error
    digits = str(abs(units))
    point, digits = len(digits) + exponent, digits.rstrip("0") if error.is_zero() else digits
    if -5 < point <= 0:
        text = "0." + "0" * -point + digits
    elif 0 < point <= max(len(digits), 6 if error.is_zero() else 0):
        text = f"{digits[:point].ljust(point, '0')}.{digits[point:]}"
    else:
        text = f"{digits[0]}.{digits[1:]}".rstrip(".") + f"e{point - 1}"
    return ("-" if units < 0 else "") + text.rstrip("."), error


def _magnitude(size: arb) -> int:
    return int((size.upper().log() / arb(10).log()).mid().floor().unique_fmpz())


def ball_text(ball: acb, digits: int) -> str:
    """At most so many digits, and a bound on the distance from the true value. A boundary file can hold this text.

    >>> ball_text(acb(1) / 3, 5), ball_text(acb(2, -0.5), 5)
    ('0.33333 +/- 4e-6', '2 - 0.5*I')
    """
    if ball.is_zero() or not ball.is_finite():
        return "0" if ball.is_zero() else "unknown"
    with ctx.workprec(4 * digits + 64):
        exponent = _magnitude(abs(ball)) + 1 - digits
        exponent = exponent if ball.is_exact() else max(exponent, _magnitude(ball.rad()) + 1)
        (real, first), (imag, second) = _rounded(ball.real, exponent), _rounded(ball.imag, exponent)
        text = sum_text(part for part in (real, f"{imag}*I") if part not in ("0", "0*I"))
        if (error := first + second).is_zero():
            return text
        size = _magnitude(error)
        units = (error.upper() / arb(10) ** size).upper().ceil().unique_fmpz()
        return f"{text} +/- {units}e{size}" if units < 10 else f"{text} +/- {(units + 9) // 10}e{size + 1}"


def _laurent(series: Laurent, digits: int) -> dict[str, str]:
    """Up to its order every power is listed, so that a boundary file can hold it."""
    last = [] if series.order == inf else [int(series.order)]
    return {str(power): ball_text(series[power], digits) for power in dict.fromkeys([*series.terms, *last])}


def values_data(values: Values) -> dict[str, Any]:
    """Text and mappings only. With masters, `point` and `masters` are those of a boundary file."""
    digits = values.digits

    def texts(balls: Mapping[str, acb | None]) -> dict[str, str]:
        return {name: ball_text(ball, digits) for name, ball in balls.items() if ball is not None}

    return {
        "format": 1,
        "point": {name: str(value) for name, value in values.point.items()},
        "conventions": list(values.conventions),
        "functions": texts(values.functions),
        "curves": {name: texts(vars(curve)) for name, curve in values.curves.items()},
        "transformation": {_cell(*cell): _laurent(entry, digits) for cell, entry in values.transformation.items()},
        "forms": {name: texts(form) for name, form in values.forms.items()},
        "masters": {name: _laurent(master, digits) for name, master in values.masters.items()},
    }


def _cell(row: int, column: int) -> str:
    return f"T[{row + 1},{column + 1}]"


def _section(title: str, rows: Iterable[tuple[str, str]]) -> list[str]:
    rows = list(rows)
    width = max((len(name) for name, _ in rows), default=0)
    return ["", title, *(f"  {name:{width}}{'  ' * bool(width)}{text}" for name, text in rows)] if rows else []


def _by_power(series: Mapping[str, Mapping[str, str]]) -> list[tuple[str, str]]:
    return [(f"{name} eps^{power}", text) for name, terms in series.items() for power, text in terms.items()]


def values_text(values: Values) -> str:
    data = values_data(values)
    forms = ((f"{name} d{v}", text) for name, form in data["forms"].items() for v, text in form.items() if text != "0")
    lines = [
        f"At {point_text(values.point)}",
        *_section("Branches and constants", (("", sentence) for sentence in values.conventions)),
        *_section("Functions", data["functions"].items()),
        *(line for name, curve in data["curves"].items() for line in _section(f"The curve of {name}", curve.items())),
        *_section("Transformation", _by_power(data["transformation"])),
        *_section("One-forms", forms),
        *_section("Masters", _by_power(data["masters"])),
    ]
    return "\n".join(lines)


def _ball_series(series: BallSeries, digits: int) -> dict[str, str]:
    chart = series.chart
    terms = {chart.term_text(power, logs) or "1": ball_text(ball, digits) for power, logs, ball in series.terms}
    return terms | {chart.order_text(series.precision): ""}


def expansion_data(expansion: Expansion) -> dict[str, Any]:
    """Text and mappings only."""

    def texts(series: Mapping[str, object]) -> dict[str, str]:
        return {name: str(own) for name, own in series.items()}

    coordinate = expansion.chart.term_text(expansion.chart.ramification)
    return {
        "format": 1,
        "around": str(expansion.chart),
        "point": {name: str(value) for name, value in expansion.fixed.items()},
        "conventions": list(expansion.conventions),
        "functions": texts(expansion.functions),
        "forms": texts(expansion.forms),
        "nomes": {
            name: {"nome": own.nome, **texts({coordinate: own.coordinate, **own.functions, **own.forms})}
            for name, own in expansion.nomes.items()
        },
        "masters": {
            name: {str(power): _ball_series(series, expansion.digits) for power, series in master.items()}
            for name, master in expansion.masters.items()
        },
    }


def expansion_text(expansion: Expansion) -> str:
    data = expansion_data(expansion)
    lines = [
        f"Around {expansion.chart}" + (f", at {point_text(expansion.fixed)}" if expansion.fixed else ""),
        *_section("Branches and constants", (("", sentence) for sentence in expansion.conventions)),
        *_section("Functions", data["functions"].items()),
        *_section(f"One-forms, as coefficients of d{expansion.chart.variable}", data["forms"].items()),
    ]
    for name, series in data["nomes"].items():
        lines += _section(f"In the nome of {name}; one-forms as coefficients of its dlog", series.items())
    for name, master in data["masters"].items():
        for power, terms in master.items():
            lines += _section(f"{name} at eps^{power}", terms.items())
    return "\n".join(line.rstrip() for line in lines)
