"""Matrices as Mathematica saves them."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from typing import TypeAlias

from epsframe.algebra.matrix import Matrix
from epsframe.algebra.ring import Element
from epsframe.errors import InputError
from epsframe.formats import limits
from epsframe.formats.bare_system import BareSystem
from epsframe.formats.expression import ExpressionError, Parser, Scope, names_in
from epsframe.formats.spelling import join_indices, to_ascii
from epsframe.formats.text import PathLike, bare_name, read_text
from epsframe.system import System

_COMMENT_MARK = re.compile(r"\(\*|\*\)")
_BROKEN_TOKEN = re.compile(r"\\\n(?>(?:[ \t]*+\w*+\\\n)*)[ \t]*+\w*+")
_ASSIGNMENT = re.compile(r"(?:^|(?<=;))[ \t]*+[A-Za-z$][\w$`]*+(?:\[[^\n\[\]=]{0,80}\])?[ \t]*+:?=", re.MULTILINE)
_DECORATION = re.compile(r"Global`|// *+MatrixForm")

# An entry or a list, with the number of its first token.
_Item: TypeAlias = tuple[int, "Element | list[_Item]"]


def read_mathematica(
    paths: PathLike | Sequence[PathLike],
    variables: Sequence[str] | str | None = None,
    eps: str | None = None,
    dimension: int | None = None,
) -> System:
    """The system in some files, each with a matrix or a list of them, one matrix for each variable.

    What is not given is inferred as far as it is clear. With `dimension`, the symbol d is dimension - 2 eps.
    """
    paths = [paths] if isinstance(paths, str | os.PathLike) else list(paths)
    texts = [_formulas(read_text(path), path) for path in paths]
    source = ", ".join(map(str, paths))
    try:
        bare = BareSystem((name for text in texts for name in names_in(text)), variables, eps, dimension)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    matrices = []
    for path, text in zip(paths, texts):
        try:
            matrices += _matrices(text, bare.scope)
        except ExpressionError as error:
            raise InputError(f"{_place(path, text, error.offset)}: {error}") from None
    try:
        return bare.system(matrices, bare_name(paths[0]))
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


def _place(path: PathLike, text: str, offset: int) -> str:
    line = 1 + text.count("\n", 0, offset)
    return f"{path}, line {line}"


def _formulas(text: str, path: PathLike) -> str:
    """The text without comments and assignments, on the same lines."""
    kept, depth, start = [], 0, 0
    for mark in _COMMENT_MARK.finditer(text):
        if mark[0] == "(*":
            if depth == 0:
                kept.append(text[start : mark.start()])
                start = mark.start()
            depth += 1
        elif depth:
            depth -= 1
            if depth == 0:
                kept.append(" " + "\n" * text.count("\n", start, mark.end()))
                start = mark.end()
    if depth:
        raise InputError(f"{_place(path, text, start)}: this comment is never closed; add *)")
    text = "".join([*kept, text[start:]])
    text = _BROKEN_TOKEN.sub(lambda match: re.sub(r"[\s\\]", "", match[0]) + "\n" * match[0].count("\n"), text)
    text = join_indices(_DECORATION.sub("", _ASSIGNMENT.sub(";", to_ascii(text))))
    if not re.match(r"[\s;]*\{", text):
        mend = "in Mathematica, save it with Put[Normal[matrix], file]"
        raise InputError(
            f"{_place(path, text, len(text) - len(text.lstrip()))}: expected a matrix in braces, such as "
            f"{{{{eps/x, 0}}, {{1, 0}}}}; {'for a family, use `epsframe run`' if 'loop_momenta' in text else mend}"
        )
    return text


def _matrices(text: str, scope: Scope) -> list[Matrix[Element]]:
    parser = Parser(text, scope)

    def item() -> _Item:
        start = parser.at
        return start, parser.bracketed(item) if parser.tokens[start] == "{" else parser.element()

    def statements() -> list[_Item]:
        found = []
        while parser.tokens[parser.at] in ("{", ";"):
            if not parser.take(";"):
                found.append(item())
        return found

    def members(given: _Item, what: str) -> list[_Item]:
        if not isinstance(given[1], list):
            raise parser.fault(f"expected {what} in braces; save the matrix alone, with Put[matrix, file]", given[0])
        return given[1]

    def matrix(given: _Item) -> Matrix[Element]:
        rows = members(given, "a matrix")
        if len(rows) > limits.MASTERS:
            raise parser.fault(f"the matrix has too many rows; the limit is {limits.MASTERS}", given[0])
        for number, row in enumerate(rows, 1):
            if len(entries := members(row, "a row")) != len(rows):
                cause = f"row {number} has {len(entries)} entries, but the matrix has {len(rows)} rows and is square"
                raise parser.fault(f"{cause}; look for a missing comma or brace", row[0])
            for start, entry in entries:
                if isinstance(entry, list):
                    raise parser.fault("expected an entry, not a list", start)
        return Matrix([entry for _, entry in members(row, "a row") if isinstance(entry, Element)] for row in rows)

    found: list[Matrix[Element]] = []
    for statement in parser.whole(statements):
        parts = members(statement, "a matrix")
        several = isinstance(members(parts[0], "a row")[0][1], list)
        found += map(matrix, parts if several else [statement])
    return found
