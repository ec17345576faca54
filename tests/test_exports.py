"""Each export is given to a program that owes nothing to epsframe: SymPy or Mathics3, pdflatex, Chromium."""

import json
import os
import re
import shutil
import subprocess
from html.parser import HTMLParser

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from sample_results import ELLIPTIC, POLYLOGARITHMIC, loaded
from sympy.parsing.mathematica import parse_mathematica

import epsframe
from epsframe.algebra.matrix import Matrix
from epsframe.algebra.ring import Ring
from epsframe.formats.html_markup import HTML
from epsframe.formats.notebook import show_as_mathematics
from epsframe.formats.tex import TEX, text
from epsframe.system import Result, Sector, System

MARKUP = r'a"; Print[1]; "\ *) \end{document}\input{x} $ % & # ~ ^^5c _ </title><script>alert(1)</script> é μ 中'


def renamed(document, names):
    pattern = r"\b(" + "|".join(names) + r")\b"
    return json.loads(re.sub(pattern, lambda match: names[match[0]], json.dumps(document)))


def with_awkward_names():
    """Names that mean something in one of the three languages, in every place that a user can fill."""
    document = renamed(ELLIPTIC, {"msq": "m_1", "w0": "Exit", "dw0": "N"})
    document["name"] = MARKUP
    document["masters"] = [MARKUP, "I[1,1,1,0,0] + Quit[]", "(m_1 - eps)*I[1,1,2,0,-1]/2"]
    document["sectors"][0]["name"] = MARKUP
    document["blocks"][1] |= {"geometry": MARKUP, "facts": {MARKUP: MARKUP}}
    document["rotations"] = {MARKUP: document["transformation"]}
    return document


SAMPLES = {"polylogarithmic": POLYLOGARITHMIC, "elliptic": ELLIPTIC, "awkward": with_awkward_names()}


@pytest.fixture(params=SAMPLES)
def result(request, tmp_path):
    return loaded(SAMPLES[request.param], tmp_path)


@pytest.fixture
def awkward(tmp_path):
    return loaded(SAMPLES["awkward"], tmp_path)


def large_result(size=20):
    """Too many rows for a page, an entry too long for a paragraph, and a number too long for a line."""
    ring = Ring(("x", "y"))
    x, y = ring["x"], ring["y"]
    epsform = {v: Matrix.diagonal([k / (ring[v] + k % 3) for k in range(size)]) for v in ring.variables}
    rotation = Matrix.identity(size, ring.one)
    rotation[size - 1, 0] = ((x + y + 1) ** 40 + 7**150) / ((x - y) ** 12 + 1)
    initial = System(ring, tuple(f"f{k}" for k in range(size)), {v: m * ring["eps"] for v, m in epsform.items()})
    sectors = tuple(Sector(str(k), (k,)) for k in range(size))
    return Result(initial, ring, rotation, epsform, sectors, rotations={"only step": rotation})


def program(*names):
    if found := next(filter(None, map(shutil.which, names)), None):
        return found
    pytest.skip(f"{names[0]} is not on PATH")


def output_of(command, folder):
    done = subprocess.run(command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, timeout=240)
    output = done.stdout.decode(errors="replace")
    assert done.returncode == 0, output[-2000:]
    return output


def parts_of(export):
    """The text of each value in the list of rules. SymPy's reader takes neither comments nor escapes."""
    pieces = re.split(r'^[{ ]"(\w+)" -> ', export.rstrip()[:-1], flags=re.MULTILINE)
    return {key: value.rstrip(",\n").replace("\n", "") for key, value in zip(pieces[1::2], pieces[2::2])}


def test_sympy_reads_the_mathematica_export_and_the_equation_holds(result):
    parts = parts_of(epsframe.export(result, "mathematica"))
    variables, eps = parse_mathematica(parts["Variables"]), sympy.Symbol("eps")
    rules = {}
    for rule in parts["DerivativeRules"][1:-1].split("Derivative")[1:]:
        orders, name, value = re.fullmatch(r"\[(.*?)\]\[(\w+)\]\[.*?\] -> (.*?)[, ]*", rule).groups()
        variable = variables[orders.split(", ").index("1")]
        rules[sympy.Function(name)(*variables).diff(variable)] = parse_mathematica(value)
    rotation = sympy.Matrix(parse_mathematica(parts["Transformation"]))
    initial, epsform, matrices = (
        list(map(sympy.Matrix, parse_mathematica(parts[key]))) for key in ("Initial", "EpsForm", "Matrices")
    )
    forms = parse_mathematica(parts["Forms"])
    point = {symbol: sympy.prime(k + 3) for k, symbol in enumerate([*rotation.atoms(sympy.Function), eps, *variables])}
    for k, variable in enumerate(variables):
        residual = rotation.diff(variable).xreplace(rules) + rotation * initial[k] - eps * epsform[k] * rotation
        rest = sum((-form[k] * matrix for form, matrix in zip(forms, matrices)), epsform[k])
        assert epsform[k].xreplace(point) != sympy.zeros(3)
        assert residual.xreplace(point).expand() == rest.xreplace(point).expand() == sympy.zeros(3)


CHECK = """
result = Get["result.m"]; part[key_] := key /. result;
rotation = part["Transformation"]; variables = part["Variables"];
zero[value_] := Union[Flatten[Together[value /. part["DerivativeRules"]]]] === {0};
Do[Print["equation ", zero[
    D[rotation, variables[[k]]] + rotation . part["Initial"][[k]] - eps part["EpsForm"][[k]] . rotation]],
  {k, Length[variables]}];
Print["name ", ToCharacterCode[part["Name"]]];
Print["solution ", Expand[part["Solution"][[1]] - boundary[1, 0] - eps boundary[1, 1]]];
"""


def test_mathics_gets_the_export_and_the_equation_holds(awkward, tmp_path):
    mathics = program("mathics3", "mathics")
    (tmp_path / "result.m").write_text(epsframe.export(awkward, "mathematica", order=1))
    (tmp_path / "check.m").write_text(CHECK)
    lines = output_of([mathics, "-q", "-f", "check.m"], tmp_path).strip().splitlines()
    assert lines == [
        "equation True",
        "name {" + ", ".join(str(ord(character)) for character in MARKUP) + "}",
        "solution -2 eps boundary[1, 0] iterated[1]",
    ]


def test_names_stay_text_in_mathematica(awkward):
    export = epsframe.export(awkward, "mathematica")
    code = re.sub(r'"(\\.|[^"\\])*"', "", export.partition("*)\n")[2])
    assert export.isascii()
    assert set(re.findall(r"[A-Za-z_]\w*", code)) == {"m1", "eps", "vExit", "vN", "integral", "Derivative", "None"}
    assert parts_of(export)["Masters"].endswith('"I[1,1,1,0,0] + Quit[]",   (m1 - eps)*integral[1,1,2,0,-1]/2}')


def test_renamed_symbols_stay_distinct(tmp_path):
    result = loaded(renamed(POLYLOGARITHMIC, {"s": "m_1", "msq": "m1"}), tmp_path)
    assert parts_of(epsframe.export(result, "mathematica"))["Variables"] == "{vm1, m1}"


def compiled(result, folder, order=None):
    pdflatex = program("pdflatex")
    (folder / "result.tex").write_text(epsframe.export(result, "latex", order=order))
    log = output_of([pdflatex, "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "result.tex"], folder)
    assert "Overfull" not in log
    return folder / "result.pdf"


def test_latex_compiles_and_keeps_to_the_page(result, tmp_path):
    assert compiled(result, tmp_path, order=2).stat().st_size > 10_000


def test_latex_of_a_large_result_keeps_to_the_page(tmp_path):
    assert compiled(large_result(), tmp_path).stat().st_size > 10_000


def test_names_are_printed_by_latex(awkward, tmp_path):
    pdftotext = program("pdftotext")
    printed = output_of([pdftotext, compiled(awkward, tmp_path).name, "-"], tmp_path)
    assert r"\end{document}\input{x}" in printed and "The initial system" in printed


@given(st.text())
def test_no_text_becomes_a_command_of_tex(words):
    allowed = r"\\(text[a-z]*|char34|allowbreak|ss|[cv]\{|varepsilon|frac|mathit|mathrm|cdot|[#$%&_{}`'^~\",])"
    for markup in (text(words), TEX.math(words)):
        rest = re.sub(r"\$\{\\[A-Za-z]+\}\$|\$-\$|\{\\[A-Za-z]+\}", "", re.sub(allowed, "", markup))
        assert markup.isascii() and not set(rest) & set("\\$%&#~")


@pytest.mark.parametrize(
    ("expression", "tex"),
    [
        ("-3*x^2/(2*(y - 1))", r"-\frac{3\,x^{2}}{2\,(y - 1)}"),
        ("1/2*x^2 - mu1/y^3", "\\frac{1}{2}\\,x^{2}\n- \\frac{{\\mu}_{1}}{y^{3}}"),
        ("x^(-1/2)*log(m_sq)", r"x^{-1/\allowbreak 2}\,\mathrm{log}(\mathit{m\_sq})"),
        ("(a - b)^2/(a + b)", r"\frac{(a - b)^{2}}{a + b}"),
    ],
)
def test_expressions_are_set_as_they_read(expression, tex):
    assert TEX.math(expression) == tex


class Page(HTMLParser):
    def __init__(self, source):
        super().__init__()
        self.elements, self.text = [], ""
        self.feed(source)

    def handle_starttag(self, tag, attributes):
        self.elements.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text += data

    def count(self, tag, kind=None):
        return sum(name == tag and kind in (None, keys.get("class")) for name, keys in self.elements)


@given(st.text())
def test_no_text_becomes_an_element(words):
    assert {tag for tag, _ in Page(HTML.math(words)).elements} <= {"i", "sub", "sup", "span"}


def test_the_page_is_self_contained_and_names_stay_text(awkward):
    source = epsframe.export(awkward, "html", order=1)
    page = Page(source)
    assert page.count("script") == 0 and "url(" not in source
    assert not any("src" in keys or not keys.get("href", "#").startswith("#") for _, keys in page.elements)
    assert page.text.count(MARKUP) >= 8


def test_every_link_of_a_large_page_has_a_target():
    page = Page(epsframe.export(large_result(), "html"))
    links = {keys["href"][1:] for _, keys in page.elements if "href" in keys}
    assert "T1-20-1" in links and links <= {keys.get("id") for _, keys in page.elements}


def test_chromium_shows_the_page(awkward, tmp_path):
    chromium = program("chromium", "chromium-browser", "google-chrome")
    (tmp_path / "result.html").write_text(epsframe.export(awkward, "html"), encoding="utf-8")
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking disable-component-update"
    command = [chromium, *(f"--{flag}" for flag in flags.split()), "--disable-sync", f"--user-data-dir={tmp_path}/user"]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        command.append("--no-sandbox")
    page = Page(output_of([*command, "--dump-dom", (tmp_path / "result.html").as_uri()], tmp_path))
    assert page.count("script") == 0 and f"The ε-form of {MARKUP}" in page.text
    assert (page.count("g", "node"), page.count("polyline", "edge"), page.count("path", "curve real")) == (2, 1, 1)
    labels = [keys.get("aria-label") for _, keys in page.elements]
    assert "The initial matrix" in labels and "The ε-form" in labels
    assert re.search(r"1\s+\+ 3\sm_1\s+\+ 15\sm_12\s+\+ 93\sm_13", page.text)  # The period's series, as in the paper.


def test_a_factor_after_a_long_quotient_is_not_read_as_part_of_its_denominator():
    top = " + ".join(f"{k}*x^{k}" for k in range(2, 20))
    assert HTML.math(f"({top})/y*sqrt(z)").endswith(")/<i>y</i>)\u202f√(<i>z</i>)")


def test_a_notebook_shows_mathematics(tmp_path):
    loaded(POLYLOGARITHMIC, tmp_path)
    result = epsframe.load_result(tmp_path / "sample.json")
    assert r"\mathrm{d}\mathrm{log}\,\frac{s - r}{s + r}" in result._repr_latex_()
    assert r"-6\,{\omega}_{4}" in result._repr_latex_()
    assert r"\begin{array}{ccc}" in result.initial._repr_latex_()
    assert result.transformation[1, 1]._repr_latex_() == r"$${\varepsilon}^{2}\,r$$"


def test_a_notebook_sums_up_what_is_too_large():
    show_as_mathematics()
    result = large_result()
    assert r"20 \times 20" in result.transformation._repr_latex_()
    assert len(result._repr_latex_()) + len(result.transformation[19, 0]._repr_latex_()) < 10_000


def test_what_a_notebook_shows_is_valid_tex(result, tmp_path):
    show_as_mathematics()
    shown = [result, result.initial, epsframe.iterated_integrals(result, 1), large_result().transformation[19, 0]]
    body = "\n".join(value._repr_latex_() for value in shown)
    document = rf"\documentclass{{article}}\usepackage{{amsmath}}\begin{{document}}{body}\end{{document}}"
    (tmp_path / "cell.tex").write_text(document)
    assert "Output written" in output_of([program("pdflatex"), "-halt-on-error", "cell.tex"], tmp_path)


@pytest.mark.parametrize("language", ["mathematica", "latex", "html"])
def test_a_system_of_constants_is_exported(language):
    ring = Ring(("x",))
    zero = {"x": Matrix([[ring.zero]])}
    result = Result(System(ring, ("lonely",), zero), ring, Matrix([[ring.one]]), zero, letters=())
    assert "lonely" in epsframe.export(result, language, order=1)
