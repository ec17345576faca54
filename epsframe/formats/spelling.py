"""The many ways to type one formula, brought to ASCII."""

from __future__ import annotations

import re
import unicodedata

from epsframe.algebra.rational import EPS

NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]*")
# What people call eps, once Greek letters are spelt out.
EPS_NAMES = (EPS, "ep", "epsilon", "Eps", "Ep", "Epsilon")
# Before a bracket these would pass for a factor, or for a symbol with an index.
FUNCTION_NAMES = ("log", "ln", "exp", "sin", "cos", "tan", "abs", "cbrt", "sqrt")

_GREEK = [
    "alpha",
    "beta",
    "gamma",
    "delta",
    "eps",
    "zeta",
    "eta",
    "theta",
    "iota",
    "kappa",
    "lambda",
    "mu",
    "nu",
    "xi",
    "omicron",
    "pi",
    "rho",
    "sigma",
    "sigma",
    "tau",
    "upsilon",
    "phi",
    "chi",
    "psi",
    "omega",
]
_LETTERS = {0x3B1 + k: name for k, name in enumerate(_GREEK)} | {0x391 + k: n.title() for k, n in enumerate(_GREEK)}
_SIGNS = {"-": "−–—‐‑‒", "*": "×∗", ".": "·⋅∙•", "/": "÷∕⁄", "sqrt ": "√", "": "\u200b\u2060\xad", "eps": "ɛ"}
_TABLE = _LETTERS | {ord(c): sign for sign, characters in _SIGNS.items() for c in characters}
_SUPERSCRIPT = re.compile("[⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_FRACTION = re.compile("[¼-¾⅐-⅞]")
_GREEK_FACTOR = re.compile("(?<=[A-Za-z0-9])ε|ε(?=[A-Za-z])")
_MATHEMATICA_LETTER = re.compile(r"\\\[(Capital)?(?:Curly)?([A-Za-z]{2,20})\]")
# Mathematica's own functions, such as Rational[1, 2], start with a capital.
_INDEXED = re.compile(
    r"(?<![A-Za-z_])(?:Subscript\[\s*+([A-Za-z]\w{0,40}+)\s*+,|"
    rf"(?!(?:{'|'.join(FUNCTION_NAMES)})\[)([a-z]\w{{0,40}}+)\[)"
    r"((?:\s*+\d++\s*+,){0,9}\s*+\d++\s*+)\]"
)


def _letter(match: re.Match[str]) -> str:
    name = match[2].lower().replace("epsilon", EPS)
    if name not in _GREEK:
        return match[0]
    return name.title() if match[1] else name


def to_ascii(text: str) -> str:
    r"""Signs, powers and Greek letters as the parser knows them. Line breaks stay where they are.

    >>> to_ascii("(k − p)² − μ₁·(1 − 2ε) + \\[Epsilon]")
    '(k - p)^(2) - mu1.(1 - 2 eps ) + eps'
    """
    if not text.isascii():
        text = _FRACTION.sub(r"(\g<0>)", _SUPERSCRIPT.sub(r"^(\g<0>)", text))
        text = _GREEK_FACTOR.sub(" ε ", unicodedata.normalize("NFKC", text))
        text = text.translate(_TABLE)
    return _MATHEMATICA_LETTER.sub(_letter, text) if "\\" in text else text


def join_indices(text: str) -> str:
    """Mathematica's indexed symbols as plain names. Line breaks move behind the name.

    >>> join_indices("2s[1, 2] Subscript[M, 1]^2 + Sqrt[3]")
    '2s_1_2  M_1 ^2 + Sqrt[3]'
    """

    def joined(match: re.Match[str]) -> str:
        return "_".join([match[1] or match[2], *re.findall(r"\d+", match[3])]) + " " + "\n" * match[0].count("\n")

    return _INDEXED.sub(joined, text) if "[" in text else text
