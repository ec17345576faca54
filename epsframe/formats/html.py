"""A result as one HTML page that needs no network and runs no script."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from html import escape
from importlib.resources import files

from epsframe.algebra.graph import components
from epsframe.algebra.matrix import Matrix
from epsframe.algebra.rational import EPS
from epsframe.algebra.ring import Element
from epsframe.alphabet.forms import Form, one_forms
from epsframe.alphabet.iterated import Solution, iterated_integrals
from epsframe.alphabet.span import Cell, OneForm, entries_of
from epsframe.errors import UnfinishedError
from epsframe.formats import equations
from epsframe.formats import html_figures as figures
from epsframe.formats.equations import Equation
from epsframe.formats.html_markup import HTML, LEAN_HTML
from epsframe.numerics.expansion import expand
from epsframe.numerics.profile import profile
from epsframe.system import Result, Sector

_POLICY = "default-src 'none'; style-src 'unsafe-inline'"
_ROOM = 105  # The width of a line, in digits.
_LEAN_FROM = 20_000  # Characters in a matrix.
_OPEN_UP_TO = 12  # Equations that are shown without a click.
_LONGEST_OPEN = 12_000  # Characters of markup that are shown without a click.
_SERIES_ORDER = 4
# The classes c0 to c6 of report.css.
_CONTENTS = {"rational": "c0", "roots": "c1", "periods": "c2", "new functions": "c3"}
_AT_ZERO = {"vanishes at ε = 0": "c0", "does not": "c6"}
_GEOMETRIES = {"genus zero": "c0", "elliptic": "c2", "K3": "c3", "Calabi-Yau": "c4"}
_SPARE_COLOURS = ("c1", "c5", "c6")


def _inline(markup: str) -> str:
    return f'<span class="math">{markup}</span>'


def _formula(equation: Equation, anchor: str = "") -> str:
    attribute = f' id="{anchor}"' if anchor else ""
    return f'<div class="math"{attribute}>{equation[0]} = {equation[1]}</div>'


def _details(summary: str, lines: Iterable[str], shown: bool = False) -> str:
    return f"<details{' open' * shown}><summary>{summary}</summary>{''.join(lines)}</details>"


def _folded(summary: str, lines: Iterable[str]) -> str:
    """Open if it is short."""
    content = "".join(lines)
    return _details(summary, [content], len(content) < _LONGEST_OPEN)


def _legend(classes: Mapping[str, str]) -> str:
    keys = (f'<span><b class="{kind}"></b>{escape(word)}</span> ' for word, kind in classes.items())
    return f'<p class="legend">{"".join(keys)}</p>'


def _table(heads: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    head = "<tr>" + "".join(f"<th>{word}</th>" for word in heads) + "</tr>" if heads else ""
    body = "".join("<tr>" + "".join(f"<td>{cell}</td>" for cell in row) + "</tr>" for row in rows)
    return f'<table class="list">{head}{body}</table>'


def _content(entries: Iterable[Element]) -> str:
    kinds = {function.kind for entry in entries for function in entry.functions()}
    return list(_CONTENTS.values())[3 if "integral" in kinds else 2 if kinds - {"root"} else 1 if kinds else 0]


def _at_zero(entry: OneForm) -> str:
    numerators = (c.num for component in entry for c in component.terms.values())
    return list(_AT_ZERO.values())[any(not num.subs({EPS: 0}).is_zero() for num in numerators)]


class _Page:
    def __init__(self, result: Result) -> None:
        self.result, self.ring, self.size = result, result.ring, len(result.initial)
        self.forms = one_forms(result)
        self.before = entries_of(result.initial.matrices, self.ring.variables)
        self.after = entries_of(result.epsform, self.ring.variables)
        self.sectors = result.sectors or self._coupled_rows()

    def _coupled_rows(self) -> tuple[Sector, ...]:
        groups = components(self.size, self.before)
        return tuple(Sector(",".join(str(row + 1) for row in rows), rows) for rows in groups)

    def summary(self) -> Iterator[str]:
        ring = self.ring
        counts = {"master": self.size, "sector": len(self.sectors), "one-form": len(self.forms)}
        counts |= {"square root": len(ring.of_kind("root")), "period": len(ring.of_kind("period"))}
        counts |= {"new function": len(ring.of_kind("integral"))}
        yield "<p>" + ", ".join(f"{count} {word}{'s' * (count != 1)}" for word, count in counts.items()) + ". "
        for word, names in {"Variables": ring.variables, "Parameters": ring.parameters}.items():
            yield f"{word}: {', '.join(_inline(HTML.name(name)) for name in names)}. " if names else ""
        yield f"With the masters {_inline('<i>I</i>')}, the basis {_inline('<i>J</i> = <i>T I</i>')} obeys "
        yield _inline("d<i>J</i> = <i>ε B J</i>") + ".</p>"

    def sector_section(self) -> Iterator[str]:
        result = self.result
        found = [equations.geometries(result, sector.rows) or ["not recorded"] for sector in self.sectors]
        words = list(dict.fromkeys(geometries[0] for geometries in found))
        others = [word for word in words if word not in _GEOMETRIES]
        colours = {w: _GEOMETRIES.get(w) or _SPARE_COLOURS[others.index(w) % len(_SPARE_COLOURS)] for w in words}
        graph = figures.sector_graph(self.sectors, [colours[geometries[0]] for geometries in found], self.before)
        yield f"<figure>{graph}</figure>{_legend(colours)}"
        rows = (
            (str(row + 1), escape(sector.name), escape(", ".join(equations.geometries(result, [row]))), master)
            for sector in self.sectors
            for row in sector.rows
            for master in [f"<code>{escape(result.initial.masters[row])}</code>"]
        )
        yield _details("The masters", [_table(["Row", "Sector", "Geometry", "Master"], rows)], self.size <= _OPEN_UP_TO)
        for block in result.blocks:
            if block.operator:
                yield f"<h3>Rows {', '.join(str(row + 1) for row in block.rows)}: {escape(block.geometry)}</h3>"
                yield "<p>The Picard–Fuchs operator is</p>"
                yield _formula(("<i>L</i>", equations.operator_markup(HTML, block.operator)))
                yield _table([], ((escape(key), f"<code>{escape(fact)}</code>") for key, fact in block.facts.items()))

    def _matrix(self, symbol: str, entries: Mapping[Cell, str], anchor: str) -> tuple[str, str]:
        """A matrix or the list of its entries, and the anchor by which a pattern can link to these."""
        if grid := equations.as_grid(HTML, entries, (self.size, self.size), _ROOM):
            return _formula((symbol, HTML.matrix(grid))), ""
        markup = LEAN_HTML if sum(map(len, entries.values())) > _LEAN_FROM else HTML
        rows: dict[int, list[str]] = {}
        for (i, j), text in entries.items():
            equation = equations.entry_equation(markup, symbol, (i, j), text)
            rows.setdefault(i, []).append(_formula(equation, f"{anchor}-{i + 1}-{j + 1}"))
        folded = markup is LEAN_HTML
        lines = (_details(f"Row {i + 1}", row) if folded else "".join(row) for i, row in rows.items())
        return _details(
            f"The {len(entries)} non-zero entries", lines, not folded and len(entries) <= _OPEN_UP_TO
        ), anchor

    def matrix_section(self) -> Iterator[str]:
        shown, anchor = self._matrix("<i>B</i>", equations.form_entries(self.forms), "B")
        cells = {cell: _at_zero(entry) for cell, entry in self.before.items()}
        before = figures.pattern("The initial matrix", self.size, cells, self.sectors)
        cells = {cell: _content(entry) for cell, entry in self.after.items()}
        after = figures.pattern("The ε-form", self.size, cells, self.sectors, anchor)
        yield f'<div class="figures"><figure><figcaption>Before: d<i>I</i> = <i>A I</i></figcaption>{before}'
        yield f"{_legend(_AT_ZERO)}</figure><figure><figcaption>After: d<i>J</i> = <i>ε B J</i></figcaption>{after}"
        yield f"{_legend(_CONTENTS)}</figure></div>{shown}"

    def form_section(self) -> Iterator[str]:
        def lines(form: Form) -> str:
            notes = equations.singular_text(HTML, form, _inline)
            return f'{_formula(equations.form_equation(HTML, form))}<p class="note where">{notes}</p>'

        dlogs = [form for form in self.forms if form.letter is not None]
        for title, forms in {"With a letter": dlogs, "Others": [f for f in self.forms if f.letter is None]}.items():
            if forms:
                yield _folded(f"{title}: {len(forms)}", map(lines, forms))

    def step_section(self) -> Iterator[str]:
        rotations = self.result.rotations
        if rotations:
            product = " ".join(f"<i>T</i><sup>({k})</sup>" for k in range(len(rotations), 0, -1))
            yield _formula(("<i>T</i>", product))
        for k, (step, rotation) in enumerate(rotations.items(), 1):
            yield f"<h3>{k}. {escape(step.replace('_', ' '))}</h3>"
            yield from self._rotation(f"<i>T</i><sup>({k})</sup>", rotation, f"T{k}")
        yield "<h3>The whole transformation</h3>"
        yield from self._rotation("<i>T</i>", self.result.transformation, "T")

    def _rotation(self, symbol: str, rotation: Matrix[Element], anchor: str) -> Iterator[str]:
        if rotation == Matrix.identity(self.size, self.ring.one):
            yield "<p>The identity.</p>"
            return
        shown, anchor = self._matrix(symbol, equations.matrix_entries(rotation), anchor)
        if anchor:
            cells = {(i, j): _content([entry]) for i, j, entry in rotation.entries()}
            yield f"<figure>{figures.pattern('The rotation', self.size, cells, self.sectors, anchor)}</figure>"
            yield _legend(_CONTENTS)
        yield shown

    def function_section(self) -> Iterator[str]:
        for kind, title in equations.KINDS.items():
            if pairs := [pair for f in self.ring.of_kind(kind) for pair in equations.function_equations(HTML, f)]:
                yield _folded(title, map(_formula, pairs))
        if not self.ring.functions:
            yield "<p>The ε-form and the transformation are rational.</p>"
            return
        yield "<h3>Series</h3>"
        try:
            expansion = expand(self.result, _SERIES_ORDER)
            series = expansion.functions
        except UnfinishedError as error:
            yield f'<p class="note">There are no series: {escape(str(error))}</p>'
            return
        formulas = (_formula((HTML.name(name), HTML.math(str(s)))) for name, s in series.items())
        yield _folded(f"Around {escape(str(expansion.chart))}", formulas)
        sentences = "".join(f"<li>{escape(sentence)}</li>" for sentence in expansion.conventions)
        yield _details("Branches and constants", [f"<ul>{sentences}</ul>"], len(expansion.conventions) <= 3)

    def plot_section(self) -> Iterator[str]:
        try:
            line = profile(self.result)
        except UnfinishedError as error:
            yield f'<p class="note">There is no plot: {escape(str(error))}</p>'
            return
        fixed = ", ".join(_inline(f"{HTML.name(name)} = {value}") for name, value in line.fixed.items())
        sides = ", then ".join(_inline(f"{HTML.name(name)} + <i>i</i>0") for name in self.ring.variables)
        yield f"<p>Along {_inline(HTML.name(line.variable))}{', at ' + fixed if fixed else ''}, with {sides}. "
        yield "Dashed lines mark the singular points.</p>"
        yield _legend({"real part": "c1", "imaginary part": "c2"}) + '<div class="figures">'
        for name, values in line.values.items():
            picture = figures.plot(name, line.variable, line.points, values, line.singular)
            yield f"<figure><figcaption>{_inline(HTML.name(name))}</figcaption>{picture}</figure>"
        yield "</div>"

    def solution_section(self, solution: Solution) -> Iterator[str]:
        yield "<p>The coefficients of the powers of <i>ε</i> in each row of <i>J</i>. At a base point, where the "
        yield "iterated integrals start, they are <i>c</i>(row, power). The outermost form stands first: "
        yield "d<i>I</i>(<i>a</i>, <i>b</i>, …) = <i>a I</i>(<i>b</i>, …).</p>"
        small = self.size <= _OPEN_UP_TO
        yield _details(
            "All rows", map(_formula, equations.solution_equations(HTML if small else LEAN_HTML, solution)), small
        )


def to_html(result: Result, order: int | None = None) -> str:
    """The whole page. With an order, it also holds J through eps^order as iterated integrals."""
    solution = None if order is None else iterated_integrals(result, order)
    page = _Page(result)
    sections = {
        "Sectors": page.sector_section(),
        "Matrix": page.matrix_section(),
        "One-forms": page.form_section(),
        "Functions": page.function_section(),
        **({"Periods": page.plot_section()} if result.ring.of_kind("period") else {}),
        "Rotations": page.step_section(),
        **({"Solution": page.solution_section(solution)} if solution else {}),
    }
    title = "The ε-form" + (f" of {escape(result.initial.name)}" if result.initial.name else "")
    parts = [
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{title}</title>",
        f"<style>\n{files('epsframe.formats').joinpath('report.css').read_text('utf-8')}</style>\n</head>\n<body>",
        f"<h1>{title}</h1>{''.join(page.summary())}",
        "<nav>" + " ".join(f'<a href="#{name.lower()}">{name}</a>' for name in sections) + "</nav>",
        *(
            f'<section id="{name.lower()}"><h2>{name}</h2>{"".join(lines)}</section>'
            for name, lines in sections.items()
        ),
        "</body>\n</html>\n",
    ]
    return "\n".join(parts)
