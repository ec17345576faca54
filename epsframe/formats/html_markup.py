"""HTML's markup for formulas. It needs no script and no mathematical font, and long formulas wrap."""

from __future__ import annotations

from html import escape

from epsframe.formats.typeset import Markup, greek_letter

_RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


class Html(Markup):
    """The content of an element of class math."""

    minus, times, dot, partial, infinity, radical = "−", "\u202f", "·", "∂", "∞", "√"

    def upright(self, word: str) -> str:
        return word

    def brackets(self, markup: str) -> str:
        return f'<b class="tall">(</b>{markup}<b class="tall">)</b>' if '"frac"' in markup else f"({markup})"

    def letters(self, name: str) -> str:
        return f"<i>{greek_letter(name) or escape(name)}</i>"

    def character(self, token: str) -> str:
        return ", " if token == "," else escape(token)

    def subscript(self, markup: str) -> str:
        return f"<sub>{markup}</sub>"

    def superscript(self, markup: str) -> str:
        return f"<sup>{markup}</sup>"

    def fraction(self, top: str, bottom: str) -> str:
        return f'<span class="frac"><span>{top}</span><span>{bottom}</span></span>'

    def matrix(self, rows: list[list[str]]) -> str:
        lines = "".join("<tr>" + "".join(f"<td>{entry}</td>" for entry in row) + "</tr>" for row in rows)
        return f'<table class="matrix">{lines}</table>'


class LeanHtml(Html):
    """The same with few elements, for the megabytes of a large matrix."""

    def letters(self, name: str) -> str:
        return greek_letter(name) or escape(name)

    def superscript(self, markup: str) -> str:
        return markup.translate(_RAISED) if markup.isdigit() else super().superscript(markup)


HTML, LEAN_HTML = Html(), LeanHtml()
