"""What Kira writes: the exports of kira2math and kira2file, and its list of masters."""

from __future__ import annotations

import re
from collections.abc import Callable
from pathlib import Path

from epsframe import ReductionError
from epsframe.external import Integral, RationalFunction

Rules = dict[Integral, dict[Integral, RationalFunction]]

_INTEGRAL = r"\w+\[(-?\d{1,9}(?:,-?\d{1,9})*)\]"
_TERM = re.compile(rf"\+?{_INTEGRAL}\*(\(.*\))")
_TARGET = re.compile(rf"{_INTEGRAL}(?:->|\*\(-1\))")
_MASTER = re.compile(rf"{_INTEGRAL}#\d+")


def read_export(path: Path, coefficient: Callable[[str], RationalFunction]) -> Rules:
    """The rules in a .m or a .kira file. Masters and unreduced integrals have none."""
    text = _text(path)
    if path.suffix == ".m":
        body = text.strip()
        complete, blocks = body.startswith("{") and body.endswith("}"), body[1:-1].split("\n,\n")
    else:
        complete, blocks = not text.strip() or text.endswith("\n\n"), text.split("\n\n")
    if not complete:
        raise ReductionError(f"Kira's {path.name} is cut short")
    rules: Rules = {}
    for first, *terms in filter(None, map(str.split, blocks)):
        matches = [_match(_TERM, term, path) for term in terms if term not in ("0", "+0")]
        summed = {_indices(match): c for match in matches if (c := coefficient(match[2]))}
        rules[_indices(_match(_TARGET, first, path))] = summed
    return rules


def read_masters(path: Path) -> list[Integral]:
    return [_indices(_match(_MASTER, line, path)) for line in _text(path).split()]


def _text(path: Path) -> str:
    return path.read_text(errors="replace").replace(" ", "")


def _match(pattern: re.Pattern[str], line: str, path: Path) -> re.Match[str]:
    if match := pattern.fullmatch(line):
        return match
    raise ReductionError(f"Kira's {path.name} is damaged at {line[:60]!r}")


def _indices(match: re.Match[str]) -> Integral:
    return tuple(map(int, match[1].split(",")))
