"""What was found, for a person."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from epsframe.algebra.ring import Function
from epsframe.alphabet.ratios import letter_text
from epsframe.formats.text import excerpt
from epsframe.system import Block, Result, Sector, System

_LONGEST_FORMULA = 200
_MASTERS_WIDTH = 80
_MOST_ENTRIES = 12


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


def _short(value: object) -> str:
    return excerpt(str(value), _LONGEST_FORMULA)


def _table(rows: Sequence[Sequence[str]]) -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(*rows)]
    for row in rows:
        yield "  " + "  ".join(cell.ljust(width) for cell, width in zip(row, widths)).rstrip()


def _heading(system: System) -> Iterator[str]:
    name = f"{excerpt(system.name)}: " if system.name else ""
    parameters = f", with {', '.join(system.ring.parameters)} constant" if system.ring.parameters else ""
    yield f"{name}{_count(len(system), 'master')} in {', '.join(system.variables)}{parameters}"
    if system.propagators:
        yield f"I[...] has the powers of {', '.join(map(_short, system.propagators))}"


def _sector_rows(system: System, sector: Sector, *middle: str) -> Iterator[list[str]]:
    lines = [""]
    for row in sector.rows:
        master = _short(system.masters[row])
        if lines[-1] and len(lines[-1]) + len(master) > _MASTERS_WIDTH:
            lines.append("")
        lines[-1] = f"{lines[-1]}  {master}".lstrip()
    yield [excerpt(sector.name), *middle, lines[0]]
    yield from (["", *[""] * len(middle), line] for line in lines[1:])


def _geometry(sector: Sector, blocks: Sequence[Block]) -> str:
    """The geometries with periods, if there are any."""
    inside = [block for block in blocks if block.rows[0] in sector.rows]
    named = [block.geometry for block in inside if block.periods]
    return excerpt(" + ".join(named or dict.fromkeys(block.geometry for block in inside)))


def _function_lines(function: Function) -> Iterator[str]:
    if function.square is not None:
        yield f"{function.name} = sqrt({_short(function.square)})"
    else:
        yield from (f"d {function.name}/d{v} = {_short(rule)}" for v, rule in function.derivatives.items() if rule)


def counts(result: Result) -> str:
    nouns = {"root": "root", "period": "period", "integral": "new function"}
    kinds: list[str] = [function.kind for function in result.ring.functions]
    return ", ".join([_count(len(result.initial), "master"), *(_count(kinds.count(k), n) for k, n in nouns.items())])


def of_system(system: System) -> Iterator[str]:
    yield from _heading(system)
    yield ""
    yield from _table([["sector", "masters"], *(row for s in system.sectors for row in _sector_rows(system, s))])


def of_result(result: Result) -> Iterator[str]:
    yield from _heading(result.initial)
    yield ""
    rows = [row for s in result.sectors for row in _sector_rows(result.initial, s, _geometry(s, result.blocks))]
    yield from _table([["sector", "geometry", "masters"], *rows])
    for sector in result.sectors:
        for block in result.blocks:
            if block.periods and block.rows[0] in sector.rows:
                yield f"\nSector {excerpt(sector.name)} is {excerpt(block.geometry)}, with {', '.join(block.periods)}"
                facts = {"operator": block.operator, **block.facts}
                yield from _table([[excerpt(key), _short(fact)] for key, fact in facts.items() if fact])
    if result.ring.functions:
        yield "\nFunctions:"
        kinds = {"integral": "new function", "period_derivative": "derivative"}
        yield from _table(
            [
                ["" if k else kinds.get(function.kind, function.kind), line]
                for function in result.ring.functions
                for k, line in enumerate(_function_lines(function))
            ]
        )
    entries = [(f"B_{v}[{i + 1},{j + 1}]", b) for v, form in result.epsform.items() for i, j, b in form.entries()]
    if 0 < len(entries) <= _MOST_ENTRIES:
        yield f"\nJ = T I obeys {', '.join(f'dJ/d{v} = eps B_{v} J' for v in result.epsform)}, with:"
        yield from _table([[name, _short(entry)] for name, entry in entries])
    if result.letters:
        yield f"\nLetters: {', '.join(_short(letter_text(letter)) for letter in result.letters)}"
    yield f"\nVerified eps-form: {counts(result)}."
