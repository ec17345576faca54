"""TeX's markup for formulas and for text."""

from __future__ import annotations

import re
import unicodedata

from epsframe.algebra.rational import EPS
from epsframe.formats.typeset import Markup, greek_letter

_TEXT = {
    **{character: f"\\{character}" for character in "#$%&_{}"},
    **{character: f"{{{character}}}" for character in "-`'[]*"},
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "ß": r"\ss{}",
    "−": "$-$",
    "–": "--",
}
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0308\u030c\u0327", "`'^~\"vc"))
_LONGEST_UNBROKEN = 40


def _text_character(character: str) -> str:
    if character in _TEXT:
        return _TEXT[character]
    if character.isspace() or " " < character <= "~":
        return " " if character.isspace() else character
    base, *marks = list(unicodedata.normalize("NFD", character))
    if base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{base}}}"
    word = unicodedata.name(character, "?").split()[-1].replace("LAMDA", "LAMBDA").replace("EPSILON", "EPS")
    word = word.title() if character.isupper() else word.lower()
    return f"${TEX.letters(word)}$" if greek_letter(word) == character else f"{{[}}U+{ord(character):04X}{{]}}"


def _breakable(word: str) -> list[str]:
    return [word[k : k + _LONGEST_UNBROKEN] for k in range(0, len(word), _LONGEST_UNBROKEN)]


def text(words: str) -> str:
    """Any text, so that pdflatex prints it and obeys nothing in it. What its fonts lack is given by its code."""
    pieces = (["".join(map(_text_character, piece)) for piece in _breakable(word)] for word in words.split())
    return ("\n" if len(words) > 200 else " ").join("\\allowbreak\n".join(word) for word in pieces)


class TeX(Markup):
    """Mathematics mode, with amsmath."""

    minus, times, dot, partial, infinity, radical = "-", r"\,", r"\cdot ", r"\partial ", r"\infty", r"\surd "

    def upright(self, word: str) -> str:
        return rf"\mathrm{{{word}}}"

    def brackets(self, markup: str) -> str:
        return rf"\biggl({markup}\biggr)" if r"\frac" in markup else f"({markup})"

    def letters(self, name: str) -> str:
        if greek_letter(name):
            return r"{\varepsilon}" if name == EPS else f"{{\\{name}}}"
        return name if len(name) == 1 else r"\mathit{" + name.replace("_", r"\_") + "}"

    def character(self, token: str) -> str:
        if re.fullmatch("[0-9]+", token):
            return r"\allowbreak ".join(_breakable(token))
        return (
            {"/": r"/\allowbreak ", "]": "{]}"}.get(token, token) if token in "/,()[]+=" else rf"\text{{{text(token)}}}"
        )

    def subscript(self, markup: str) -> str:
        return f"_{{{markup}}}"

    def superscript(self, markup: str) -> str:
        return f"^{{{markup}}}"

    def fraction(self, top: str, bottom: str) -> str:
        return rf"\frac{{{top}}}{{{bottom}}}"

    def matrix(self, rows: list[list[str]]) -> str:
        lines = (" & ".join(entry.replace("\n", " ") for entry in row) for row in rows)
        return (
            f"\\left(\\begin{{array}}{{{'c' * len(rows[0])}}}\n" + " \\\\[2ex]\n".join(lines) + "\n\\end{array}\\right)"
        )


TEX = TeX()
