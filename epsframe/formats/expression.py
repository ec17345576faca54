"""The one parser of formulas. Text is data: it is split into tokens and computed with, never run."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import TypeVar

from flint import fmpq, fmpq_mpoly

from epsframe.algebra.ring import Element, Ring
from epsframe.errors import InputError
from epsframe.formats import limits
from epsframe.formats.arithmetic import Arithmetic, Value
from epsframe.formats.spelling import FUNCTION_NAMES, NAME, to_ascii
from epsframe.formats.text import excerpt, suggestion

# An expanded polynomial in brackets, which is most of any large file, is one token that FLINT reads.
# Groups are atomic and not possessive, since early releases of Python 3.11 match possessive ones wrongly.
_POWER = r"[A-Za-z]\w*+(?>(?:\^\d{1,3}+)?)"
_TERM = rf"(?:\d{{1,{limits.DIGITS}}}+|{_POWER})(?>(?:\s*+\*\s*+{_POWER}){{0,{limits.SYMBOLS}}})"
_POLYNOMIAL = rf"\(-?{_TERM}(?>(?:\s*+[-+]\s*+{_TERM})+)\)"
_NUMBER = r"(?:\d+\.\d*|\.\d+|\d+)(?:(?:[eE]|\*\^)[-+]?\d+)?"
_TOKEN = re.compile(rf"{_POLYNOMIAL}|[A-Za-z]\w*|{_NUMBER}|\*\*|\S", re.ASCII)
_NAME_OR_NUMBER = re.compile(rf"([A-Za-z]\w*)|{_NUMBER}", re.ASCII)
_NUMBER_PARTS = re.compile(r"(\d*)\.?(\d*)(?:([eE]|\*\^)(.+))?")
_MOST_DECIMAL_DIGITS = 12
_CLOSING = {"(": ")", "[": "]", "{": "}"}

T = TypeVar("T")


class ExpressionError(InputError):
    """A fault at a known offset in the text."""

    def __init__(self, cause: str, text: str, offset: int) -> None:
        super().__init__(f"{cause}, at '{excerpt(text[offset : offset + 200], 30) or 'the end'}'")
        self.cause, self.offset = cause, offset


class Scope:
    """What the names of one input mean: the ring's symbols and functions, and `aliases` for other values.

    `calls` are the names that take arguments in round or square brackets. With `root`, half-integer powers and
    square roots are allowed.
    """

    def __init__(
        self,
        ring: Ring,
        aliases: Mapping[str, Callable[[], Element]] | None = None,
        calls: Mapping[str, Callable[[list[Element]], Element]] | None = None,
        root: Callable[[Element], Element] | None = None,
    ) -> None:
        self.ring, self.aliases, self.calls, self.root = ring, aliases or {}, calls or {}, root
        self.arithmetic = Arithmetic(ring.field)
        self.context = ring.field.context
        self.symbols = {n: s for n, s in zip(ring.field.symbols, self.context.gens()) if n not in self.aliases}
        self.known: dict[str, Value] = dict(self.symbols)

    def parse(self, text: str) -> Element:
        if text == "0":
            return self.ring.zero
        parser = Parser(to_ascii(text), self)
        return parser.whole(parser.element)

    def lookup(self, name: str) -> Value:
        if name in self.aliases:
            value = self.aliases[name]()
            return value.rational().num if value.is_rational() and value.rational().den.is_one() else value
        if name not in self.ring:
            names = [*self.symbols, *(function.name for function in self.ring.functions if function.name[0] != "_")]
            raise InputError(f"the symbol {excerpt(name)} is unknown here ({suggestion(name, names)})")
        return self.ring[name]


def parse(text: str, ring: Ring) -> Element:
    """The value of a formula in the ring's symbols and functions. Raises InputError.

    >>> parse("(x**2 - 0.25) / (2 x − 1)", Ring(["x"]))
    (2*x + 1)/4
    """
    return Scope(ring).parse(text)


def names_in(text: str) -> list[str]:
    """The symbols of an ASCII text, in the order of their first appearance."""
    return [name for name in dict.fromkeys(_NAME_OR_NUMBER.findall(text)) if name not in ("", "Sqrt", "sqrt")]


def _number(token: str) -> fmpq:
    parts = _NUMBER_PARTS.fullmatch(token)
    assert parts
    whole, decimals, mark, exponent = parts.groups("")
    if len(token) > limits.DIGITS or len(exponent.lstrip("+-")) > 3:
        raise InputError(f"a number is too large; the limit is {limits.DIGITS} digits")
    if mark in ("e", "E") and "." not in token and whole != "1":
        raise InputError(f"{token} is ambiguous; write {whole}.0{mark}{exponent} for a number, or add a *")
    if decimals and len((whole + decimals).strip("0")) > _MOST_DECIMAL_DIGITS:
        raise InputError("this number looks rounded; write the exact fraction")
    return int(whole + decimals) * fmpq(10) ** (int(exponent or 0) - len(decimals))


class Parser:
    """Recursive descent through one text."""

    def __init__(self, text: str, scope: Scope, depth: int = 0) -> None:
        self.text, self.scope, self.depth = text, scope, depth
        self.arithmetic = scope.arithmetic
        self.arithmetic.allow_for(text)
        self.tokens = [*_TOKEN.findall(text), ""]
        self.at = 0

    @cached_property
    def offsets(self) -> list[int]:
        return [*(match.start() for match in _TOKEN.finditer(self.text)), len(self.text)]

    def fault(self, cause: str, at: int | None = None) -> ExpressionError:
        return ExpressionError(cause, self.text, self.offsets[self.at if at is None else at])

    def whole(self, rule: Callable[[], T]) -> T:
        """What `rule` reads, which must be all of the text."""
        try:
            value = rule()
        except ExpressionError:
            raise
        except InputError as error:
            raise self.fault(str(error), max(self.at - 1, 0)) from None
        if self.tokens[self.at]:
            raise self.unexpected("an operator")
        return value

    def unexpected(self, wanted: str) -> ExpressionError:
        token = self.tokens[self.at]
        if token == "\ufffd":
            return self.fault("this character is not Unicode; save the file as UTF-8")
        if token == "," and self.tokens[self.at - 1].isdigit() and self.tokens[self.at + 1].isdigit():
            return self.fault("a decimal takes a point, not a comma")
        return self.fault(f"expected {wanted}")

    def take(self, token: str) -> bool:
        found = self.tokens[self.at] == token
        self.at += found
        return found

    def bracketed(self, rule: Callable[[], T], several: bool = True) -> list[T]:
        """What `rule` reads between the next bracket and its partner, separated by commas."""
        opening = self.at
        closing = _CLOSING[self.tokens[opening]]
        self._descend()
        self.at += 1
        values = [rule()]
        while several and self.take(","):
            values.append(rule())
        if not self.tokens[self.at]:
            raise self.fault(f"this bracket is never closed; add a {closing}", opening)
        if not self.take(closing):
            raise self.unexpected(f"an operator or {closing}")
        self.depth -= 1
        return values

    def _descend(self) -> None:
        self.depth += 1
        if self.depth > limits.NESTING:
            raise self.fault(f"the nesting is too deep; the limit is {limits.NESTING} levels")

    def element(self) -> Element:
        return self.arithmetic.element(self._sum())

    def _sum(self) -> Value:
        terms = [self._product()]
        while self.tokens[self.at] in ("+", "-"):
            terms.append(self._product())
        return terms[0] if len(terms) == 1 else self.arithmetic.sum(terms)

    def _product(self) -> Value:
        above: list[Value] = [self._factor()]
        below: list[Value] = []
        last = above
        while token := self.tokens[self.at]:
            if token in ("*", "/", "."):
                self.at += 1
                last = below if token == "/" else above
            elif token[0].isalnum() or token[0] in "(.":
                self._check_juxtaposition(after_division=last is below)
                last = above
            else:
                break
            last.append(self._factor())
        return above[0] if len(above) == 1 and not below else self.arithmetic.quotient(above, below)

    def _check_juxtaposition(self, after_division: bool) -> None:
        """A product without its sign is read as Mathematica reads it, unless people mean different things by it."""
        before, token = self.tokens[self.at - 1 : self.at + 1]
        if token[0] == "." or (token[0].isdigit() and before[0].isdigit() and self.tokens[self.at - 2] != "^"):
            raise self.unexpected("an operator between two numbers")
        if after_division and not self.text[self.offsets[self.at] - 1].isspace():
            raise self.fault("a/bc is ambiguous; write a/(b*c) or a/b*c")

    def _factor(self) -> Value:
        negative = False
        while (token := self.tokens[self.at]) in ("+", "-"):
            negative ^= token == "-"
            self.at += 1
        value = self._atom()
        if self.tokens[self.at] in ("^", "**"):
            self.at += 1
            self._descend()
            braces = self.tokens[self.at] == "{"
            exponent = self.bracketed(self._sum, several=False)[0] if braces else self._factor()
            self.depth -= 1
            value = self._power(value, exponent)
        return -value if negative else value

    def _power(self, base: Value, exponent: Value) -> Value:
        if isinstance(exponent, Element) or not exponent.is_constant():
            raise InputError("a power must be a number")
        number = exponent.leading_coefficient() if exponent else fmpq(0)
        if number.q == 2:
            base = self._root(base)
        elif number.q != 1:
            raise InputError("only whole powers and square roots are possible; change the variable")
        return self.arithmetic.power(base, int(number.p))

    def _root(self, square: Value) -> Element:
        if self.scope.root is None:
            raise InputError("a root is not possible here; choose a variable that makes it rational")
        return self.scope.root(self.arithmetic.element(square))

    def _atom(self) -> Value:
        token = self.tokens[self.at]
        if token == "(":
            return self.bracketed(self._sum, several=False)[0]
        if not (token[:1].isalnum() and token.isascii()) and len(token) < 2:
            raise self.unexpected("a number, a symbol or a bracket")
        if token == "**":
            raise self.unexpected("a number, a symbol or a bracket")
        self.at += 1
        if token[0].isalpha() and self.tokens[self.at][:1] in ("(", "[") and (value := self._call(token)) is not None:
            return value
        if (value := self.scope.known.get(token)) is None:
            if token[0] == "(":
                value = self._polynomial(token)
            else:
                value = self.scope.lookup(token) if token[0].isalpha() else self.scope.context.constant(_number(token))
            if len(token) < 200:
                self.scope.known[token] = value
        return value

    def _call(self, name: str) -> Value | None:
        """The value of name(...) or name[...], or None where the name is a factor."""
        opening = self.tokens[self.at]
        if name in ("Sqrt", "sqrt"):
            return self._root(self.bracketed(self._sum, several=False)[0] if opening == "[" else self._atom())
        if name in self.scope.calls:
            arguments = self.bracketed(self.element) if len(opening) == 1 else [self.arithmetic.element(self._atom())]
            return self.scope.calls[name](arguments)
        if opening == "[" or name.lower() in FUNCTION_NAMES:
            raise InputError(f"the function {excerpt(name)} is not possible here; products take * and round brackets")
        return None

    def _polynomial(self, token: str) -> Value:
        compact = "".join(token.split())
        if self.scope.symbols.keys() >= set(NAME.findall(compact)):
            return fmpq_mpoly(compact, self.scope.context)
        inner = Parser(token[1:-1], self.scope, self.depth)
        try:
            return inner.whole(inner._sum)
        except ExpressionError as error:
            raise ExpressionError(error.cause, self.text, self.offsets[self.at - 1] + 1 + error.offset) from None
