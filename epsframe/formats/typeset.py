"""Expressions, given as the text that result files hold, set as mathematics in some markup language.

Any text may be passed: what is not a name, a number or a sign is escaped, so nothing in it becomes markup.
"""

from __future__ import annotations

import re
import unicodedata
from abc import ABC, abstractmethod
from collections.abc import Iterator
from functools import cache
from typing import TypeAlias

from epsframe.algebra.rational import EPS

Tree: TypeAlias = "list[str | Tree]"  # Tokens, with a list for each pair of round brackets.

_TOKEN = re.compile(r"[A-Za-z][A-Za-z0-9_]*|[0-9]+|\S")
_INDEXED = re.compile(r"([A-Za-z]+)([0-9]*)")
_WIDEST_FRACTION = 60  # In characters. A wider one is set with a slash, so that lines can break in it.
_DEEPEST = 50
_GREEK_CAPITALS = ("Gamma", "Delta", "Theta", "Lambda", "Xi", "Pi", "Sigma", "Phi", "Psi", "Omega")


@cache
def greek_letter(name: str) -> str | None:
    """The letter that a name such as mu or Delta spells, unless it looks like a Latin one."""
    if name == EPS:
        return "ε"
    if not (name.islower() or name in _GREEK_CAPITALS) or name in ("omicron", "epsilon", "lamda"):
        return None
    try:
        case = "SMALL" if name.islower() else "CAPITAL"
        letter = unicodedata.lookup(f"GREEK {case} LETTER {name.upper().replace('LAMBDA', 'LAMDA')}")
    except KeyError:
        return None
    return letter if "Α" <= letter <= "ω" else None


def _tree(text: str) -> Tree:
    stack: list[Tree] = [[]]
    for token in _TOKEN.findall(text):
        if token == "(" and len(stack) < _DEEPEST:
            stack.append([])
        elif token == ")" and len(stack) > 1:
            group = stack.pop()
            stack[-1].append(group)
        else:
            stack[-1].append(token)
    return [item for depth, level in enumerate(stack) for item in (["(", *level] if depth else level)]


def _terms(tree: Tree) -> Iterator[tuple[str, Tree]]:
    """Each term with the sign in front of it."""
    sign, start = "", 0
    for k, item in enumerate(tree):
        if item in ("+", "-") and (k == 0 or tree[k - 1] not in ("^", ",", "[")):
            if k:
                yield sign, tree[start:k]
            sign, start = str(item), k + 1
    yield sign, tree[start:]


def _quotient(term: Tree) -> tuple[Tree, Tree, Tree] | None:
    """What stands before the first slash, the one factor after it, and the rest; None unless it makes a fraction."""
    if "/" not in term or not 0 < (k := term.index("/")) < len(term) - 1:
        return None
    end = k + (4 if term[k + 2 : k + 3] == ["^"] else 2)
    top, bottom = _bare(term[:k]), _bare(term[k + 1 : end])
    return (top, bottom, term[end:]) if max(_flat_width(top), _flat_width(bottom)) <= _WIDEST_FRACTION else None


def _bare(tree: Tree) -> Tree:
    return tree[0] if len(tree) == 1 and isinstance(tree[0], list) else tree


def _flat_width(tree: Tree) -> float:
    return sum(_flat_width(item) + 2 if isinstance(item, list) else _token_width(item) for item in tree)


def _token_width(token: str) -> float:
    if (indexed := _INDEXED.fullmatch(token)) and greek_letter(indexed[1]):
        return 1.3 + len(indexed[2])
    return {"+": 2.5, "-": 2.5, "*": 0.4, "^": 0}.get(token, len(token))


def is_sum(text: str) -> bool:
    return len(list(_terms(_tree(text)))) > 1


def is_fraction(text: str) -> bool:
    """Whether a product is set with a fraction bar."""
    return _quotient(_tree(text)) is not None


def _term_width(term: Tree) -> float:
    if (parts := _quotient(term)) is None:
        return _flat_width(term)
    return max(_flat_width(parts[0]), _flat_width(parts[1])) + 1 + _flat_width(parts[2])


def width(text: str) -> float:
    """Roughly how wide an expression is set, in widths of a digit."""
    return sum(2.5 * bool(sign) + _term_width(term) for sign, term in _terms(_tree(text)))


class Markup(ABC):
    """A markup language. In what `math` returns, a newline marks each place at which a long formula may be cut."""

    minus: str
    times: str
    dot: str
    partial: str
    infinity: str
    radical: str

    @abstractmethod
    def upright(self, word: str) -> str:
        """One of our own words, such as log."""

    @abstractmethod
    def brackets(self, markup: str) -> str:
        """Brackets around a sum that may hold fractions."""

    @abstractmethod
    def letters(self, name: str) -> str:
        """A name without an index."""

    @abstractmethod
    def character(self, token: str) -> str:
        """A number, or a single character that has no meaning here."""

    @abstractmethod
    def subscript(self, markup: str) -> str: ...

    @abstractmethod
    def superscript(self, markup: str) -> str: ...

    @abstractmethod
    def fraction(self, top: str, bottom: str) -> str: ...

    @abstractmethod
    def matrix(self, rows: list[list[str]]) -> str: ...

    def name(self, name: str) -> str:
        if (indexed := _INDEXED.fullmatch(name)) and indexed[2]:
            return self.letters(indexed[1]) + self.subscript(indexed[2])
        return self.upright(name) if name in ("log", "root") else self.letters(name)

    def math(self, text: str) -> str:
        return self._sum(_tree(text), stack=True, cut="\n")

    def _sum(self, tree: Tree, stack: bool, cut: str) -> str:
        pieces: list[str] = []
        for sign, term in _terms(tree):
            sign = self.minus if sign == "-" else sign
            pieces.append(f"{cut}{sign} " if pieces else sign)
            if stack and (parts := _quotient(term)):
                pieces.append(self.fraction(*(self._sum(part, False, " ") for part in parts[:2])))
                term = parts[2]
            elif stack and "/" in term and "*" in term[term.index("/") :]:  # Else a/b*c would read as a/(b c).
                end = term.index("*", term.index("/"))
                term = [term[:end], *term[end:]]
            pieces.append(self._product(term, stack, cut))
        return "".join(pieces)

    def _product(self, term: Tree, stack: bool, cut: str) -> str:
        pieces: list[str] = []
        for before, item, after in zip([None, *term], term, [*term[1:], None]):
            if before == "^" and pieces and pieces[-1] == "^":
                pieces[-1] = self.superscript(self._sum(_bare([item]), False, " "))
            elif item == "^" and after not in (None, "^"):
                pieces.append("^")
            elif isinstance(item, list):
                pieces.append(self.brackets(self._sum(item, stack, cut)))
            elif item == "sqrt" and isinstance(after, list):
                pieces.append(self.radical)
            elif item == "*":
                pieces.append(self.dot if isinstance(after, str) and after.isdigit() else self.times)
            elif item == "-":
                pieces.append(self.minus)
            else:
                pieces.append(self.name(item) if item.isascii() and item[0].isalpha() else self.character(item))
        return "".join(pieces)
