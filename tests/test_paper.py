"""Results against arXiv:2305.14090, with its misprints mended.

The paper's functions are first written in ours, and held to the paper's rules. Its formulas then have values in our
ring, whatever constants, order of rows or terms without a new function the procedure has chosen.
"""

from functools import reduce

import pytest
import sample_results
import yaml
from numerics_cases import solved
from procedure_cases import counts, family_in, rank

import epsframe
from epsframe.algebra.exponential import odd_factors, root_of
from epsframe.algebra.integration import Integrator
from epsframe.algebra.matrix import Matrix, gauge
from epsframe.formats.expression import Scope
from epsframe.formats.roots import Roots
from epsframe.geometry.elliptic import Elliptic
from epsframe.geometry.frobenius import unipotent_part
from epsframe.geometry.k3 import K3


class Paper:
    """One family's formulas, read in a copy of a ring. `values` holds what the paper's functions are there."""

    def __init__(self, data, ring):
        self.data, self.ring, self.values = data, ring.copy(), {}
        self.root = Roots(self.ring)

    def __getitem__(self, key):
        return self.data.get(key, {}).get("value", {})

    def read(self, text, variable=None):
        """A formula, in which a one-form stands for its component in `variable`."""
        texts = self.data["abbreviations"] | {name: form.get(variable) for name, form in self["forms"].items()}
        aliases = {name: lambda text=text: self.read(text) for name, text in texts.items()}
        aliases |= {name: lambda value=value: value for name, value in self.values.items()}
        return Scope(self.ring, aliases, root=self.root).parse(str(text))

    def matrix(self, factors, variable=None):
        if isinstance(factors, list):
            return reduce(Matrix.__matmul__, map(self.matrix, factors))
        found = Matrix.identity(factors["size"], self.ring(int("base" in factors)))
        for cell, text in factors["entries"].items():
            found[tuple(int(k) - 1 for k in cell.split(","))] = self.read(text, variable)
        return found.inverse() if factors.get("inverse") else found

    def epsform(self):
        form = self["eps_form"]
        variables = self.ring.variables if "in_forms" in form else form
        return {v: self.matrix(form.get("in_forms") or form[v], v) for v in variables}

    def set_periods(self, periods):
        rules = self["period_rules"]
        for name, period in periods.items():
            (variable,) = (v for v, rule in rules[name].items() if rule == f"d{name}")
            self.values |= {name: period, f"d{name}": period.derivative(variable)}
        for name in periods:
            self.assert_rules(name, rules[name])
            self.assert_rules(f"d{name}", rules[f"d{name}"])

    def set_new_functions(self):
        known = self.ring.of_kind("integral")
        for name, rules in self["new_functions"].get("rules", {}).items():
            self.values[name] = Integrator(self.ring).primitive([self.read(rules[v]) for v in self.ring.variables])
            self.assert_rules(name, rules)
        assert self.ring.of_kind("integral") == known, "the paper has a new function that is not made of ours"

    def assert_rules(self, name, rules):
        assert all(self.values[name].derivative(v) == self.read(rule) for v, rule in rules.items())


@pytest.fixture
def data(shared, name):
    return yaml.safe_load((shared / "paper" / f"{name}.yaml").read_text())


def period_of(row, transformation):
    """The function that a holomorphic integral, given in the masters, is divided by in the new basis."""
    (components,) = Matrix([row]) @ transformation.inverse()
    period = next(filter(None, components)).map(lambda coefficient: coefficient.at({"eps": 7}))
    return period / period.content()


def matched(data, result):
    """The paper in a result's functions, and the rows that it prints."""
    paper = Paper(data, result.ring)
    rows = [k - 1 for k in data.get("block", range(1, len(result.initial) + 1))]
    names = [name for name in paper["period_rules"] if not name.startswith("d")]
    paper.values = dict.fromkeys([*paper["period_rules"], *paper["new_functions"].get("rules", ())], paper.ring.one)
    holomorphic = [rows.index(k - 1) for k in paper["maxcut"]["masters"][::2]]
    bare, ours = paper.matrix(paper["rotation"]), result.transformation.block(rows)
    paper.set_periods({name: period_of(bare.rows[i], ours) for name, i in zip(names, holomorphic)})
    paper.set_new_functions()
    return paper, rows


def assert_equivalent(transformation, epsform, result, rows):
    change = transformation @ result.transformation.block(rows).inverse()
    assert change @ change.inverse() == Matrix.identity(len(rows), result.ring.one)
    assert not any(any(change.derivative(v).entries()) for v in result.ring.variables)
    assert all(matrix @ change == change @ result.epsform[v].block(rows) for v, matrix in epsform.items())


@pytest.mark.parametrize(
    "name", ["sunrise-0mm", "sunrise", "sunrise-2m", "triangle1", "triangle2", "triangle-2par", "icecone", "banana3"]
)
def test_the_eps_form_is_the_papers_up_to_a_constant_change_of_basis(name, data):
    paper, rows = matched(data, solved(name))
    assert_equivalent(paper.matrix(paper["rotation"]), paper.epsform(), solved(name), rows)


@pytest.mark.parametrize("name", ["sunrise", "triangle1"])
def test_the_comparison_notices_the_papers_misprints(name, data):
    (form,) = data["eps_form"]["value"].values()
    form["entries"] |= data["eps_form"]["printed"]
    paper, rows = matched(data, solved(name))
    transformation, epsform = paper.matrix(paper["rotation"]), paper.epsform()
    with pytest.raises(AssertionError):
        assert_equivalent(transformation, epsform, solved(name), rows)


@pytest.mark.parametrize("document", [sample_results.POLYLOGARITHMIC, sample_results.ELLIPTIC], ids=lambda d: d["name"])
def test_the_two_sunrises_are_the_papers_also_without_the_reference_files(document, tmp_path):
    result = epsframe.transform(sample_results.loaded(document, tmp_path).initial)
    paper, ring = Paper({"abbreviations": {}}, result.ring), result.ring
    if ring.of_kind("period"):
        period = period_of([ring.zero, ring.one, ring.zero], result.transformation)
        paper.values = {"w0": period, "dw0": period.derivative("msq")}
    else:
        paper.values = {"r": paper.read("sqrt(s*(s - 4*msq))")}

    def read(rows):
        return Matrix(map(paper.read, row) for row in rows)

    epsform = {v: read(rows) for v, rows in document["epsform"].items()}
    assert_equivalent(read(document["transformation"]), epsform, result, range(3))


@pytest.mark.parametrize("name", ["sunrise-2m", "triangle-2par", "icecone", "banana3"])
def test_the_new_functions_are_the_papers_up_to_terms_without_one(name, data):
    paper, _ = matched(data, solved(name))
    ours = solved(name).ring.of_kind("integral")
    assert len(ours) == len(paper["new_functions"]["rules"])
    for theirs, function in zip(paper["new_functions"]["rules"], ours):
        assert paper.values[theirs].partial(function).rational().number()


@pytest.mark.parametrize("name", ["sunrise-3m"])
def test_the_sunrise_with_three_masses_has_as_many_new_functions_as_the_paper_says(name, data):
    assert counts(solved(name)) == (1, data["new_functions"]["value"]["count"])


def test_the_two_mass_sunrise_has_a_new_function_as_simple_as_the_papers():
    ring = solved("sunrise-2m").ring
    (period,), (new,) = ring.of_kind("period"), ring.of_kind("integral")
    assert (new.derivatives["m2sq"] / ring(period)).rational().number()


def test_the_two_mass_sunrise_has_eleven_forms():
    assert len(epsframe.one_forms(solved("sunrise-2m"))) == 11


@pytest.mark.parametrize("name", ["sunrise-2m"])
def test_those_forms_span_the_papers(name, data):
    result = solved(name)
    paper, variables = matched(data, result)[0], result.ring.variables
    theirs = [[paper.read(form[v]) for v in variables] for form in paper["forms"].values()]
    ours = [[form.components[v] for v in variables] for form in epsframe.one_forms(result)]
    assert rank(theirs) == rank(ours) == rank(theirs + ours) == 11


@pytest.mark.parametrize(
    ("name", "period", "rows"),
    [
        *((name, "w0", (0, 1)) for name in ("sunrise", "sunrise-2m", "triangle1", "triangle2", "triangle-2par")),
        ("icecone", "w0", (0, 1)),
        ("icecone", "wt0", (2, 3)),
        ("banana3", "w0", (0, 1, 2)),
    ],
)
def test_the_semisimple_part_of_the_papers_cut_is_the_papers(name, data, period, rows):
    paper = Paper(data, epsframe.Ring(data["variables"]))
    cut = {v: paper.matrix(matrix).block(rows) for v, matrix in paper["maxcut"]["matrix"].items()}
    if name == "triangle-2par":  # Its W_ss is printed for the period and its derivative.
        rotation = paper.matrix(paper["rotation"][-2:]).map(lambda entry: entry.map(lambda c: c.at({"eps": 0})))
        cut = {v: gauge(rotation, rotation.inverse(), matrix, v) for v, matrix in cut.items()}
    paper.ring = paper.root.ring = epsframe.Ring(cut, [v for v in data["variables"] if v not in cut])
    cut = {v: matrix.map(lambda entry: paper.ring(paper.ring.field(entry.rational()))) for v, matrix in cut.items()}
    geometry = Elliptic() if len(rows) == 2 else K3()
    ours = geometry.recognise(epsframe.MaximalCut(paper.ring, cut, tuple(range(len(rows))))).semisimple
    paper.values = dict.fromkeys(paper["period_rules"], paper.ring.one)
    paper.set_periods({period: ours[0, 0]})
    ratio = paper.matrix(paper["semisimple"]).block(rows).inverse() @ ours
    assert ratio == Matrix.diagonal([paper.ring(ratio[i, i].rational().number()) for i in range(len(rows))])


def terms(series, count):
    """The coefficients from the first on, as text."""
    return [str(series.coefficient(int(series.valuation) + n * series.chart.ramification)) for n in range(count)]


@pytest.mark.parametrize(
    ("name", "period", "power"),
    [
        ("sunrise", "w0", 0),
        ("triangle1", "w0", 1),
        ("triangle2", "w0", 0),
        ("icecone", "w0", 1),
        ("icecone", "wt0", 0),
        ("banana3", "w0", 1),
    ],
)
def test_the_series_of_the_period_is_the_papers(name, data, period, power):
    paper, _ = matched(data, solved(name))
    place = {"around": {"msq": 0}, "at": {"s": 1}} if name == "sunrise" else {"around": {"z": 0}}
    expansion, expected = epsframe.expand(solved(name), 4, **place), paper["period_series"][period]
    series = expansion.series(paper.values[period])
    assert series.valuation == power * series.chart.ramification
    assert terms(series / series.leading()[1], len(expected)) == expected
    for function in solved(name).ring.of_kind("period"):
        assert expansion.functions[function.name].leading()[1] == 1


def operator_of(system):
    (block,) = (block for block in epsframe.transform(system).blocks if block.periods)
    return block.operator


@pytest.mark.parametrize("name", ["sunrise", "triangle1", "triangle2", "banana3"])
def test_the_unipotent_part_is_the_papers(name, data):
    system = family_in(name, "z", s=1, msq="z")
    wronskian, printed = unipotent_part(operator_of(system), 4), data["period_series"]["value"]
    chart, count = wronskian[0][0].chart, len(printed["w0"])
    log = chart.expand(1 / system.ring.field.symbol("z")).integral()

    def series(key):
        text = " + ".join(f"({coefficient})*z^{n}" for n, coefficient in enumerate(printed[key]))
        return chart.expand(Scope(system.ring).parse(text).rational()).truncated(count)

    tau = log + series("sigma1") / series("w0")
    expected = [[1, tau], [0, 1]]
    if "sigma2" in printed:
        corner = log**2 / 2 + (series("sigma1") * log + series("sigma2")) / series("w0")
        expected = [[1, tau, corner], [0, 1, tau], [0, 0, 1]]
    differences = [ours - theirs for rows in zip(wronskian, expected, strict=True) for ours, theirs in zip(*rows)]
    assert not any(differences) and min(difference.precision for difference in differences) >= count


@pytest.mark.parametrize("name", ["sunrise-2m"])
@pytest.mark.parametrize(("m1sq", "m2sq"), [(3, 1), (2, 5), (1, 7)])
def test_the_periods_of_the_two_mass_sunrise_are_the_papers_along_rays(name, data, m1sq, m2sq):
    result, printed = (
        epsframe.transform(family_in(name, "x", s=1, m1sq=f"{m1sq}*x", m2sq=f"{m2sq}*x")),
        data["period_series"]["value"],
    )
    ring, expansion = result.ring, epsframe.expand(result, 3, around={"x": 0})
    ray = {"s": lambda: ring.one, "m1sq": lambda: ring["x"] * m1sq, "m2sq": lambda: ring["x"] * m2sq}
    w0, sigma1 = (expansion.series(Scope(ring, ray).parse(printed[key])) for key in ("w0", "sigma1"))
    period = expansion.series(period_of(Matrix.identity(5, ring.one).rows[2], result.transformation))
    assert terms(period / period.leading()[1], 3) == terms(w0, 3)
    tau = unipotent_part(next(block.operator for block in result.blocks if block.periods), 3)[0][1]
    assert [tau.coefficient(n) * 3 for n in (1, 2)] == [(sigma1 / w0).coefficient(n) for n in (1, 2)]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["doublebox"])
def test_the_double_box_has_the_four_new_functions_of_the_paper(name, data):
    """They have no dimension, so at msq = 1 the paper's derivative by msq is minus that by the scale of the others."""
    result = solved(name)
    (sector,) = (sector for sector in result.sectors if sector.name == "1101111")
    paper, ring = Paper(data, result.ring), result.ring
    paper.root = lambda square: root_of(paper.ring, odd_factors(square.rational()))
    corner = [ring(int(result.initial.masters[i] == "I[1,1,0,1,1,1,1,0,0]")) for i in sector.rows]
    period = period_of(corner, result.transformation.block(sector.rows))
    paper.values = {"w0": period, "msq": ring.one}

    def by_mass(element):
        return -sum(element.derivative(v) * ring[v] for v in ring.variables)

    def without_exact_terms(slope):
        (derivative,) = ring.of_kind("period_derivative")
        return slope - by_mass(slope.partial(derivative) / by_mass(period).partial(derivative) * period)

    theirs = [[paper.read(rule["msq"])] for rule in paper["new_functions"]["rules"].values()]
    ours = [[without_exact_terms(by_mass(ring(function)))] for function in ring.of_kind("integral")]
    assert rank(theirs) == rank(ours) == rank(theirs + ours) == 4
