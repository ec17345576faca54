import gzip
import lzma

import pytest
import sympy

import epsframe
from epsframe import InputError

CLEAN = "{{eps/x, 0}, {(1 - 2*eps)/(12345*x^2), eps/(1 + x)}}"
# Both from the potential eps*dlog(x + y^2) and a constant mixing.
FOR_X = "{{eps/(x + y^2), 0}, {eps/x, eps/(x + y^2)}}"
FOR_Y = "{{2*eps*y/(x + y^2), 0}, {0, 2*eps*y/(x + y^2)}}"


@pytest.fixture
def load(tmp_path):
    def load(*contents, **names):
        paths = [tmp_path / f"mine.{k}.m" for k in range(len(contents))]
        for path, content in zip(paths, contents):
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return epsframe.load_system(paths, **names)

    return load


def squares(system):
    return [str(function.square) for function in system.ring.functions]


@pytest.mark.parametrize(
    "saved",
    [
        f"(* ::Package:: *)\n\n(* Görges (* nested *) {{ *)\naFull = {CLEAN};\n",
        f"a[x_] :=\r\n {{{CLEAN}}} // MatrixForm\r\n",
        CLEAN.replace("12345", "12\\\n3\\\n45").replace("/", "/\n    "),
        CLEAN.replace("*", " "),
        CLEAN.replace("eps", "ep"),
        CLEAN.replace("eps", "\\[Epsilon]"),
        CLEAN.replace("eps", "\\[CurlyEpsilon]").replace("x", "Global`x"),
        CLEAN.replace("eps", "ϵ").replace("-", "−").encode("utf-16"),
        CLEAN.replace("(1 + x)", "((x + I Sqrt[3])(x - Sqrt[-3]) - x^2 - 2 + x)"),
        lzma.compress(CLEAN.encode()),
        gzip.compress(CLEAN.encode()),
    ],
    ids=range(11),
)
def test_the_way_of_saving_makes_no_difference(load, saved):
    system = load(saved)
    x, eps = system.ring["x"], system.ring["eps"]
    assert system.matrices["x"].rows == [[eps / x, 0], [(1 - 2 * eps) / (12345 * x**2), eps / (1 + x)]]
    assert (system.variables, system.ring.parameters, system.ring.functions) == (("x",), (), [])


def test_the_regulator_may_be_named_or_be_the_dimension(load):
    clean = load(CLEAN).matrices
    assert load(CLEAN.replace("eps", "e"), eps="e").matrices == clean
    assert load(CLEAN.replace("eps", "(2 - d/2)"), dimension=4).matrices == clean
    assert load(CLEAN.replace("eps", "(1 - D/2)"), eps="D", dimension=2).matrices == clean


def test_indexed_symbols_are_symbols(load):
    system = load("a[1] = {{eps/(2x[1] - s[1,\n 2] Subscript[\\[Mu], 0]^2)}}", variables="{x[1]}")
    x, s, mu, eps = (system.ring[name] for name in ("x_1", "s_1_2", "mu_0", "eps"))
    assert system.matrices["x_1"].rows == [[eps / (2 * x - s * mu**2)]]


def test_other_symbols_are_parameters(load):
    assert load("{{eps/(x - d)}}").ring.parameters == ("d",)
    system = load("{{eps/(x - z)}}", variables=sympy.Symbol("z"), eps=sympy.Symbol("eps"))
    assert (system.variables, system.ring.parameters) == (("z",), ("x",))


@pytest.mark.parametrize("files", [(FOR_Y, FOR_X), (f"{{{FOR_Y}, {FOR_X}}}",), (f"Ay = {FOR_Y}; Ax = {FOR_X}",)])
def test_integrability_tells_which_matrix_is_for_which_variable(load, files):
    assert load(*files).variables == ("y", "x")


def test_integrability_tells_variables_from_parameters(load):
    system = load(FOR_X.replace("eps/x", "a*eps/x"), FOR_Y)
    assert (system.variables, system.ring.parameters) == (("x", "y"), ("a",))


def test_roots_are_independent_and_needed(load):
    system = load(
        "{{Sqrt[x] Sqrt[1 + x], Sqrt[4 x (1 + x)]/2, (x^2 + x)^(-1/2)}, {I/x, Sqrt[-4], Sqrt[7] - 7^(1/2)},"
        " {Sqrt[1 + 2 Sqrt[x] + x], Sqrt[1 + Sqrt[x]], eps}}"
    )
    matrix, ring = system.matrices["x"], system.ring
    assert squares(system) == ["x", "x + 1", "-1", "1 + r1"]
    assert matrix[0, 0] == matrix[0, 1] == 1 / matrix[0, 2]
    assert (matrix[1, 1], matrix[2, 0] ** 2) == (2 * ring["I"], (1 + ring["r1"]) ** 2)


@pytest.mark.parametrize(("square", "inside"), [("x/(4 - x)", 1), ("x/(x - 4)", 5), ("-1/x^3", -1)])
def test_a_root_keeps_its_sign_where_it_is_real(load, square, inside):
    root = epsframe.to_sympy(load(f"{{{{Sqrt[{square}]}}}}").matrices["x"][0, 0])
    assert root.subs("x", inside) > 0


@pytest.mark.parametrize(
    ("files", "names", "message"),
    [
        ((FOR_X.replace("eps/x", "y*eps/x"), FOR_Y), {}, r"not integrable.*entry \(2, 1\)"),
        ((FOR_X, FOR_Y), {"variables": "y,x"}, r"not integrable.*entry \(1, 1\)"),
        ((FOR_X,), {"variables": "x,y"}, "one matrix for each variable"),
        ((CLEAN,), {"variables": "X"}, "X does not occur; did you mean x"),
        ((FOR_X, "{{1}}"), {}, "2 rows and another 1"),
        (("{{eps/(s - t)}}",), {}, "with --variables"),
        (("{{(d - 4)/x}}",), {}, "--dimension 4"),
        (("{{(d - 4)/x}}",), {"eps": "d"}, "--dimension 4"),
        ((CLEAN,), {"dimension": 4}, "no symbol d"),
        (("{{e/x}}",), {}, "--eps e"),
        (("{{eps/x + ep}}",), {}, "both eps and ep"),
        (("{{eps/x, 0},\n {1}}",), {}, "line 2: row 2 has 1 entries"),
        (("{{eps/x, 0},\n\n {1, (x}}",), {}, r"line 3: expected an operator or \)"),
        (("{{eps/x, 0},\n {1, x}",), {}, "line 1: this bracket is never closed"),
        (("(* a\n *)\n{{Log[x] eps}}",), {}, "line 3: the function Log"),
        (("{{1}}\n(* open",), {}, "line 2: this comment is never closed"),
        (("{{Sqrt[eps]/x}}",), {}, "eps stands under a root"),
        (("{{eps/x + Indeterminate}}",), {}, "Indeterminate occurs"),
        (("{eps/x, 1}\n{0, 0}",), {}, r"expected a row.*Put\[matrix, file\]"),
        (("{{eps/x[1,\n 2] + Rational[1, 2]}}",), {}, "line 2: the function Rational"),
        (("{{eps log[2]/x}}",), {}, "the function log"),
        (("SparseArray[{{1, 1} -> x}]",), {}, r"Normal\[matrix\]"),
        (("",), {}, "expected a matrix"),
        ((lzma.compress(CLEAN.encode())[:-20],), {}, "damaged or cut short"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_system_is_refused_with_its_cause(load, files, names, message):
    with pytest.raises(InputError, match=rf"mine\.0\.m.*{message}"):
        load(*files, **names)


def test_sympys_matrices_come_in_and_go_out():
    x, y, eps = sympy.symbols("x y eps")
    potential = sympy.Matrix([[sympy.log(x + y), 0], [sympy.I * sympy.sqrt(x - y**2) / 3, sympy.log(x + y)]])
    matrices = {y: eps * potential.diff(y), x: eps * potential.diff(x)}
    for system in (epsframe.load_system(matrices), epsframe.load_system(list(matrices.values()))):
        assert system.variables == ("y", "x")
        back = epsframe.to_sympy(system.matrices)
        assert all(sympy.simplify(back[v.name] - matrix).is_zero_matrix for v, matrix in matrices.items())


def test_sympys_symbols_may_have_assumptions_and_latex_names():
    mass, small = sympy.Symbol("m_{1}", positive=True), sympy.Symbol(r"\varepsilon")
    system = epsframe.load_system(sympy.Matrix([[0.25 * small / mass]]), variables=mass)
    assert str(system.matrices["m_1"]) == "[[eps/(4*m_1)]]"


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        (sympy.Matrix([[1, 2]]), "1 entries"),
        (sympy.Matrix([[sympy.log(sympy.Symbol("x"))]]), "function log"),
        (sympy.Matrix([[sympy.Symbol("x + y")]]), "rename the symbol"),
        (sympy.Matrix([[sympy.cbrt(sympy.Symbol("x"))]]), r"entry \(1, 1\): only whole powers"),
        (42, "expected a square matrix"),
        ([], "expected a square matrix"),
    ],
)
def test_a_bad_sympy_matrix_is_refused(matrix, message):
    with pytest.raises(InputError, match=message):
        epsframe.load_system(matrix)


def test_published_systems_load_from_the_file_alone(shared):
    table = (shared / "systems" / "README.md").read_text().splitlines()
    rows = [[cell.strip() for cell in line.split("|")[1:4]] for line in table if ".m |" in line]
    assert len(rows) == 20
    for name, size, symbols in rows:
        system = epsframe.load_system(shared / "systems" / name)
        assert (len(system), ", ".join(system.variables)) == (int(size), symbols.split(";")[0])
        assert system.ring.parameters == (("z",) if "z is a parameter" in symbols else ())
        assert not system.ring.functions
