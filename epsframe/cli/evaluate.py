"""`epsframe evaluate`."""

from __future__ import annotations

import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import click

import epsframe
from epsframe.cli.display import showing_progress
from epsframe.cli.values import PATH, assignments


def _point(_context: object, _option: object, texts: Iterable[str]) -> dict[str, str]:
    return assignments(part for text in texts for part in text.split(","))


def _points(context: object, option: object, texts: Iterable[str]) -> list[dict[str, str]]:
    return [_point(context, option, [text]) for text in texts]


def _sides(context: object, option: object, text: str) -> str | dict[str, str]:
    return _point(context, option, [text]) if "=" in text else text


def _place(result: epsframe.Result, point: dict[str, str]) -> dict[str, object] | None:
    """A place may be a formula in the other variables."""
    from epsframe.formats.expression import parse
    from epsframe.numerics.functions import INFINITY

    formulas = {name: text for name, text in point.items() if text.lower().lstrip("+") not in INFINITY}
    return point | {name: parse(text, result.ring) for name, text in formulas.items()} or None


@click.command()
@click.argument("path", metavar="RESULT", type=PATH)
@click.option("--at", multiple=True, callback=_point, metavar="X=1/100,Y=2", help="Every variable and parameter.")
@click.option("--digits", type=int, default=16, show_default=True, metavar="N", help="The precision.")
@click.option("--boundary", type=PATH, metavar="FILE", help="The masters at one point, to be carried from there.")
@click.option("--side", default="+i0", callback=_sides, metavar="SIDE", help="+i0 (default), -i0, or s=+i0,msq=-i0.")
@click.option("--via", multiple=True, callback=_points, metavar="X=1+I", help="A point on the way. May be repeated.")
@click.option("--origin", multiple=True, callback=_point, metavar="X=0", help="Where the constants are fixed.")
@click.option("--eps-order", type=int, default=4, show_default=True, metavar="N", help="How far T is expanded.")
@click.option("--series", type=int, metavar="N", help="Give series with N terms in place of values.")
@click.option("--around", multiple=True, callback=_point, metavar="X=1/16", help="The series' point, or X=infinity.")
@click.option("--json", "as_json", is_flag=True, help="Print JSON. With the masters, it serves as a boundary file.")
def evaluate(
    path: Path,
    boundary: Path | None,
    origin: dict[str, str],
    eps_order: int,
    series: int | None,
    around: dict[str, str],
    as_json: bool,
    **settings: Any,
) -> None:
    """Numbers with error bounds at a point, or series.

    Gives the functions, the transformation and the one-forms of a result.json, and with --boundary the masters.
    """
    from epsframe.formats import values as printing

    as_series = series is not None or bool(around)
    if not as_series and not settings["at"]:
        raise click.UsageError("give a point with --at, or ask for series with --series")
    if as_series and origin:
        raise click.UsageError("series fix their constants at their own point; use --around in place of --origin")
    with showing_progress():
        result = epsframe.load_result(path)
        settings["boundary"] = boundary and epsframe.read_boundary(boundary)
        if as_series:
            found = epsframe.expand(result, 4 if series is None else series, around=_place(result, around), **settings)
            text = json.dumps(printing.expansion_data(found), indent=1) if as_json else printing.expansion_text(found)
        else:
            found = epsframe.evaluate(result, origin=_place(result, origin), eps_order=eps_order, **settings)
            text = json.dumps(printing.values_data(found), indent=1) if as_json else printing.values_text(found)
    click.echo(text)
